"""What happens to trips with nobody asking: renaming, closing and erasing."""

from datetime import datetime, timedelta

from django.db.models import F, QuerySet

from dispatch import live
from dispatch.patching.models import Submission, Trip, TripMessage
from dispatch.patching.models.trips import REPORT
from dispatch.patching.services import trips
from portal.clock.rows import DueRows, if_any
from portal.live import topics
from portal.region.models import Region

UNFINISHED_AFTER = timedelta(hours=6)


def follow_roster() -> None:
    """Gives open trips their units' new names."""
    for trip in Trip.objects.filter(outcome="", unit__isnull=False).exclude(unit_name=F("unit__name")):
        trip = trips.locked(trip)
        assert trip.unit
        trip.unit_name = trip.unit.name
        trips.save(trip)


def close_forgotten(now: datetime) -> None:
    _finish_unmarked(now)
    _clear_unnoted(now)


def _open_since(moment: datetime) -> QuerySet[Trip]:
    return Trip.objects.filter(outcome="", started_at__lte=moment)


@if_any(_open_since, ago=UNFINISHED_AFTER)
def _finish_unmarked(now: datetime) -> None:
    """A trip that nobody finished mustn't count as a wait for ever."""
    rows = DueRows("Close forgotten trips", _open_since(now - UNFINISHED_AFTER), now)
    for trip in rows.ready:
        with rows.isolated(trip.pk), topics.atomic():
            trip = trips.locked(trip)
            if not trip.outcome:
                trips.finish(trip, None, Trip.Outcome.UNFINISHED, trip.started_at + UNFINISHED_AFTER)


def _not_coming_since(moment: datetime) -> QuerySet[Trip]:
    return Trip.objects.filter(unnoted=True, ended_at__lte=moment)


@if_any(_not_coming_since, ago=trips.NOT_COMING_SHOWN_FOR)
def _clear_unnoted(now: datetime) -> None:
    not_coming = _not_coming_since(now - trips.NOT_COMING_SHOWN_FOR)
    rows = DueRows("Clear trips that aren't coming", not_coming, now)
    for trip in rows.ready:
        with rows.isolated(trip.pk), topics.atomic():
            Trip.objects.filter(pk=trip.pk).update(unnoted=False)
            live.show(trip.hospital)


def erase_old_details(now: datetime) -> None:
    kept_for = timedelta(days=Region.current().retention_days)
    old = Trip.objects.filter(is_erased=False, started_at__lte=now - kept_for)
    if old.exists():
        Submission.objects.filter(patch__trip__in=old).delete()
        TripMessage.objects.filter(trip__in=old).delete()
        blank = Trip()
        old.update(is_erased=True, **{name: getattr(blank, name) for name in REPORT})
