from django.urls import path

from portal.live import views

pages = [path("live/", views.stream, name="live")]
