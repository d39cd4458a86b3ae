"""The hospitals that a center's crews might go to."""

from collections.abc import Callable, Iterable
from datetime import datetime
from functools import cached_property, lru_cache, partial

from dispatch.patching.queries.destinations import Position, Site, middle, nearest_sites, sites
from divert.queries import board
from portal.region.models import Center, Hospital
from portal.screens.memory import NO_MEMORY, Memory

NEAREST = 3
# How many are read from the board, nearest to the county's middle first.
MOST_HOSPITALS = 40
MOST_TRAUMA_CENTERS = 5


def _by_name(status: board.Status) -> tuple[str, str]:
    return status.hospital.name.lower(), status.hospital.slug


def _candidates(center: Center) -> tuple[Position | None, dict[int, Site]]:
    """The county's middle, and the hospitals nearest to it."""
    here = middle(center.county)
    ordered = nearest_sites(sites(), here, center.county_id)
    trauma_centers = [site for site in ordered if site.trauma_center]
    return here, {site.pk: site for site in [*ordered[:MOST_HOSPITALS], *trauma_centers[:MOST_TRAUMA_CENTERS]]}


class Nearby:
    def __init__(self, center: Center, now: datetime, memory: Memory = NO_MEMORY) -> None:
        self.county = center.county
        self.county_id = center.county_id
        self.middle, chosen = memory.public.kept(("sites", center.pk), [], lambda: _candidates(center))
        found = sorted(board.kept_statuses(chosen, now, memory), key=_by_name)
        self._by_id = {status.hospital.pk: status for status in found}
        self._sites = tuple(chosen[pk] for pk in self._by_id)
        self._around = _finder(self._sites, self.county_id)

    @cached_property
    def statuses(self) -> dict[Hospital, board.Status]:
        return {status.hospital: status for status in self._by_id.values()}

    @property
    def topics(self) -> list[str]:
        return [board.topic(pk) for pk in self._by_id]

    def nearest_to(self, position: Position | None) -> list[board.Status]:
        return [self._by_id[site.pk] for site in nearest_sites(self._sites, position or self.middle, self.county_id)]

    def around(self, position: Position | None) -> list[board.Status]:
        """Gives the county's hospitals, the nearest three, the nearest trauma center, and any with no known place."""
        return [self._by_id[pk] for pk in self._around(position or self.middle)]

    def ids_around(self, positions: Iterable[Position | None]) -> set[int]:
        return set().union(*(self._around(position or self.middle) for position in positions))

    @cached_property
    def _diverting(self) -> dict[int, str]:
        """A sentence for each hospital whose diverts matter to crews, in the order of their names."""
        diverting = [status for status in self._by_id.values() if status.diverts and status.for_crews]
        return {status.hospital.pk: f"{status.hospital} is on {status.for_crews}." for status in diverting}

    def diverts_around(self, position: Position | None, also: int | None = None) -> list[str]:
        """`also` is a hospital that counts wherever it is."""
        if not self._diverting:
            return []
        around = self._around(position or self.middle)
        return [sentence for pk, sentence in self._diverting.items() if pk in around or pk == also]

    def advisory(self, position: Position | None) -> str:
        return " ".join(self.diverts_around(position))

    def back_open(self, told: str) -> list[str]:
        """A sentence for each hospital that an earlier advisory named, and that is no longer diverting."""
        if not told:
            return []
        opened = [status.hospital for pk, status in self._by_id.items() if pk not in self._diverting]
        sentences = f". {told}"
        return [f"{hospital}'s diverts have ended." for hospital in opened if f". {hospital} is on " in sentences]


def nearby_of(center: Center, now: datetime, memory: Memory) -> Nearby:
    return memory.public.kept(("nearby", center.pk), lambda nearby: nearby.topics, lambda: Nearby(center, now, memory))


@lru_cache(maxsize=64)
def _finder(sites: tuple[Site, ...], county_id: int | None) -> Callable[[Position | None], list[int]]:
    """A console asks what is around each open incident at every drawing, and the answer seldom changes."""
    return lru_cache(maxsize=2000)(partial(_around, sites, county_id))


def _around(sites: tuple[Site, ...], county_id: int | None, position: Position | None) -> list[int]:
    ordered = nearest_sites(sites, position, county_id)
    if not county_id:
        return [site.pk for site in ordered]
    trauma_centers = [site for site in ordered if site.trauma_center]
    near = {*ordered[:NEAREST], *trauma_centers[:1]}
    return [site.pk for site in ordered if site in near or site.county_id == county_id or _could_be_anywhere(site)]


def _could_be_anywhere(site: Site) -> bool:
    return not site.county_id and not site.position
