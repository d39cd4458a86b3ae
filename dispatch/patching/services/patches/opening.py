"""Opening a patch: who is on the other end, and on which channel."""

from django.utils import timezone

from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.patching.rules import channels
from dispatch.patching.services import trips
from dispatch.units.models import CenterSetup
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.region.models import Hospital


def save_and_log(patch: Patch, actor: User | None, text: str) -> None:
    patch.save()
    trips.save_and_log(patch.trip, actor, text)


def _is_commanded_by_resource(destination: Hospital, setup: CenterSetup) -> bool:
    if not setup.resource_counties.filter(pk=destination.county_id or 0).exists():
        return False
    return not setup.resource_exceptions.filter(pk=destination.pk).exists()


def command_hospitals(trip: Trip, setup: CenterSetup, chosen: Hospital | None) -> tuple[Hospital, Hospital | None]:
    """Says who gives command for this destination, and who does if they can't be reached."""
    destination = trip.hospital
    candidates = [destination, setup.resource_hospital]
    if _is_commanded_by_resource(destination, setup):
        candidates.reverse()
    if chosen:
        candidates = [chosen]
    able = [hospital for hospital in dict.fromkeys(candidates) if hospital and hospital.medical_command]
    if not able:
        advice = "Choose an accredited hospital for command, or send a notification."
        raise Refused(f"{chosen or destination} doesn't give medical command. {advice}", "command_hospital")
    fallback = able[1] if len(able) > 1 else None
    return able[0], fallback


def free_channel(patch: Patch, setup: CenterSetup) -> RadioChannel | None:
    plan = RadioChannel.objects.filter(center=patch.center, patch=None)
    return channels.next_channel(plan, (), patch, setup)


def give_channel(patch: Patch, channel: RadioChannel | None, actor: User | None) -> None:
    patch.channel = channel
    patch.channel_name = str(channel or "Phone")
    patch.assigned_at = timezone.now()
    save_and_log(patch, actor, f"Assigned {patch.channel_name}")


def open_patch(
    trip: Trip, setup: CenterSetup, actor: User, kind: str, chosen: Hospital | None, request_id: str = ""
) -> Patch:
    hospital = trip.hospital
    fallback = None
    if kind == "command":
        hospital, fallback = command_hospitals(trip, setup, chosen)
    trips.save(trip)
    patch = Patch(
        trip=trip,
        center=trip.center,
        hospital=hospital,
        fallback=fallback,
        kind=kind,
        request_id=request_id,
        requested_at=timezone.now(),
    )
    save_and_log(patch, actor, f"Asked for a patch to {hospital} ({patch.get_kind_display().lower()})")
    channel = free_channel(patch, setup)
    if channel and channel.use == RadioChannel.Use.DIRECT:
        patch.alerted_at = patch.requested_at
        patch.alerts = 1
        give_channel(patch, channel, None)
    return patch
