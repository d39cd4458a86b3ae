"""The hospitals that a center's crews might go to."""

from datetime import datetime

from dispatch.patching.queries.destinations import Position, middle, nearest, statuses_of
from divert.queries import board
from portal.region.models import Center, Hospital

NEAREST = 3
# How many are read from the board, nearest to the county's middle first.
MOST_HOSPITALS = 40
MOST_TRAUMA_CENTERS = 5


class Nearby:
    def __init__(self, center: Center, now: datetime) -> None:
        self.county = center.county
        self.middle = middle(center.county)
        ordered = nearest(list(board.hospitals()), self.middle, center.county)
        trauma_centers = [hospital for hospital in ordered if hospital.trauma_center]
        self.statuses = statuses_of(ordered[:MOST_HOSPITALS] + trauma_centers[:MOST_TRAUMA_CENTERS], now)

    def nearest_to(self, position: Position | None) -> list[board.Status]:
        ordered = nearest(list(self.statuses), position or self.middle, self.county)
        return [self.statuses[hospital] for hospital in ordered]

    def around(self, position: Position | None) -> list[board.Status]:
        """Gives the county's hospitals, the nearest three, the nearest trauma center, and any with no known place."""
        statuses = self.nearest_to(position)
        if not self.county:
            return statuses
        ordered = [status.hospital for status in statuses]
        trauma_centers = [hospital for hospital in ordered if hospital.trauma_center]
        near = {*ordered[:NEAREST], *trauma_centers[:1]}
        near |= {hospital for hospital in ordered if hospital.county == self.county or _could_be_anywhere(hospital)}
        return [status for status in statuses if status.hospital in near]

    def advisory(self, position: Position | None) -> str:
        around = sorted(self.around(position), key=lambda status: status.hospital.name)
        return " ".join(f"{status.hospital} is on {status.for_crews}." for status in around if status.for_crews)


def _could_be_anywhere(hospital: Hospital) -> bool:
    return not hospital.county_id and not hospital.position
