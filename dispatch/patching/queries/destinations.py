from dataclasses import dataclass
from datetime import datetime
from statistics import fmean
from urllib.parse import quote

from dispatch.patching.rules.destinations import Verdict, verdict
from divert.queries import board
from portal.region.models import County, Hospital
from portal.region.rules import miles

Position = tuple[float, float]
MOST_LISTED = 30


@dataclass
class Destination:
    status: board.Status
    verdict: Verdict
    miles: float | None
    # Whose medical command to call before going anywhere else.
    call: Hospital | None

    @property
    def directions(self) -> str:
        hospital = self.status.hospital
        where = "{},{}".format(*hospital.position) if hospital.position else f"{hospital} {hospital.address}"
        return f"https://www.google.com/maps/dir/?api=1&destination={quote(where)}"


def middle(county: County | None) -> Position | None:
    if county is None or county.position:
        return county.position if county else None
    sites = [hospital.position for hospital in county.hospital_set.all() if hospital.position]
    return (fmean(site[0] for site in sites), fmean(site[1] for site in sites)) if sites else None


def nearest(hospitals: list[Hospital], here: Position | None, county: County | None) -> list[Hospital]:
    """One with no position goes first if it is in the county, and last otherwise."""

    def distance(hospital: Hospital) -> float:
        away = miles(here, hospital.position)
        return away if away is not None else -1 if county and hospital.county_id == county.pk else float("inf")

    return sorted(hospitals, key=distance)


def destinations(need: str, here: Position | None, county: County | None, now: datetime) -> list[Destination]:
    here = here or middle(county)
    ordered = nearest(list(board.hospitals()), here, county)
    command = next((hospital for hospital in ordered if hospital.medical_command), None)
    if need == "trauma":
        ordered.sort(key=lambda hospital: not hospital.trauma_center)
    ordered = ordered[:MOST_LISTED]
    shown = {s.hospital: s for s in board.statuses(board.hospitals().filter(pk__in=[h.pk for h in ordered]), now)}
    found = []
    for hospital in filter(shown.__contains__, ordered):
        answer = verdict(shown[hospital], need)
        call = (hospital if hospital.medical_command else command) if answer.state in ("diverting", "ask") else None
        found.append(Destination(shown[hospital], answer, miles(here, hospital.position), call))
    return found
