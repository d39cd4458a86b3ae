"""Which channel a patch gets."""

from collections.abc import Collection, Iterable

from dispatch.patching.models import Patch, RadioChannel, Trip
from dispatch.units.models import CenterSetup

Use = RadioChannel.Use


def is_granted(patch: Patch, setup: CenterSetup) -> bool:
    if not setup.command_only:
        return True
    return patch.kind == "command" and patch.trip.patient_class == Trip.Class.LIFE_THREATENING


def _use_allows(channel: RadioChannel, patch: Patch) -> bool:
    trip = patch.trip
    if channel.use == Use.LIFE:
        return trip.patient_class == Trip.Class.LIFE_THREATENING
    if channel.use == Use.DIRECT:
        return trip.unit is not None and trip.unit.center_id == patch.center_id
    return channel.use not in (Use.CHOSEN, Use.NEVER)


def _fits(channel: RadioChannel, patch: Patch, setup: CenterSetup) -> bool:
    if channel.skip_for_medevac and setup.medevac_flying:
        return False
    is_urgent = patch.trip.patient_class in (Trip.Class.LIFE_THREATENING, Trip.Class.SERIOUS)
    priority = "high" if is_urgent else "low"
    return (
        _use_allows(channel, patch)
        and channel.kind in ("", patch.kind)
        and channel.hospital_id in (None, patch.hospital_id)
        and channel.priority in ("", priority)
    )


def next_channel(
    plan: Iterable[RadioChannel], in_use: Collection[int | None], patch: Patch, setup: CenterSetup
) -> RadioChannel | None:
    free = [channel for channel in plan if channel.pk not in in_use and _fits(channel, patch, setup)]
    best = min(free, key=lambda channel: (Use.values.index(channel.use), channel.position), default=None)
    return best if is_granted(patch, setup) else None
