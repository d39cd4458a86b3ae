from django.urls import path

from dispatch.views import console, crew
from portal.choosing import choose
from portal.region.models import Center

pages = [
    path("console/", choose(Center, "console", "Console: choose a center"), name="choose-console"),
    path("console/<slug:slug>/", console.page, name="console"),
    path("crew/", crew.choose_unit, name="choose-unit"),
    path("crew/<int:pk>/", crew.page, name="crew"),
]
