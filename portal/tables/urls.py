from django.urls import path

from portal.tables import views

urlpatterns = [
    path("manage/imports/", views.imports, name="imports"),
    path("manage/imports/<int:pk>/", views.one_import, name="import"),
    path("manage/imports/<int:pk>/undo/", views.before_undoing, name="undo-import"),
]
