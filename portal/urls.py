from django.urls import include, path

from portal import hooks
from portal.api import docs
from portal.ops import health
from portal.web import stream, views
from portal.web.admin import records

urlpatterns = [
    path("live/", stream.stream, name="live"),
    path("home/", views.home, name="home"),
    path("manage/", views.manage, name="manage"),
    path("reports/", views.reports, name="reports"),
    path("healthz", health.healthz, name="healthz"),
    path("manage/health/", health.page, name="health"),
    path("admin/", records.urls),
    path("api/v1/schema/", docs.schema, name="api-schema"),
    path("api/v1/docs/", docs.page, name="api-docs"),
    path("api/v1/", include(hooks.gather("urls", "api"))),
    *hooks.gather("urls", "pages"),
]

handler400 = views.bad_request
handler403 = views.forbidden
handler404 = views.not_found
handler500 = views.server_error
