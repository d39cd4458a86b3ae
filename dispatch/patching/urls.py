from django.urls import include, path

from dispatch.patching.api import views as routes
from dispatch.patching.queries.offload import OFFLOAD
from dispatch.patching.queries.reports import PATCHES
from dispatch.patching.queries.time_critical import TIME_CRITICAL
from dispatch.patching.views import destination, plans, trips
from portal.web.worker import worker

pages = [
    path("destination/", destination.check, name="destination"),
    path("destination/app.json", destination.manifest, name="manifest"),
    # Phones that last saw an earlier release ask for it here.
    path("destination/worker.js", worker, name="offline-worker"),
    path("patches/new/", trips.request_patch, name="request-patch"),
    path("patches/<int:pk>/", trips.act_on_patch, name="patch"),
    path("trips/<int:pk>/", trips.act_on_trip, name="trip"),
    path("trips/<int:pk>/redirect/", trips.redirect_trip, name="redirect"),
    path("trips/redirect/", trips.blank_redirect, name="blank-redirect"),
    path("trips/<int:pk>/messages/", trips.send_message, name="trip-message"),
    path("decisions/", trips.record_decision, name="record-decision"),
    path("decisions/<int:pk>/", trips.decision, name="decision"),
    path("reports/offload/", OFFLOAD.page(), name="offload-report"),
    path("reports/patches/", PATCHES.page(), name="patch-report"),
    path("reports/time-critical/", TIME_CRITICAL.page(), name="time-critical-report"),
    path("manage/radio-channels/plans/", plans.choose, name="channel-plans"),
    *trips.CHANNELS.urls(),
    *trips.TEAMS.urls(),
]
api = [
    path("destinations/", routes.DestinationsView.as_view(), name="api-destinations"),
    path("patches/", routes.PatchesView.as_view(), name="api-patches"),
    path("patches/<int:pk>/<slug:action>/", routes.PatchActionView.as_view(), name="api-patch"),
    path("trips/", routes.TripsView.as_view(), name="api-trips"),
    path("trips/<int:pk>/redirect/", routes.RedirectView.as_view(), name="api-redirect"),
    path("trips/<int:pk>/messages/", routes.MessagesView.as_view(), name="api-trip-messages"),
    path("trips/<int:pk>/<slug:action>/", routes.TripActionView.as_view(), name="api-trip"),
    path("decisions/", routes.DecisionsView.as_view(), name="api-decisions"),
    path("reports/offload/", OFFLOAD.api(), name="api-offload-report"),
    path("reports/patches/", PATCHES.api(), name="api-patch-report"),
    path("reports/time-critical/", TIME_CRITICAL.api(), name="api-time-critical-report"),
]
urlpatterns = [*pages, path("api/v1/", include(api))]
