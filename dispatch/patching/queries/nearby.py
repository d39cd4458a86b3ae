"""The hospitals that a center's crews might go to."""

from datetime import datetime

from dispatch.patching.queries.destinations import Position, middle, nearest
from divert.queries import board
from portal.region.models import Center

NEAREST = 3


class Nearby:
    """The hospitals that a center's crews might go to."""

    def __init__(self, center: Center, now: datetime) -> None:
        self.county, self.middle = center.county, middle(center.county)
        ordered = nearest(list(board.hospitals()), self.middle, center.county)
        chosen = [*ordered[:40], *[hospital for hospital in ordered if hospital.trauma_center][:5]]
        shown = board.statuses(board.hospitals().filter(pk__in=[hospital.pk for hospital in chosen]), now)
        self.statuses = {status.hospital: status for status in shown}

    def nearest_to(self, position: Position | None) -> list[board.Status]:
        return [self.statuses[each] for each in nearest(list(self.statuses), position or self.middle, self.county)]

    def around(self, position: Position | None) -> list[board.Status]:
        """The county's hospitals, the nearest three, the nearest trauma center, and any that could be anywhere."""
        ordered = [status.hospital for status in self.nearest_to(position)]
        trauma = next((hospital for hospital in ordered if hospital.trauma_center), None)
        near = {*ordered[:NEAREST], trauma, *(each for each in ordered if self.county and each.county == self.county)}
        near |= {hospital for hospital in ordered if not hospital.county_id and not hospital.position}
        return [self.statuses[hospital] for hospital in ordered if hospital in near or not self.county]

    def advisory(self, position: Position | None) -> str:
        around = sorted(self.around(position), key=lambda status: status.hospital.name)
        return " ".join(f"{status.hospital} is on {status.for_crews}." for status in around if status.for_crews)
