from django.urls import include, path

from portal.api import docs
from portal.ops import health, metrics
from portal.web import maps, stream, views, worker
from portal.web.admin import records

urlpatterns = [
    path("live/", stream.stream, name="live"),
    path("worker.js", worker.worker, name="worker"),
    path("map/counties.json", maps.counties, name="county-outlines"),
    path("home/", views.home, name="home"),
    path("manage/", views.manage, name="manage"),
    path("manage/start/", views.getting_started, name="checklist"),
    path("reports/", views.reports, name="reports"),
    path("healthz", health.healthz, name="healthz"),
    path("metrics", metrics.page, name="metrics"),
    path("manage/health/", health.page, name="health"),
    path("admin/", records.urls),
    path("api/v1/schema/", docs.schema, name="api-schema"),
    path("api/v1/docs/", docs.page, name="api-docs"),
    path("", include("portal.tables.urls")),
    path("", include("portal.lists.urls")),
    path("", include("portal.people.urls")),
    path("", include("portal.alerts.urls")),
    path("", include("divert.urls")),
    path("", include("dispatch.units.urls")),
    path("", include("dispatch.patching.urls")),
    path("", include("dispatch.incidents.urls")),
    path("", include("dispatch.sop.urls")),
    path("", include("dispatch.mci.urls")),
    path("", include("dispatch.console.urls")),
]

handler400 = views.bad_request
handler403 = views.forbidden
handler404 = views.not_found
handler500 = views.server_error
