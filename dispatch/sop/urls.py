from django.urls import include, path

from dispatch.sop.api import views as routes
from dispatch.sop.views import complaints, logbook, procedures

pages = [
    path("console/<slug:slug>/procedures/", procedures.index, name="procedures"),
    path("console/procedure/<int:pk>/", procedures.work, name="procedure"),
    path("console/<slug:slug>/logbook/", logbook.page, name="logbook"),
    path("console/<slug:slug>/condition/", logbook.switch, name="condition"),
    path("manage/complaints/", complaints.index, name="complaints"),
    path("manage/complaints/file/", complaints.file, name="file-complaint"),
    path("manage/complaints/<int:pk>/", complaints.detail, name="complaint"),
]
api = [
    path("procedures/", routes.RunsView.as_view(), name="api-procedures"),
    path("procedures/<int:pk>/steps/", routes.DoStepView.as_view(), name="api-step"),
    path("procedures/<int:pk>/close/", routes.CloseProcedureView.as_view(), name="api-close-procedure"),
    path("logbook/", routes.LogbookView.as_view(), name="api-logbook"),
    path("centers/<slug:slug>/conditions/", routes.SetConditionView.as_view(), name="api-condition"),
    path("centers/<slug:slug>/announcements/", routes.AnnounceView.as_view(), name="api-announce"),
    path("complaints/", routes.ComplaintsView.as_view(), name="api-complaints"),
    path("complaints/<int:pk>/steps/", routes.AdvanceComplaintView.as_view(), name="api-advance"),
]
urlpatterns = [*pages, path("api/v1/", include(api))]
