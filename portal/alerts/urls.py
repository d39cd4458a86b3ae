from django.urls import path

from portal.alerts import device_views, views

urlpatterns = [
    *views.SUBSCRIPTIONS.urls(),
    *views.CHANNELS.urls(),
    path("manage/channels/<int:pk>/test/", views.send_test, name="test-channel"),
    path("account/test-email/", views.send_test, name="test-email"),
    path("account/notifications/", device_views.page, name="notifications"),
    path("account/notifications/key/", device_views.key, name="push-key"),
    path("account/notifications/on/", device_views.turn_on, name="device-on"),
    path("account/notifications/off/", device_views.turn_off, name="device-off"),
    path("account/notifications/test/", device_views.send_test, name="test-device"),
    path("manage/outbox/", views.outbox, name="outbox"),
    path("manage/outbox/retry/", views.retry, name="retry-all"),
    path("manage/outbox/<int:pk>/retry/", views.retry, name="retry"),
]
