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
    path("mci/<int:pk>/count/", routes.RecountView.as_view(), name="api-mci-count"),
    path("mci/<int:pk>/resources/", routes.MarkSentView.as_view(), name="api-mci-resources"),
    path("mci/<int:pk>/polls/", routes.PollHospitalView.as_view(), name="api-mci-polls"),
    path("mci/<int:pk>/patients/", routes.AssignPatientView.as_view(), name="api-mci-patients"),
    path("mci/<int:pk>/reassign/", routes.ReassignPatientView.as_view(), name="api-mci-reassign"),
    path("mci/<int:pk>/close/", routes.CloseMassCasualtyView.as_view(), name="api-mci-close"),
    path("polls/", routes.PollsView.as_view(), name="api-polls"),
    path("polls/<int:pk>/answer/", routes.AnswerPollView.as_view(), name="api-answer-poll"),
]
urlpatterns = [*pages, path("api/v1/", include(api))]
