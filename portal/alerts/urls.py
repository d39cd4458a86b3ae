from django.urls import path

from portal.alerts import views

urlpatterns = [
    *views.SUBSCRIPTIONS.urls(),
    *views.CHANNELS.urls(),
    path("manage/channels/<int:pk>/test/", views.send_test, name="test-channel"),
    path("account/test-email/", views.send_test, name="test-email"),
    path("manage/outbox/", views.outbox, name="outbox"),
    path("manage/outbox/retry/", views.retry, name="retry-all"),
    path("manage/outbox/<int:pk>/retry/", views.retry, name="retry"),
]
