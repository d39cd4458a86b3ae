"""A center's one live screen."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from dispatch.console import demo, shift
from dispatch.console.commands import vocabulary
from dispatch.console.parts.console import on_page
from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup
from dispatch.units.queries import involving
from divert.models import DivertType
from portal.accounts.access import Request, may_act_for
from portal.region.models import Center, Region
from portal.web.choosing import own_place
from portal.web.posted import parameter, shown_on


@dispatchers
def page(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    state = ConsoleState(center, timezone.now())
    context = {
        "center": center,
        "setup": state.setup,
        "supervises": may_act_for(request.user, center, manager=True),
        "part": on_page(request, state),
    }
    # After a press, the script wants only the messages and the part.
    if "X-Quick" not in request.headers:
        incident = _first_shown(request, state)
        context["card"] = state.card(incident) if incident else None
        context["vocabulary"] = vocabulary.for_script(state)
        context["other_console"] = demo.other_console(center)
    return render(request, "dispatch/console.html", context)


def _first_shown(request: Request, state: ConsoleState) -> Incident | None:
    wanted = parameter(request, "incident")
    if wanted == "none":
        return None
    chosen = [incident for incident in state.incidents if str(incident.pk) == wanted]
    return next(iter(chosen or state.incidents), None)


@dispatchers
def incident(request: Request, pk: int) -> HttpResponse:
    """One incident, as the console's pane shows it."""
    ours = Incident.objects.filter(involving(request.user, Center)).select_related("center")
    found = get_object_or_404(ours.prefetch_related("responses"), pk=pk)
    context = {
        "center": found.center,
        "card": ConsoleState(found.center, timezone.now()).card(found),
        "supervises": may_act_for(request.user, found.center, manager=True),
    }
    return render(request, "dispatch/console/incident_page.html", context)


@dispatchers
def sop(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    profile = CenterSetup.of(center).sop
    names = dict(DivertType.objects.values_list("code", "name"))
    diverts = [names.get(code, f"“{code}”, which is no divert type's code") for code in profile.all_call_diverts]
    return render(request, "sop/profile.html", {"center": center, "profile": profile, "all_call_diverts": diverts})


@dispatchers
@require_POST
def all_call(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    state = ConsoleState(center, timezone.now())
    told = state.station_page if parameter(request, "to") == "stations" else state.all_call
    with shown_on(request):
        told.record(request.user, request.POST.get("shown", ""))
    return redirect("console", slug)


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
