from django.urls import include, path

from dispatch.console.api import HandoverView, PutOffDrillView
from dispatch.console.views import commands, console, crew, drills, handover, inbound
from portal.region.models import Center, Hospital
from portal.web.choosing import choose

pages = [
    path("console/", choose(Center, "console", "Console: choose a center"), name="choose-console"),
    path("console/<slug:slug>/", console.page, name="console"),
    path("console/<slug:slug>/sop/", console.sop, name="sop"),
    path("console/<slug:slug>/shift/", console.play_shift, name="play-shift"),
    path("console/<slug:slug>/handover/", handover.handover, name="handover"),
    path("console/<slug:slug>/handover/log/", handover.log_handover, name="log-handover"),
    path("console/<slug:slug>/command/", commands.command, name="command"),
    path("console/<slug:slug>/preview/", commands.preview, name="preview-command"),
    path("console/<slug:slug>/help/", commands.help_page, name="console-help"),
    path("console/<slug:slug>/all-call/", console.all_call, name="all-call"),
    path("incidents/<int:pk>/pane/", console.incident, name="incident-pane"),
    path("inbound/", choose(Hospital, "inbound", "Inbound: choose a hospital"), name="choose-inbound"),
    path("inbound/<slug:slug>/", inbound.inbound, name="inbound"),
    path("drills/<slug:kind>/<int:pk>/", drills.page, name="drill"),
    path("crew/", crew.choose_unit, name="choose-unit"),
    path("crew/presses/", crew.take_presses, name="presses"),
    path("crew/<int:pk>/", crew.page, name="crew"),
]
api = [
    path("centers/<slug:slug>/handover/", HandoverView.as_view(), name="api-handover"),
    path("drills/<slug:kind>/<int:pk>/", PutOffDrillView.as_view(), name="api-drill"),
]
urlpatterns = [*pages, path("api/v1/", include(api))]
