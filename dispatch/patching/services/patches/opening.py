"""Opening a patch: who is on the other end, and on which channel."""

from django.utils import timezone

from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.patching.rules import channels
from dispatch.patching.services import trips
from dispatch.units.models import CenterSetup
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.region.models import Hospital


def _log(patch: Patch, actor: User | None, text: str) -> None:
    patch.save()
    trips.save_and_log(patch.trip, actor, text)


def _command_hospitals(trip: Trip, setup: CenterSetup, chosen: Hospital | None) -> tuple[Hospital, Hospital | None]:
    """Who gives command for this destination, and who does if they can't be reached."""
    destination, resource = trip.hospital, setup.resource_hospital
    covered = setup.resource_counties.filter(pk=destination.county_id or 0).exists()
    covered = covered and not setup.resource_exceptions.filter(pk=destination.pk).exists()
    order = [chosen] if chosen else [resource, destination] if covered else [destination, resource]
    able = list(dict.fromkeys(hospital for hospital in order if hospital and hospital.medical_command))
    if not able:
        advice = "Choose an accredited hospital for command, or send a notification."
        raise Refused(f"{chosen or destination} doesn't give medical command. {advice}", "command_hospital")
    return able[0], able[1] if len(able) > 1 else None


def _offer(patch: Patch, setup: CenterSetup) -> RadioChannel | None:
    plan = RadioChannel.objects.filter(center=patch.center, patch=None)
    return channels.next_channel(plan, (), patch, setup)


def _give(patch: Patch, channel: RadioChannel | None, actor: User | None) -> None:
    patch.channel, patch.channel_name, patch.assigned_at = channel, str(channel or "Phone"), timezone.now()
    _log(patch, actor, f"Assigned {patch.channel_name}")


def _open(
    trip: Trip, setup: CenterSetup, actor: User, kind: str, chosen: Hospital | None, request_id: str = ""
) -> Patch:
    hospital, fallback = _command_hospitals(trip, setup, chosen) if kind == "command" else (trip.hospital, None)
    trip.save()
    patch = Patch(trip=trip, center=trip.center, hospital=hospital, fallback=fallback, kind=kind)
    patch.request_id, patch.requested_at = request_id, timezone.now()
    _log(patch, actor, f"Asked for a patch to {hospital} ({patch.get_kind_display().lower()})")
    if (channel := _offer(patch, setup)) and channel.use == RadioChannel.Use.DIRECT:
        patch.alerted_at, patch.alerts = patch.requested_at, 1
        _give(patch, channel, None)
    return patch
