from django.urls import path

from divert.api import board as board_api
from divert.api import status as status_api
from divert.forms.status import DivertTypeForm
from divert.views import board, reports, status
from portal.region.catalog import Catalog

TYPES = Catalog(
    "divert-types",
    DivertTypeForm,
    [
        ("Code", "code"),
        ("Minutes", "limit_minutes"),
        ("Matters to crews", "matters_to_crews"),
        ("In use", "is_active"),
    ],
    about="Every hospital chooses from this one list.",
)

pages = [
    path("", board.public_board, name="board"),
    path("display/", board.wall, name="wall"),
    path("status/", status.choose, name="choose-hospital"),
    path("status/<slug:slug>/", status.change, name="status"),
    path("status/<slug:slug>/renew/", status.act, {"action": "renew"}, name="renew"),
    path("status/<slug:slug>/end/", status.act, {"action": "end"}, name="end"),
    path("reports/diverts/", reports.divert_log, name="divert-log"),
    *TYPES.urls(),
]

api = [
    path("board/", board_api.BoardView.as_view(), name="api-board"),
    path("board/stream/", board_api.StreamView.as_view(), name="api-stream"),
    path("hospitals/<slug:slug>/diverts/", status_api.DeclareView.as_view(), name="api-declare"),
    path("hospitals/<slug:slug>/diverts/<slug:type>/renew/", status_api.RenewView.as_view(), name="api-renew"),
    path("hospitals/<slug:slug>/diverts/<slug:type>/end/", status_api.EndView.as_view(), name="api-end"),
]
