"""Corrections to the record: entries from a paper log, and voiding."""

from datetime import datetime, timedelta

from django.utils import timezone

from divert.models import Divert, DivertEvent, DivertType
from divert.services import status
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Hospital


def check_past(start: datetime, end: datetime) -> None:
    """A past divert may be longer than its type's limit, and may overlap others."""
    if end < start:
        raise Refused("The end is before the start.", "end")
    if end > timezone.now():
        raise Refused("The end is in the future. A divert that is still on belongs on the board.", "end")


def past_divert(hospital: Hospital, type: DivertType, start: datetime, end: datetime, **fields: object) -> Divert:
    times = {"started_at": start, "expires_at": end, "ends_at": end}
    return Divert(hospital=hospital, type=type, outcome=Divert.Outcome.UNKNOWN, **times, **fields)


@topics.atomic()
def enter_late(
    *,
    actor: User,
    hospital: Hospital,
    type: DivertType,
    start: datetime,
    end: datetime,
    reason: str = "",
    phoned_in_by: str = "",
) -> Divert:
    access.require(actor, hospital, manager=True)
    Hospital.objects.select_for_update(no_key=True).get(pk=hospital.pk)
    status.require_eligible(hospital, type)
    check_past(start, end)
    if end - start > timedelta(days=7):
        raise Refused("That is over a week. Check the dates, or enter it in parts.", "end")
    divert = past_divert(hospital, type, start, end, source="late", reason=reason, declared_by=actor)
    if hospital.diverts.filter(type=type, started_at=start, ends_at=end, is_void=False).exists():
        raise Conflict("That divert is already in the log.")
    divert.save()
    DivertEvent.objects.create(
        divert=divert,
        hospital=hospital,
        kind="entered",
        at=start,
        actor=actor,
        expires_at=end,
        reason=reason,
        phoned_in_by=phoned_in_by,
    )
    return divert


@topics.atomic()
def void(*, actor: User, divert: Divert, reason: str) -> None:
    access.require(actor, divert.hospital, manager=True)
    with status.changing(divert.hospital, actor) as change:
        divert = Divert.objects.get(pk=divert.pk)
        if divert.is_void:
            raise Conflict("That entry is already void.")
        if not divert.outcome:
            change.close(divert, DivertEvent.Kind.ENDED)
        divert.is_void = True
        change.log(divert, DivertEvent.Kind.VOIDED, reason)
