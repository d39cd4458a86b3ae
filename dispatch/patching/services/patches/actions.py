"""What the buttons on a patch and on a trip do."""

from collections.abc import Callable
from datetime import datetime

from django.utils import timezone

from dispatch import live
from dispatch.patching import notifications
from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.patching.rules import channels
from dispatch.patching.services import trips
from dispatch.patching.services.patches.opening import free_channel, give_channel, save_and_log
from dispatch.patching.services.patches.requests import call_again
from dispatch.units.models import CenterSetup
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Place

ACTIONS = ["assign", "alert", "answer", "fallback", "hold", "release", "clear"]
CLEARED = "Cleared the patch"
TRIP_ACTIONS: dict[str, Callable[..., Patch | None]] = {
    "acknowledge": trips.acknowledge,
    "arrive": trips.arrive,
    "transfer": trips.transfer,
    "cancel": trips.cancel,
    "command": call_again,
}


def _channel_to_assign(patch: Patch, setup: CenterSetup, name: str) -> RadioChannel | None:
    """A center with no channel plan patches by phone, and so has none."""
    plan = RadioChannel.objects.filter(center=patch.center).exclude(use=RadioChannel.Use.NEVER)
    if name:
        channel = plan.filter(name__iexact=name, patch=None).first()
        if channel is None:
            raise Conflict(f"{name} isn't free for a patch.")
        return channel
    channel = free_channel(patch, setup)
    if channel is None and plan.exists():
        raise Conflict("No channel is free. The request keeps its place.")
    return channel


def _assign(patch: Patch, setup: CenterSetup, actor: User, name: str) -> None:
    if patch.assigned_at:
        raise Conflict(f"{patch.trip.unit_name} already has {patch.channel_name}.")
    if not channels.is_granted(patch, setup):
        raise Conflict("During the mass casualty incident, only class 1 command patches are granted.")
    give_channel(patch, _channel_to_assign(patch, setup, name), actor)
    notifications.channel_assigned(patch)


def _require_channel(patch: Patch) -> None:
    if not patch.assigned_at:
        raise Conflict(f"{patch.trip.unit_name} has no channel yet.")


def _alert(patch: Patch, actor: User, now: datetime) -> None:
    _require_channel(patch)
    verb = "Re-alerted" if patch.alerts else "Alerted"
    patch.alerted_at = now
    patch.alerts += 1
    patch.answered_at = None
    save_and_log(patch, actor, f"{verb} {patch.hospital}")


def _answer(patch: Patch, actor: User, now: datetime) -> None:
    patch.answered_at = now
    if patch.hospital == patch.trip.hospital and not patch.trip.acknowledged_at:
        patch.trip.acknowledged_at = now
        notifications.acknowledged(patch.trip)
    save_and_log(patch, actor, f"{patch.hospital} answered")


def _fall_back(patch: Patch, actor: User, now: datetime) -> None:
    if patch.fallback is None:
        raise Conflict("This patch has no fallback hospital.")
    live.show(patch.hospital)
    patch.hospital, patch.fallback = patch.fallback, patch.hospital
    patch.answered_at = None
    patch.alerted_at = now if patch.assigned_at else None
    save_and_log(patch, actor, f"Moved command to {patch.hospital}")


def _hold(patch: Patch, actor: User) -> None:
    _require_channel(patch)
    patch.is_held = True
    save_and_log(patch, actor, "Kept the patch open")


def _release(patch: Patch, actor: User) -> None:
    patch.is_held = False
    save_and_log(patch, actor, "Stopped holding the patch")


def _clear(patch: Patch, actor: User, now: datetime) -> None:
    patch.cleared_at = now
    patch.channel = None
    save_and_log(patch, actor, CLEARED)


def _also_allowed(patch: Patch, action: str) -> Place | None:
    """A crew can keep its patch open or end it, and a hospital can answer. The rest is the center's alone."""
    if action in ("hold", "release", "clear"):
        return patch.trip.agency
    if action == "answer":
        return patch.hospital
    return None


@topics.atomic()
def act(*, actor: User, patch: Patch, action: str, channel: str = "") -> Patch:
    trips.lock_centers(patch.trip, patch.center)
    setup = CenterSetup.locked(patch.center)
    trip = trips.locked(patch.trip)
    patch = Patch.objects.get(pk=patch.pk)
    patch.trip = trip
    now = timezone.now()
    trips.require_any(actor, patch.center, _also_allowed(patch, action))
    if patch.cleared_at:
        if action == "clear":
            return patch
        raise Conflict(f"The patch for {trip.unit_name} has been cleared.")
    match action:
        case "assign":
            _assign(patch, setup, actor, channel)
        case "alert":
            _alert(patch, actor, now)
        case "answer":
            _answer(patch, actor, now)
        case "fallback":
            _fall_back(patch, actor, now)
        case "hold":
            _hold(patch, actor)
        case "release":
            _release(patch, actor)
        case "clear":
            _clear(patch, actor, now)
        case _:
            raise Refused(f"“{action}” isn't one of: {', '.join(ACTIONS)}.")
    return patch


@topics.atomic()
def undo_clearing(*, actor: User, patch: Patch) -> Patch:
    """Gives the patch its channel back. If another has taken that, it waits in the queue again."""
    access.require(actor, patch.center)
    trips.lock_centers(patch.trip, patch.center)
    trip = trips.locked(patch.trip)
    patch = Patch.objects.get(pk=patch.pk)
    patch.trip = trip
    if trip.outcome or trip.patches.filter(cleared_at=None).exists():
        raise Conflict(f"{trip.unit_name} has finished that trip, or has a patch open.")
    reopen(patch, actor)
    return patch


def reopen(patch: Patch, actor: User) -> None:
    """Opens a cleared patch, on its own channel if that is free. The caller holds its center's and trip's locks."""
    patch.cleared_at = None
    plan = RadioChannel.objects.filter(center=patch.center, name=patch.channel_name)
    patch.channel = plan.filter(patch=None).first()
    if patch.channel is None and plan.exists():
        patch.channel_name = ""
        patch.assigned_at = None
        patch.alerted_at = None
        patch.is_held = False
    save_and_log(patch, actor, "Undid clearing the patch")


def act_on_trip(
    *, actor: User, trip: Trip, action: str, bay: str = "", shown_bay: str | None = None, at: datetime | None = None
) -> None:
    match action:
        case "acknowledge":
            trips.acknowledge(actor=actor, trip=trip, bay=bay, shown_bay=shown_bay)
        case "command":
            call_again(actor=actor, trip=trip)
        case _ if action in TRIP_ACTIONS:
            TRIP_ACTIONS[action](actor=actor, trip=trip, at=at)
        case _:
            raise Refused(f"“{action}” isn't one of: {', '.join(TRIP_ACTIONS)}.")
