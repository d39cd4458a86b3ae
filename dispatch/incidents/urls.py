from django.urls import include, path

from dispatch.incidents import api as routes
from dispatch.incidents.importers.history import HistoryImporter
from dispatch.incidents.importers.run_cards import RunCardImporter
from dispatch.incidents.queries.reports import COMPLIANCE, TIMES
from dispatch.incidents.views import codes, incidents, log, prompts, statuses
from dispatch.incidents.views.run_cards import RUN_CARDS
from portal.tables.views import upload_page

pages = [
    path("console/<slug:slug>/new/", incidents.new, name="new-incident"),
    path("incidents/", log.search, name="incidents"),
    path("incidents/<int:pk>/", log.detail, name="incident"),
    path("incidents/<int:pk>/nemsis.xml", log.unit_times, name="unit-times"),
    path("incidents/<int:pk>/act/", incidents.act, name="act-on-incident"),
    path("incidents/<int:pk>/status/", statuses.status, name="unit-status"),
    path("incidents/<int:pk>/clarify/", statuses.clarify, name="clarify-status"),
    path("incidents/<int:pk>/teach/", codes.teach, name="teach-code"),
    path("incidents/<int:pk>/edit/", incidents.edit, name="edit-incident"),
    path("incidents/<int:pk>/cancel/", incidents.cancel, name="cancel-incident"),
    path("incidents/<int:pk>/close/", incidents.close, name="close-incident"),
    path("incidents/<int:pk>/correct/", incidents.correct, name="correct-incident"),
    path("prompts/<int:pk>/", prompts.answer, name="answer"),
    path("reports/times/", TIMES.page(), name="times-report"),
    path("reports/compliance/", COMPLIANCE.page(), name="compliance-report"),
    path("manage/import/incidents/", upload_page(HistoryImporter, then="incidents"), name="import-incidents"),
    path("manage/import/run-cards/", upload_page(RunCardImporter, then="run-cards"), name="import-run-cards"),
    *RUN_CARDS.urls(),
    *codes.CAD_CODES.urls(),
]
api = [
    path("cad/events/", routes.EventsView.as_view(), name="api-events"),
    path("incidents/", routes.IncidentsView.as_view(), name="api-incidents"),
    path("incidents/<int:pk>/", routes.IncidentView.as_view(), name="api-incident"),
    path("incidents/<int:pk>/nemsis.xml", routes.NemsisView.as_view(), name="api-nemsis"),
    path("prompts/", routes.PromptsView.as_view(), name="api-prompts"),
    path("prompts/<int:pk>/answer/", routes.AnswerView.as_view(), name="api-answer"),
    path("reports/times/", TIMES.api(), name="api-times-report"),
    path("reports/compliance/", COMPLIANCE.api(), name="api-compliance-report"),
]
urlpatterns = [*pages, path("api/v1/", include(api))]
