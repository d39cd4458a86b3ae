from django.urls import path

from dispatch.views import console, crew, drills
from portal.choosing import choose
from portal.region.models import Center

pages = [
    path("console/", choose(Center, "console", "Console: choose a center"), name="choose-console"),
    path("console/<slug:slug>/", console.page, name="console"),
    path("console/<slug:slug>/sop/", console.sop, name="sop"),
    path("console/<slug:slug>/shift/", console.play_shift, name="play-shift"),
    path("drills/<slug:kind>/<int:pk>/", drills.page, name="drill"),
    path("crew/", crew.choose_unit, name="choose-unit"),
    path("crew/<int:pk>/", crew.page, name="crew"),
]
api = [path("drills/<slug:kind>/<int:pk>/", drills.put_off_drill, name="api-drill")]
