from collections.abc import Mapping

from divert.models import Capacity
from divert.models.measures import FIRST_TWO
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


@topics.atomic()
def update(
    *, actor: User, hospital: Hospital, numbers: Mapping[str, float | None], notice: str, is_typed: bool = False
) -> Capacity:
    """Posts any measures together with the notice, and logs who did."""
    access.require(actor, hospital)
    locked_record(Hospital, hospital.pk)
    receipt = measures.post(sender=actor, hospital=hospital, numbers=numbers, notice=notice, is_typed=is_typed)
    first_two = {code: numbers.get(code) for code in FIRST_TWO}
    return Capacity.objects.create(actor=actor, hospital=hospital, at=receipt.at, notice=notice, **first_two)
