"""A center's one live screen."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from dispatch.console import shift
from dispatch.console.commands.line import SHORT, CommandLine
from dispatch.console.parts.console import CONSOLE
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup
from portal.accounts.access import Request, may_act_for
from portal.core.formats import words
from portal.region.models import Center, Region
from portal.web.choosing import own_place
from portal.web.posted import parameter, shown_on


@dispatchers
def page(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    setup = CenterSetup.of(center)
    codes = SHORT | {code.upper(): event for code, event in setup.sop.codes.items()}
    context = {
        "center": center,
        "setup": setup,
        "codes": [(code, words(event)) for code, event in codes.items()],
        "supervises": may_act_for(request.user, center, manager=True),
        "part": CONSOLE.on_page(request, center),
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
