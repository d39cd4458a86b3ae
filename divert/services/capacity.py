from divert.models import Capacity
from divert.queries import board
from portal.accounts import access
from portal.accounts.models import User
from portal.live import topics
from portal.region.models import Hospital


@topics.atomic()
def post(
    *, actor: User, hospital: Hospital, free_beds: int | None = None, waiting: int | None = None, notice: str = ""
) -> Capacity:
    """Replaces what the hospital last posted. Posting nothing clears it."""
    access.require(actor, hospital)
    Hospital.objects.select_for_update(no_key=True).get(pk=hospital.pk)
    topics.touch(board.notes_topic(hospital.pk))
    return Capacity.objects.create(actor=actor, hospital=hospital, free_beds=free_beds, waiting=waiting, notice=notice)
