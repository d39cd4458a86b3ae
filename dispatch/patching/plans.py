"""The channel plans of the shipped manuals, for a center to start from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from dispatch.patching.models import RadioChannel
from portal.region.models import Center, Hospital

Line = dict[str, object]
LONGEST_SHORT_NAME = 46


class MedPlan(NamedTuple):
    """A county's MED channels by number, and its tone in hertz."""

    primary: list[int]
    secondary: list[int]
    overflow: list[int]
    dispatch: int
    tone: float


@dataclass(frozen=True)
class Plan:
    title: str
    lines: Callable[[Center], list[Line]]
    # The channel on which other counties' units call.
    hail_on: str = ""

    def channels(self, center: Center) -> list[RadioChannel]:
        return [RadioChannel(center=center, **line) for line in self.lines(center)]


MED = {
    "adams": MedPlan([5], [1, 3, 8], [6, 7], 9, 162.2),
    "cumberland": MedPlan([7], [1, 3, 8], [5, 6], 10, 131.8),
    "dauphin": MedPlan([2], [3, 5, 6], [1, 7], 9, 203.5),
    "franklin": MedPlan([2], [3, 6, 8], [1, 7], 10, 156.7),
    "lancaster": MedPlan([6], [1, 5, 7], [3, 8], 9, 173.8),
    "lebanon": MedPlan([3], [1, 2, 7], [5, 6], 10, 179.9),
    "perry": MedPlan([1], [3, 5, 6], [2, 7], 9, 141.3),
    "york": MedPlan([3], [6, 2, 5], [1], 10, 186.2),
}
BERKS: list[Line] = [
    {"name": "220", "use": "primary", "skip_for_medevac": True},
    {"name": "340", "use": "secondary"},
    {"name": "160", "use": "life"},
    {"name": "295", "use": "never"},
]
CENTRE: list[Line] = [
    {"name": "HOSP 1", "kind": "notification"},
    {"name": "HOSP 2", "kind": "command"},
    {"name": "HOSP 3", "use": "chosen", "note": "Stadium events"},
]


def _med_lines(plan: MedPlan, center: Center) -> list[Line]:
    lines: list[Line] = []
    for use, numbers in (("primary", plan.primary), ("secondary", plan.secondary), ("overflow", plan.overflow)):
        for position, number in enumerate(numbers, start=1):
            base = 463 + 0.025 * (number - 1)
            note = f"Base {base:.3f}, mobile {base + 5:.3f} MHz, tone {plan.tone} Hz"
            lines.append({"name": f"MED {number}", "use": use, "position": position, "note": note})
    lines.append({"name": "MED 4", "use": "never", "note": "Guard channel, regional tone 210.7 Hz"})
    lines.append({"name": f"MED {plan.dispatch}", "use": "never", "note": "Dispatch"})
    return lines


def _short_names(hospitals: list[Hospital]) -> list[str]:
    """Each one's first word, or more where that doesn't tell them apart."""
    options = [
        [hospital.name.split()[0][:LONGEST_SHORT_NAME] for hospital in hospitals],
        [hospital.name[:LONGEST_SHORT_NAME] for hospital in hospitals],
    ]
    numbered = [f"{hospital.name[:35]} {hospital.pk}" for hospital in hospitals]
    return next((names for names in options if len(set(names)) == len(names)), numbered)


def _direct_lines(center: Center) -> Iterator[Line]:
    """Each hospital of the center's county has two talkgroups of its own."""
    hospitals = list(Hospital.objects.filter(county__isnull=False, county=center.county_id, is_active=True))
    for hospital, name in zip(hospitals, _short_names(hospitals), strict=True):
        for level, priority in (("ALS", "high"), ("BLS", "low")):
            yield {"name": f"{name} {level}", "use": "direct", "hospital": hospital, "priority": priority}


def _york_lines(center: Center) -> list[Line]:
    return [*_med_lines(MED["york"], center), *_direct_lines(center)]


PLANS = {
    **{
        county: Plan(f"{county.title()} County: MED {plan.primary[0]} first", partial(_med_lines, plan), "MED 4")
        for county, plan in MED.items()
    },
    "york": Plan("York County: two talkgroups for each hospital, then MED 3", _york_lines, "MED 10"),
    "berks": Plan("Berks County: 220, then 340", lambda center: BERKS),
    "centre": Plan("Centre County: HOSP 1 for notifications, HOSP 2 for command", lambda center: CENTRE),
}
