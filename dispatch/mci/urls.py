from django.urls import include, path

from dispatch.mci import api as routes
from dispatch.mci import views

pages = [
    path("console/<slug:slug>/mass-casualty/", views.declare, name="declare-mci"),
    path("console/mass-casualty/<int:pk>/", views.work, name="mci"),
    path("console/casualty/<int:pk>/", views.reassign, name="reassign"),
    path("inbound/poll/<int:pk>/", views.answer, name="answer-poll"),
]
api = [
    path("mci/", routes.MassCasualtiesView.as_view(), name="api-mci"),
    path("mci/<int:pk>/count/", routes.recount, name="api-mci-count"),
    path("mci/<int:pk>/resources/", routes.mark_sent, name="api-mci-resources"),
    path("mci/<int:pk>/polls/", routes.poll_hospital, name="api-mci-polls"),
    path("mci/<int:pk>/patients/", routes.assign_patient, name="api-mci-patients"),
    path("mci/<int:pk>/reassign/", routes.reassign_patient, name="api-mci-reassign"),
    path("mci/<int:pk>/close/", routes.close_mass_casualty, name="api-mci-close"),
    path("polls/", routes.PollsView.as_view(), name="api-polls"),
    path("polls/<int:pk>/answer/", routes.answer_poll, name="api-answer-poll"),
]
urlpatterns = [*pages, path("api/v1/", include(api))]
