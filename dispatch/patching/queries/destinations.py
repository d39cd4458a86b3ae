import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean
from typing import NamedTuple
from urllib.parse import quote, urlencode

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from divert.models import Divert, Need
from divert.queries import board
from divert.queries.verdicts import Verdict, every_verdict, is_suited, need_named, needs, verdict
from portal.core.prepared import prepared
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
    need: str = Need.GENERAL
    # Every need, so that a phone with no signal can show another's verdict.
    known_needs: Iterable[Need] = ()

    @property
    def every_verdict(self) -> str:
        return every_verdict(self.status, self.known_needs)

    @property
    def directions(self) -> str:
        hospital = self.status.hospital
        if hospital.position and not hospital.is_approximate:
            latitude, longitude = hospital.position
            where = f"{latitude},{longitude}"
        else:
            where = f"{hospital} {hospital.address} {hospital.zip_code}".strip()
        return f"https://www.google.com/maps/dir/?api=1&destination={quote(where)}"

    @property
    def patch_query(self) -> str:
        """The query string that fills in a request for a patch to this hospital."""
        hospital = self.status.hospital
        query = {"hospital": hospital.slug, "need": self.need}
        if self.call:
            query["kind"] = "command"
            if self.call != hospital:
                query["command_hospital"] = self.call.slug
        return urlencode(query)


def middle(county: County | None) -> Position | None:
    if county is None:
        return None
    if county.position:
        return county.position
    sites = [hospital.position for hospital in county.hospital_set.all() if hospital.position]
    if not sites:
        return None
    return fmean(latitude for latitude, _ in sites), fmean(longitude for _, longitude in sites)


class Site(NamedTuple):
    """Where a hospital is. Ranking hundreds of these is far quicker than loading the hospitals."""

    pk: int
    position: Position | None
    county_id: int | None
    trauma_center: bool


def sites() -> list[Site]:
    found = []
    rows = board.hospitals().values_list(
        "pk", Coalesce("latitude", "zip_latitude"), Coalesce("longitude", "zip_longitude"), "county", "trauma_center"
    )
    for pk, latitude, longitude, county_id, trauma_center in rows:
        position = None if latitude is None or longitude is None else (latitude, longitude)
        found.append(Site(pk, position, county_id, trauma_center))
    return found


def _distance(place: Hospital | Site, here: Position | None, county_id: int | None) -> float:
    """A hospital with no position goes first if it is in the county, and last otherwise."""
    away = miles(here, place.position)
    if away is not None:
        return away
    if county_id and place.county_id == county_id:
        return -1
    return math.inf


def nearest_sites(sites: Iterable[Site], here: Position | None, county_id: int | None) -> list[Site]:
    return sorted(sites, key=lambda site: _distance(site, here, county_id))


def nearest(hospitals: list[Hospital], here: Position | None, county: County | None) -> list[Hospital]:
    county_id = county.pk if county else None
    return sorted(hospitals, key=lambda hospital: _distance(hospital, here, county_id))


def statuses_of(hospitals: list[Hospital], now: datetime) -> dict[Hospital, board.Status]:
    found = board.statuses_by_id([hospital.pk for hospital in hospitals], now)
    return {status.hospital: status for status in found if status.hospital.is_active}


@dataclass
class Listing:
    destinations: list[Destination]
    # Whom to call about a hospital that gives no medical command.
    nearest_command: Hospital | None = None
    need: Need | None = None
    # Where distances are from.
    here: Position | None = None
    # How many suitable hospitals have no position, and so may be nearer than any listed.
    unplaced: int = 0
    known_needs: Iterable[Need] = ()

    @property
    def unrecorded(self) -> list[Need]:
        """The needs whose capability no hospital has on record."""
        return [need for need in self.known_needs if need.requires and not need.filters]

    @property
    def has_distances(self) -> bool:
        return any(each.miles is not None for each in self.destinations)


def destination(
    status: board.Status,
    need: Need,
    nearest_command: Hospital | None,
    here: Position | None,
    known: Iterable[Need] = (),
) -> Destination:
    hospital = status.hospital
    answer = verdict(status, need)
    call = None
    if answer.needs_command:
        call = hospital if hospital.medical_command else nearest_command
    return Destination(status, answer, miles(here, hospital.position), call, need.code, known)


@prepared
def _on_the_board() -> QuerySet[Hospital]:
    return board.hospitals()


@prepared
def _closed(now: datetime) -> QuerySet[Divert, int]:
    return board.active(now).filter(closes=True).values_list("hospital", flat=True)


def listing(need: str, here: Position | None, county: County | None, now: datetime) -> Listing:
    known = needs()
    wanted = known.get(need) or need_named(need)
    here = here or middle(county)
    ordered = nearest(_on_the_board(), here, county)
    closed = set(_closed(now))
    nearest_command = next((each for each in ordered if each.medical_command and each.pk not in closed), None)
    unplaced = sum(each.position is None and is_suited(each, wanted) for each in ordered)
    ordered = sorted(ordered, key=lambda each: (not is_suited(each, wanted), each.pk in closed))[:MOST_LISTED]
    statuses = statuses_of(ordered, now)
    # One that isn't among them has just left the board.
    found = [
        destination(statuses[each], wanted, nearest_command, here, known.values())
        for each in ordered
        if each in statuses
    ]
    return Listing(found, nearest_command, wanted, here, unplaced, known.values())


def destinations(need: str, here: Position | None, county: County | None, now: datetime) -> list[Destination]:
    return listing(need, here, county, now).destinations
