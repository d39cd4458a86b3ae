"""A center's one live screen."""

from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from dispatch.console import shift
from dispatch.console.commands.line import SHORT, CommandLine
from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident
from dispatch.mci.models import MassCasualty
from dispatch.patching.queries import trips
from dispatch.sop.queries import announcements, runs
from dispatch.sop.services.logbook import CONDITIONS
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup
from divert.queries import board
from portal.accounts.access import Request, may_act_for
from portal.core.formats import words
from portal.region.models import Center, Region
from portal.web.choosing import own_place
from portal.web.posted import parameter, shown_on


@dispatchers
def page(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    user = request.user
    now = timezone.now()
    state = ConsoleState(center, now)
    codes = SHORT | {code.upper(): event for code, event in state.setup.sop.codes.items()}
    under_way = trips.trips(user).filter(Q(center=center) | Q(unit__center=center), outcome="")
    context = {
        "center": center,
        "setup": state.setup,
        "state": state,
        "supervises": may_act_for(user, center, manager=True),
        "open_count": state.open.count(),
        "flagged": Incident.objects.filter(center=center, needs_review=True, is_imported=False).count(),
        "codes": [(code, words(event)) for code, event in codes.items()],
        "hospitals": state.nearby.around(None),
        "queue": trips.patch_queue(user, center, now),
        "trips": state.mark_left_behind(trips.trip_cards(user, under_way, now)),
        "overloads": board.overloads(now),
        "runs": runs(user).filter(center=center, closed_at=None),
        "mass_casualties": MassCasualty.objects.filter(center=center, closed_at=None),
        "conditions": [(name, label, getattr(state.setup, name)) for name, label in CONDITIONS.items()],
        "announcements": announcements(center, timezone.localdate(now)),
    }
    return render(request, "dispatch/console.html", context)


@dispatchers
def sop(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    return render(request, "sop/profile.html", {"center": center, "profile": CenterSetup.of(center).sop})


@dispatchers
@require_POST
def play_shift(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    if not Region.current().is_demo:
        raise Http404
    with shown_on(request):
        shift.play(center)
        messages.success(request, "A two-minute shift is playing. Answer its prompts as they fall due.")
    return redirect("console", slug)


@dispatchers
@require_POST
def command(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    with shown_on(request):
        outcome = CommandLine(request.user, center, parameter(request, "line")).run()
        if outcome.go_to:
            return redirect(outcome.go_to)
        messages.success(request, outcome.said)
    return redirect("console", center.slug)
