"""The console's command line."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from dispatch.console.commands.codes import event_codes
from dispatch.console.commands.line import COMMANDS, CommandLine, UnknownCommand
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup
from portal.accounts.access import Request
from portal.core.errors import Refused
from portal.region.models import Center
from portal.web.choosing import own_place
from portal.web.posted import parameter


def _line(request: Request, center: Center) -> CommandLine:
    selected = {name: parameter(request, name) for name in ("incident", "procedure", "mci", "foreseen")}
    return CommandLine(request.user, center, parameter(request, "line"), selected)


@dispatchers
@require_POST
def command(request: Request, slug: str) -> HttpResponse:
    line = _line(request, own_place(request, Center, slug))
    console = reverse("console", args=[slug])
    try:
        outcome = line.run()
    except Refused as refusal:
        messages.error(request, str(refusal))
        # The commands that were typed after a new call, even a mistyped one, mustn't go to the one before it.
        is_choosing = line.code.upper() in ("NEW", "SHOW") or isinstance(refusal, UnknownCommand)
        return redirect(f"{console}?incident=none" if is_choosing else _as_it_was(request, line, console))
    if outcome.is_warning:
        messages.warning(request, outcome.said)
    elif outcome.said and not outcome.go_to:
        messages.success(request, outcome.said)
    if outcome.incident:
        return redirect(f"{console}?incident={outcome.incident.pk}")
    return redirect(outcome.go_to or _as_it_was(request, line, console))


def _as_it_was(request: Request, line: CommandLine, console: str) -> str:
    """The script keeps its own selection. Without it, the next page must be told."""
    selected = line.selected_id("incident")
    return f"{console}?incident={selected}" if selected and "X-Quick" not in request.headers else console


# A POST, since the line may hold a patient's complaint, which mustn't reach a proxy's log.
@dispatchers
@require_POST
def preview(request: Request, slug: str) -> HttpResponse:
    try:
        outcome = _line(request, own_place(request, Center, slug)).preview()
    except Refused as refusal:
        return JsonResponse({"words": str(refusal), "tone": "refused"})
    return JsonResponse({"words": outcome.said, "tone": "warning" if outcome.is_warning else "ready"})


@dispatchers
def help_page(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    profile = CenterSetup.of(center).sop
    context = {"center": center, "profile": profile, "commands": COMMANDS, "codes": event_codes(profile)}
    return render(request, "dispatch/console/help.html", context)
