from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.response import Response

from dispatch.sop import queries
from dispatch.sop.api import shapes
from dispatch.sop.forms import LogbookSearchForm
from dispatch.sop.models import Complaint, LogbookEntry, ProcedureRun
from dispatch.sop.services import complaints, logbook, procedures
from portal.accounts.access import reach
from portal.api.base import ApiView, Call, cleaned, found, valid
from portal.api.filters import filters_of
from portal.api.lists import ListView
from portal.api.refusals import REFUSALS, problems
from portal.region.models import Center


def own_center(request: Call, slug: str) -> Center:
    return found(reach(request.user, Center), "center of yours", slug=slug)


class RunsView(ListView):
    """Procedures that your centers have started, newest first. POST starts one."""

    serializer_class = shapes.ShownRun

    def get_queryset(self) -> QuerySet[ProcedureRun]:
        return queries.runs(self.request.user)

    @extend_schema(request=shapes.Start, responses={201: shapes.ShownRun, **problems(400, 401, 403, 409)})
    def post(self, request: Call) -> Response:
        body = valid(shapes.Start, request.data)
        run = procedures.start(actor=request.user, **body)
        return Response(self.get_serializer(run).data, 201)


class DoStepView(ApiView):
    """Logs a step of a procedure."""

    serializer_class = shapes.ShownRun

    @extend_schema(operation_id="do_step", request=shapes.DoStep, responses={200: shapes.ShownRun, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        body = valid(shapes.DoStep, request.data)
        run = found(queries.runs(request.user), "procedure", pk=pk)
        run = procedures.do_step(actor=request.user, run=run, **body)
        return Response(self.get_serializer(run).data)


class CloseProcedureView(ApiView):
    """Closes a procedure, if its closing steps are done."""

    serializer_class = shapes.ShownRun

    @extend_schema(operation_id="close_procedure", request=shapes.Closing, responses={200: shapes.ShownRun, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        body = valid(shapes.Closing, request.data)
        run = found(queries.runs(request.user), "procedure", pk=pk)
        run = procedures.close(actor=request.user, run=run, **body)
        return Response(self.get_serializer(run).data)


@extend_schema(
    methods=["GET"],
    parameters=filters_of(
        LogbookSearchForm,
        start="Written on or after this local date.",
        end="Written on or before this local date. The default is today.",
        category="Only entries of this category.",
        q="Part of the entry's text.",
    ),
)
class LogbookView(ListView):
    """Your centers' logbook entries, newest first; by default those of the last 12 months. POST writes one."""

    serializer_class = shapes.ShownEntry

    def get_queryset(self) -> QuerySet[LogbookEntry]:
        form = LogbookSearchForm(self.request.query_params)
        cleaned(form)
        return form.filter(queries.logbook(self.request.user)).order_by("-pk")

    @extend_schema(request=shapes.NewEntry, responses={201: shapes.ShownEntry, **problems(400, 401, 403, 409)})
    def post(self, request: Call) -> Response:
        body = valid(shapes.NewEntry, request.data)
        entry = logbook.write(actor=request.user, **body)
        return Response(self.get_serializer(entry).data, 201)


class SetConditionView(ApiView):
    """Declares or lifts air priority, severe weather or a medevac flight."""

    serializer_class = shapes.Conditions

    @extend_schema(
        operation_id="set_condition", request=shapes.Condition, responses={200: shapes.Conditions, **REFUSALS}
    )
    def post(self, request: Call, slug: str) -> Response:
        body = valid(shapes.Condition, request.data)
        setup = logbook.set_condition(actor=request.user, center=own_center(request, slug), **body)
        return Response(self.get_serializer(setup).data)


class AnnounceView(ApiView):
    """Takes an informational message for the center's next broadcast."""

    serializer_class = shapes.ShownAnnouncement

    @extend_schema(
        operation_id="announce", request=shapes.ShownAnnouncement, responses={201: shapes.ShownAnnouncement, **REFUSALS}
    )
    def post(self, request: Call, slug: str) -> Response:
        body = valid(shapes.ShownAnnouncement, request.data)
        announcement = logbook.announce(actor=request.user, center=own_center(request, slug), **body)
        return Response(self.get_serializer(announcement).data, 201)


class ComplaintsView(ListView):
    """The complaints that you are a party to. POST files one."""

    serializer_class = shapes.ShownComplaint

    def get_queryset(self) -> QuerySet[Complaint]:
        return queries.complaints(self.request.user).prefetch_related("steps__actor")

    @extend_schema(
        request=shapes.ShownComplaint, responses={201: shapes.ShownComplaint, **problems(400, 401, 403, 409)}
    )
    def post(self, request: Call) -> Response:
        body = valid(shapes.ShownComplaint, request.data)
        incident_number = body.pop("incident", None) or ""
        complaint = complaints.file(actor=request.user, incident=incident_number, **body)
        return Response(self.get_serializer(complaint).data, 201)


class AdvanceComplaintView(ApiView):
    """Comments on a complaint, or takes its next step."""

    serializer_class = shapes.ShownComplaint

    @extend_schema(
        operation_id="advance_complaint", request=shapes.Advance, responses={200: shapes.ShownComplaint, **REFUSALS}
    )
    def post(self, request: Call, pk: int) -> Response:
        body = valid(shapes.Advance, request.data)
        complaint = found(queries.complaints(request.user), "complaint", pk=pk)
        complaint = complaints.advance(actor=request.user, complaint=complaint, **body)
        return Response(self.get_serializer(complaint).data)
