"""Which channel a patch gets."""

from collections.abc import Collection, Iterable

from dispatch.patching.models import Patch, RadioChannel
from dispatch.units.models import CenterSetup

Use = RadioChannel.Use


def is_granted(patch: Patch, setup: CenterSetup) -> bool:
    return not setup.command_only or (patch.kind == "command" and patch.trip.patient_class == 1)


def _fits(channel: RadioChannel, patch: Patch, setup: CenterSetup) -> bool:
    patient_class, unit = patch.trip.patient_class or 3, patch.trip.unit
    return (
        channel.use not in (Use.CHOSEN, Use.NEVER)
        and (channel.use != Use.LIFE or patient_class == 1)
        and (channel.use != Use.DIRECT or (unit is not None and unit.center_id == patch.center_id))
        and channel.kind in ("", patch.kind)
        and channel.hospital_id in (None, patch.hospital_id)
        and channel.priority in ("", "high" if patient_class <= 2 else "low")
        and not (channel.skip_for_medevac and setup.medevac_flying)
    )


def next_channel(
    plan: Iterable[RadioChannel], in_use: Collection[int | None], patch: Patch, setup: CenterSetup
) -> RadioChannel | None:
    free = [channel for channel in plan if channel.pk not in in_use and _fits(channel, patch, setup)]
    best = min(free, key=lambda channel: (Use.values.index(channel.use), channel.position), default=None)
    return best if is_granted(patch, setup) else None
