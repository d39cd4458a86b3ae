"""Tells a crew's devices when the verdict for its patient changes en route.

The sweep does it, since a verdict changes in many ways: a divert, its expiry, an overload, an edit to the policy.
"""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from dispatch.patching import notifications
from dispatch.patching.models import Trip
from dispatch.patching.queries.cards import doubtful_diverts
from dispatch.patching.services import trips
from divert.models import Need
from divert.queries import board
from divert.queries.verdicts import needs, verdict
from portal.alerts.devices import are_any_following
from portal.clock.rows import DueRows
from portal.core.prepared import prepared
from portal.live import topics
from portal.screens.memory import NO_MEMORY


def _on_the_way() -> QuerySet[Trip]:
    coming = Trip.objects.filter(outcome="", arrived_at=None, is_left_behind=False, unit__isnull=False)
    return coming.exclude(verdict_then="")


@prepared
def _last_known() -> QuerySet[Trip, tuple[Any, ...]]:
    return _on_the_way().values_list("pk", "hospital", "need", "verdict_then", "verdict_told")


def _changed(now: datetime) -> list[int]:
    coming = _last_known()
    if not coming:
        return []
    found = board.kept_statuses({hospital_id for _, hospital_id, *_ in coming}, now, NO_MEMORY)
    statuses = {status.hospital.pk: status for status in found}
    known = needs()
    return [
        pk
        for pk, hospital_id, need, then, told in coming
        if hospital_id in statuses
        and verdict(statuses[hospital_id], known[need or Need.GENERAL]).state != (told or then)
    ]


def tell_crews(now: datetime) -> None:
    changed = _changed(now) if are_any_following(now) else []
    if not changed:
        return
    rows = DueRows("Tell crews of new verdicts", _on_the_way().filter(pk__in=changed), now)
    for trip in rows.ready:
        with rows.isolated(trip.pk), topics.atomic():
            _tell(trips.locked(trip), now)


def _tell(trip: Trip, now: datetime) -> None:
    status = board.status(trip.hospital, now)
    answer = verdict(status, trip.judged_as)
    if answer.state != (trip.verdict_told or trip.verdict_then):
        Trip.objects.filter(pk=trip.pk).update(verdict_told=answer.state)
        notifications.verdict_changed(trip, answer, doubtful_diverts(trip, status))
