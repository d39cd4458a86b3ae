from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from django.utils import timezone

from divert.models import Capacity, Load
from divert.models.measures import FIRST_TWO
from divert.queries.load import Gauge
from divert.services import measures
from portal.accounts import access
from portal.accounts.models import User
from portal.core.prepared.records import locked_record
from portal.live import topics
from portal.region.models import Hospital


def post(
    *, actor: User, hospital: Hospital, free_beds: int | None = None, waiting: int | None = None, notice: str = ""
) -> Capacity:
    """Replaces the first two measures and the notice. Posting nothing clears them."""
    return update(actor=actor, hospital=hospital, numbers={"free_beds": free_beds, "waiting": waiting}, notice=notice)


def update(
    *, actor: User, hospital: Hospital, numbers: Mapping[str, float | None], notice: str, is_typed: bool = False
) -> Capacity:
    """Posts any measures together with the notice, and logs who did."""
    with posting(actor=actor, hospital=hospital) as turn:
        return turn.store(numbers, notice, is_typed=is_typed)


@dataclass(frozen=True)
class Posting:
    """One turn at a hospital's numbers, with them locked."""

    actor: User
    hospital: Hospital
    load: Load | None
    gauge: Gauge

    def store(self, numbers: Mapping[str, float | None], notice: str, *, is_typed: bool) -> Capacity:
        load = self.load or measures.locked_load(self.hospital)
        receipt = measures.store(load, self.gauge, sender=self.actor, numbers=numbers, notice=notice, is_typed=is_typed)
        first_two = {code: numbers.get(code) for code in FIRST_TWO}
        return Capacity.objects.create(
            actor=self.actor, hospital=self.hospital, at=receipt.at, notice=notice, **first_two
        )


@contextmanager
def posting(*, actor: User, hospital: Hospital) -> Iterator[Posting]:
    """The transaction in which a form is checked against the numbers as they stand, and then stored."""
    access.require(actor, hospital)
    with topics.atomic():
        locked_record(Hospital, hospital.pk)
        load = measures.locked_load_if_any(hospital)
        yield Posting(actor, hospital, load, Gauge(timezone.now()))
