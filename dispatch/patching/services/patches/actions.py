"""What the buttons on a patch and on a trip do."""

from collections.abc import Callable
from typing import Any

from django.utils import timezone

from dispatch import live
from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.patching.rules import channels
from dispatch.patching.services import trips
from dispatch.patching.services.patches.opening import _give, _log, _offer
from dispatch.patching.services.patches.requests import call_again
from dispatch.units.models import CenterSetup
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics


def _assign(patch: Patch, setup: CenterSetup, actor: User, name: str) -> None:
    if patch.assigned_at:
        raise Conflict(f"{patch.trip.unit_name} already has {patch.channel_name}.")
    if not channels.is_granted(patch, setup):
        raise Conflict("During the mass casualty incident, only class 1 command patches are granted.")
    plan = RadioChannel.objects.filter(center=patch.center).exclude(use=RadioChannel.Use.NEVER)
    channel = plan.filter(name__iexact=name, patch=None).first() if name else _offer(patch, setup)
    if channel is None and (name or plan.exists()):
        raise Conflict(
            f"{name} isn't free for a patch." if name else "No channel is free. The request keeps its place."
        )
    _give(patch, channel, actor)


@topics.atomic()
def act(*, actor: User, patch: Patch, action: str, channel: str = "") -> Patch:
    trips.lock_centers(patch.trip, patch.center)
    setup = CenterSetup.locked(patch.center)
    trip = trips.locked(patch.trip)
    patch, now = Patch.objects.get(pk=patch.pk), timezone.now()
    patch.trip = trip
    # A crew can keep its patch open or end it, and a hospital can answer. The rest is the center's.
    also = {"hold": trip.agency, "release": trip.agency, "clear": trip.agency, "answer": patch.hospital}
    trips.require_any(actor, patch.center, also.get(action))
    if patch.cleared_at:
        if action == "clear":
            return patch
        raise Conflict(f"The patch for {trip.unit_name} has been cleared.")
    if action in ("alert", "hold") and not patch.assigned_at:
        raise Conflict(f"{trip.unit_name} has no channel yet.")
    match action:
        case "assign":
            _assign(patch, setup, actor, channel)
        case "alert":
            patch.alerted_at, patch.alerts, patch.answered_at = now, patch.alerts + 1, None
            _log(patch, actor, f"{'Re-alerted' if patch.alerts > 1 else 'Alerted'} {patch.hospital}")
        case "answer":
            patch.answered_at = now
            if patch.hospital == trip.hospital:
                trip.acknowledged_at = trip.acknowledged_at or now
            _log(patch, actor, f"{patch.hospital} answered")
        case "fallback":
            if patch.fallback is None:
                raise Conflict("This patch has no fallback hospital.")
            live.show(patch.hospital)
            patch.hospital, patch.fallback, patch.answered_at = patch.fallback, patch.hospital, None
            patch.alerted_at = patch.assigned_at and now
            _log(patch, actor, f"Moved command to {patch.hospital}")
        case "hold" | "release":
            patch.is_held = action == "hold"
            _log(patch, actor, "Kept the patch open" if patch.is_held else "Stopped holding the patch")
        case "clear":
            patch.cleared_at, patch.channel = now, None
            _log(patch, actor, "Cleared the patch")
        case _:
            raise Refused(f"“{action}” isn't one of: {', '.join(ACTIONS)}.")
    return patch


ACTIONS = ["assign", "alert", "answer", "fallback", "hold", "release", "clear"]
TRIP_ACTIONS: dict[str, Callable[..., Any]] = {
    "acknowledge": trips.acknowledge,
    "arrive": trips.arrive,
    "transfer": trips.transfer,
    "cancel": trips.cancel,
    "command": call_again,
}


def act_on_trip(*, actor: User, trip: Trip, action: str) -> None:
    if action not in TRIP_ACTIONS:
        raise Refused(f"“{action}” isn't one of: {', '.join(TRIP_ACTIONS)}.")
    TRIP_ACTIONS[action](actor=actor, trip=trip)
