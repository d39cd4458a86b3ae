from django.urls import include, path

from dispatch.units import api as units_api
from dispatch.units import views
from dispatch.units.importer import RosterImporter
from portal.tables.views import upload_page

pages = [
    *(url for catalog in views.CATALOGS for url in catalog.urls()),
    path("manage/import/units/", upload_page(RosterImporter, then="units"), name="import-units"),
    path("manage/roster-requests/", views.roster_requests, name="roster-requests"),
    path("manage/roster-requests/<int:pk>/", views.answer_roster_request, name="answer-roster-request"),
    path("units/<int:pk>/service/", views.service, name="unit-service"),
]
api = [
    path("units/", units_api.UnitsView.as_view(), name="api-units"),
    path("units/<int:pk>/service/", units_api.ServiceView.as_view(), name="api-unit-service"),
]
urlpatterns = [*pages, path("api/v1/", include(api))]
