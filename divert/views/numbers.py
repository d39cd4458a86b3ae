"""The part of a hospital's status page where staff post its numbers."""

from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_POST

from divert.forms.load import NumbersForm
from divert.models import Load
from divert.queries import board
from divert.queries.load import Gauge, stored_loads
from divert.services import capacity, measures
from portal.accounts import access
from portal.accounts.access import Request, allow, member_of
from portal.core.prepared import first
from portal.region.models import Hospital
from portal.web.navigation import back
from portal.web.posted import shown_on


def are_posted(request: Request) -> bool:
    return "notice" in request.POST or "free_beds" in request.POST


def _warnings(form: NumbersForm) -> Iterator[str]:
    for whose, is_fed in [("A colleague's", False), ("Your feed's", True)]:
        if kept := ", ".join(form.kept_instead(fed=is_fed)):
            yield f"{whose} newer numbers were kept ({kept}). If they are wrong, change them and post again."
    yield from form.doubts
    if stale := ", ".join(form.left_stale):
        yield f"These are still stale: {stale}. Type any that are empty, or press No change if they are still right."


def panel(request: Request, hospital: Hospital) -> dict[str, Any] | None:
    """What the page shows, or None once the request's numbers have been stored."""
    if not are_posted(request):
        gauge = Gauge(timezone.now())
        load = first(stored_loads([hospital.pk]))
        return _shown(hospital, NumbersForm(None, gauge, load), gauge, load)
    with capacity.posting(actor=request.user, hospital=hospital) as turn:
        form = NumbersForm(request.POST, turn.gauge, turn.load)
        if not form.is_valid():
            return _shown(hospital, form, turn.gauge, turn.load)
        turn.store(form.numbers, form.cleaned_data["notice"], is_typed=True)
    messages.success(request, "Posted for signed-in crews, dispatchers and hospitals.")
    for warning in _warnings(form):
        messages.warning(request, warning)
    return None


def _shown(hospital: Hospital, form: NumbersForm, gauge: Gauge, load: Load | None) -> dict[str, Any]:
    note = (
        {"lines": gauge.note_lines(load, form.figures), "scores": gauge.scores(form.figures).values()} if load else {}
    )
    return {"capacity_form": form, "note": note, "notes_topic": board.notes_topic(hospital.pk)}


@allow(member_of(Hospital))
@require_POST
def confirm(request: Request, slug: str) -> HttpResponse:
    hospital = get_object_or_404(Hospital, slug=slug)
    access.require(request.user, hospital)
    with shown_on(request):
        measures.confirm(actor=request.user, hospital=hospital)
        messages.success(request, "Confirmed: your numbers are as they were.")
    return back(request, "status", slug)
