from django.db.models import Exists, OuterRef
from django.urls import include, path

from divert.api import authority as authority_api
from divert.api import board as board_api
from divert.api import capacity as capacity_api
from divert.api import measures as measures_api
from divert.api import reports as reports_api
from divert.api import status as status_api
from divert.forms.overload import AreaForm
from divert.importer import DivertImporter
from divert.models import Area, Overload
from divert.views import (
    authority,
    board,
    bulletins,
    displays,
    history,
    load,
    measures,
    numbers,
    overload,
    policy,
    reports,
    review,
    status,
)
from portal.lists.catalog import Catalog
from portal.tables.views import upload_page

AREAS = Catalog(
    "areas",
    AreaForm,
    [
        ("In overload now", "is_overloaded"),
        ("Overload begins", "in_words"),
        ("Patients then go", "get_routing_display"),
    ],
    about="When too many hospitals of an area are on ED divert, the board says that they must accept patients.",
    records=lambda user: Area.objects.annotate(
        is_overloaded=Exists(Overload.objects.filter(area=OuterRef("pk"), is_open=True))
    ),
    links=lambda area: [
        ("Lift", "lift-overload") if area.is_overloaded else ("Declare", "declare-overload"),
        ("Try a policy", "policy-trial"),
    ],
)

pages = [
    path("", board.public_board, name="board"),
    path("display/", board.wall, name="wall"),
    path("status/", status.choose, name="choose-hospital"),
    path("status/<slug:slug>/", status.change, name="status"),
    path("status/<slug:slug>/renew/", status.act, {"action": "renew"}, name="renew"),
    path("status/<slug:slug>/end/", status.act, {"action": "end"}, name="end"),
    path("status/<slug:slug>/approve/", authority.approve, name="approve-request"),
    path("status/<slug:slug>/refuse/", authority.refuse, name="refuse-request"),
    path("status/<slug:slug>/withdraw/", authority.withdraw, name="withdraw-request"),
    path("status/<slug:slug>/force-open/", authority.force_open, name="force-open"),
    path("status/<slug:slug>/release/", authority.release, name="release"),
    path("status/<slug:slug>/no-change/", numbers.confirm, name="confirm-numbers"),
    path("load/", load.regional, name="load"),
    path("load/ask/", load.roll_call, name="roll-call"),
    path("bulletins/", bulletins.index, name="bulletins"),
    path("bulletins/<int:pk>/end/", bulletins.end, name="end-bulletin"),
    path("bulletins/<int:pk>/acknowledge/", bulletins.acknowledge, name="acknowledge-bulletin"),
    path("reports/review/", review.monthly, name="review"),
    path("reports/load/", review.load_and_diverts, name="load-report"),
    path("reports/requests/", reports.authority_log, name="authority-log"),
    path("reports/diverts/", reports.divert_log, name="divert-log"),
    path("reports/summary/", reports.summary, name="divert-summary"),
    path("reports/release/", reports.releasable, name="divert-aggregate"),
    path("reports/overloads/", reports.overloads, name="overloads"),
    path("reports/past-board/", history.past_board, name="past-board"),
    path("reports/diverts/<int:pk>/void/", history.void, name="void"),
    path("reports/diverts/paper-log/<slug:slug>/", history.paper_log, name="paper-log"),
    path("downtime/", history.downtime_sheet, name="downtime"),
    path("areas/<int:pk>/turn/", overload.take_turn, name="take-turn"),
    path("manage/areas/<int:pk>/declare/", overload.change, {"lifting": False}, name="declare-overload"),
    path("manage/areas/<int:pk>/lift/", overload.change, {"lifting": True}, name="lift-overload"),
    path("manage/areas/<int:pk>/try/", overload.trial, name="policy-trial"),
    path("manage/import/diverts/", upload_page(DivertImporter, then="divert-summary"), name="import-diverts"),
    path("manage/policy/", policy.file, name="policy"),
    path("manage/policy/policy.toml", policy.download, name="download-policy"),
    *policy.TYPES.urls(),
    *policy.NEEDS.urls(),
    *measures.MEASURES.urls(),
    *measures.FEEDS.urls(),
    path("manage/load/", measures.settings, name="load-settings"),
    *AREAS.urls(),
    *displays.CATALOG.urls(),
    path("display/<slug:token>/", displays.show, name="display"),
]

api = [
    path("reports/diverts/", reports_api.ReportView.as_view(), name="api-divert-report"),
    path("capacity/", capacity_api.CapacitiesView.as_view(), name="api-capacities"),
    path("hospitals/<slug:slug>/capacity/", capacity_api.PostCapacityView.as_view(), name="api-post-capacity"),
    path("hospitals/<slug:slug>/measures/", measures_api.MeasuresView.as_view(), name="api-measures"),
    path("hospitals/<slug:slug>/readings/", measures_api.ReadingsView.as_view(), name="api-readings"),
    path("board/", board_api.BoardView.as_view(), name="api-board"),
    path("board/have.xml", board_api.HaveView.as_view(), name="api-have"),
    path("board/stream/", board_api.StreamView.as_view(), name="api-stream"),
    path("hospitals/<slug:slug>/diverts/", status_api.DeclareView.as_view(), name="api-declare"),
    path("hospitals/<slug:slug>/diverts/<slug:type>/renew/", status_api.RenewView.as_view(), name="api-renew"),
    path("hospitals/<slug:slug>/diverts/<slug:type>/end/", status_api.EndView.as_view(), name="api-end"),
    path("hospitals/<slug:slug>/diverts/<slug:type>/approve/", authority_api.ApproveView.as_view(), name="api-approve"),
    path("hospitals/<slug:slug>/diverts/<slug:type>/refuse/", authority_api.RefuseView.as_view(), name="api-refuse"),
    path(
        "hospitals/<slug:slug>/diverts/<slug:type>/withdraw/", authority_api.WithdrawView.as_view(), name="api-withdraw"
    ),
    path("hospitals/<slug:slug>/force-open/", authority_api.ForceOpenView.as_view(), name="api-force-open"),
    path("hospitals/<slug:slug>/release/", authority_api.ReleaseView.as_view(), name="api-release"),
    path("divert-requests/", authority_api.WaitingView.as_view(), name="api-divert-requests"),
]
urlpatterns = [*pages, path("api/v1/", include(api))]
