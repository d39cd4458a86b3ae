"""Adds a large batch to its incidents one at a time, so that it doesn't keep people from writing.

The batch is first accepted whole, in one short transaction. From then on it will be stored, whatever happens to the
request that brought it.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from dispatch.incidents.models import WaitingEvent
from dispatch.incidents.services import record
from dispatch.units.models import CenterSetup
from portal.clock.rows import DueRows, if_any
from portal.live import topics
from portal.region.models import Center

# By then, the request that brought a batch has surely been cut off.
ABANDONED_AFTER = timedelta(seconds=30)
MOST_IN_A_SWEEP = 200


def add_to_incident(center: Center, number: str) -> None:
    with topics.atomic():
        CenterSetup.locked(center)
        waiting = WaitingEvent.objects.filter(center=center, incident_number=number)
        events = list(waiting)
        if not events:
            return
        digests = {event.key: event.digest for event in events}
        record.store(record.locked(center, number), [event.as_event() for event in events], digests)
        waiting.delete()


def _accepted_by(moment: datetime) -> QuerySet[WaitingEvent]:
    return WaitingEvent.objects.filter(accepted_at__lte=moment)


def _due(accepted_by: datetime, now: datetime) -> DueRows[WaitingEvent]:
    waiting = _accepted_by(accepted_by).select_related("center")
    return DueRows("Finish CAD batches that were cut off", waiting, now)


def _finish(rows: DueRows[WaitingEvent], events: Iterable[WaitingEvent]) -> None:
    for event in events:
        with rows.isolated(event.pk):
            add_to_incident(event.center, event.incident_number)


@if_any(_accepted_by, ago=ABANDONED_AFTER)
def finish_abandoned(now: datetime) -> None:
    rows = _due(now - ABANDONED_AFTER, now)
    _finish(rows, rows.ready[:MOST_IN_A_SWEEP])


def finish_before_serving() -> None:
    """After a crash, nobody sees half of a batch."""
    now = timezone.now()
    rows = _due(now, now)
    _finish(rows, rows.ready)
