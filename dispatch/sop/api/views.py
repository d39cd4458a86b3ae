from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter

from dispatch.sop import queries
from dispatch.sop.api import shapes
from dispatch.sop.forms import LogbookSearchForm
from dispatch.sop.models import Announcement, Complaint, LogbookEntry, ProcedureRun
from dispatch.sop.services import complaints, logbook, procedures
from dispatch.units.models import CenterSetup
from portal.accounts.access import reach
from portal.api.base import Call, Data, cleaned, found, posts
from portal.api.lists import Listing
from portal.region.models import Center


def own_center(request: Call, slug: str) -> Center:
    return found(reach(request.user, Center), "center of yours", slug=slug)


class RunsView(Listing):
    """Procedures that your centers have started, newest first. POST starts one."""

    serializer_class = shapes.ShownRun
    creates_from = shapes.Start

    def records(self, request: Call) -> QuerySet[ProcedureRun]:
        return queries.runs(request.user)

    def create(self, request: Call, data: Data) -> ProcedureRun:
        return procedures.start(actor=request.user, **data)


@posts(shapes.DoStep, shapes.ShownRun)
def do_step(request: Call, pk: int, data: Data) -> ProcedureRun:
    """Logs a step of a procedure."""
    return procedures.do_step(actor=request.user, run=found(queries.runs(request.user), "procedure", pk=pk), **data)


@posts(shapes.Closing, shapes.ShownRun)
def close_procedure(request: Call, pk: int, data: Data) -> ProcedureRun:
    """Closes a procedure, if its closing steps are done."""
    return procedures.close(actor=request.user, run=found(queries.runs(request.user), "procedure", pk=pk), **data)


class LogbookView(Listing):
    """Your centers' logbook entries, newest first; by default those of the last 12 months. POST writes one."""

    serializer_class = shapes.ShownEntry
    creates_from = shapes.NewEntry
    parameters = [OpenApiParameter(name) for name in LogbookSearchForm.base_fields]

    def records(self, request: Call) -> QuerySet[LogbookEntry]:
        cleaned(form := LogbookSearchForm(request.query_params))
        return form.filter(queries.logbook(request.user)).order_by("-pk")

    def create(self, request: Call, data: Data) -> LogbookEntry:
        return logbook.write(actor=request.user, **data)


@posts(shapes.Condition, shapes.Conditions)
def set_condition(request: Call, slug: str, data: Data) -> CenterSetup:
    """Declares or lifts air priority, severe weather or a medevac flight."""
    return logbook.set_condition(actor=request.user, center=own_center(request, slug), **data)


@posts(shapes.ShownAnnouncement, shapes.ShownAnnouncement, 201)
def announce(request: Call, slug: str, data: Data) -> Announcement:
    """Takes an informational message for the center's next broadcast."""
    return logbook.announce(actor=request.user, center=own_center(request, slug), **data)


class ComplaintsView(Listing):
    """The complaints that you are a party to. POST files one."""

    serializer_class = creates_from = shapes.ShownComplaint

    def records(self, request: Call) -> QuerySet[Complaint]:
        return queries.complaints(request.user).prefetch_related("steps__actor")

    def create(self, request: Call, data: Data) -> Complaint:
        return complaints.file(actor=request.user, **data | {"incident": data.get("incident") or ""})


@posts(shapes.Advance, shapes.ShownComplaint)
def advance_complaint(request: Call, pk: int, data: Data) -> Complaint:
    """Comments on a complaint, or takes its next step."""
    complaint = found(queries.complaints(request.user), "complaint", pk=pk)
    return complaints.advance(actor=request.user, complaint=complaint, **data)
