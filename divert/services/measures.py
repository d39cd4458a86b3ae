"""Takes a hospital's numbers, from its staff or its own systems."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone

from divert.models import Feed, Load, Measure, Reading
from divert.queries import board
from divert.queries.load import ANSWERS, Gauge, due_topic, open_roll_call
from divert.rules import trails
from divert.rules.load import NEDOCS, OCCUPANCY, Stored, confirmable
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.core.prepared import first, prepared
from portal.live import topics
from portal.region.models import Hospital

CLOCKS_DIFFER_BY = timedelta(minutes=1)
EARLIEST = datetime(2000, 1, 1, tzinfo=UTC)
# A program's first reading in each stretch of this length is kept this long. Any other is kept for two days.
THINNING = [(timedelta(hours=6), timedelta(days=3 * 365)), (timedelta(hours=1), timedelta(days=70))]
KEEP_ALL = timedelta(days=2)
# Staff who post again this soon are putting a slip right. A program does so by sending the same time again.
CORRECTED_WITHIN = timedelta(minutes=5)
# A reading's figures that reports draw.
DRAWN = ("occupancy", "nedocs", "waiting")

# For each measure's code, its number, or None to clear it.
Numbers = Mapping[str, object]


@dataclass(frozen=True)
class Receipt:
    at: datetime
    stored: list[str]
    # These went only into the history, since a newer number is already here.
    late: list[str]
    unknown: list[str]


def check(measure: Measure, value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        raise Refused(f"{measure} must be a number.", measure.code)
    least = 1 if measure.is_total else 0
    if not least <= value <= measure.most:
        raise Refused(f"{measure} must be from {least} to {measure.most:,}.", measure.code)
    if value == math.floor(value):
        return int(value)
    if not measure.has_decimals:
        raise Refused(f"{measure} must be a whole number.", measure.code)
    return round(value, 2)


def _time(at: datetime | None, now: datetime) -> datetime:
    if at is None:
        return now
    if at > now + CLOCKS_DIFFER_BY:
        raise Refused("That time is in the future. Check the sender's clock, and the time's offset.", "at")
    if at < EARLIEST:
        raise Refused("That time is too long ago.", "at")
    return min(at, now)


def _as_first_taken(at: datetime, claimed_at: datetime | None, sender: User | Feed) -> datetime:
    """A report from a fast clock is taken as of its arrival. Sent again, it mustn't become newer than it was."""
    if not isinstance(sender, Feed) or claimed_at is None or claimed_at != sender.heard_at:
        return at
    times = _times_sent(sender.hospital_id, sender.pk, claimed_at - CLOCKS_DIFFER_BY, claimed_at + timedelta.resolution)
    return max(times, default=at)


@prepared
def _locked_loads(hospital: Hospital) -> QuerySet[Load]:
    return Load.objects.select_for_update().filter(hospital=hospital)


def locked_load_if_any(hospital: Hospital) -> Load | None:
    return first(_locked_loads(hospital))


def locked_load(hospital: Hospital) -> Load:
    if found := locked_load_if_any(hospital):
        return found
    loads = Load.objects.select_for_update()
    return loads.get_or_create(hospital=hospital, defaults={"watched_since": timezone.now()})[0]


@topics.atomic()
def post(
    *,
    sender: User | Feed,
    hospital: Hospital,
    numbers: Numbers,
    at: datetime | None = None,
    notice: str | None = None,
    is_typed: bool = False,
) -> Receipt:
    """All of it is stored, or none. Measures that it doesn't name stay as they are."""
    require_may_post(sender, hospital)
    load = locked_load(hospital)
    return store(load, Gauge(timezone.now()), sender=sender, numbers=numbers, at=at, notice=notice, is_typed=is_typed)


def store(
    load: Load,
    gauge: Gauge,
    *,
    sender: User | Feed,
    numbers: Numbers,
    at: datetime | None = None,
    notice: str | None = None,
    is_typed: bool = False,
) -> Receipt:
    """For a caller that has checked the sender and locked the load."""
    claimed_at = at
    at = _as_first_taken(_time(at, gauge.now), claimed_at, sender)
    known = {code: check(gauge.measures[code], value) for code, value in numbers.items() if code in gauge.measures}
    unknown = [code for code in numbers if code not in known]
    if not known and notice is None:
        raise _nothing_to_store(gauge, unknown)

    sent = {code: _as_stored(value, at, sender) for code, value in known.items()}
    newest = {code: each for code, each in sent.items() if each.seconds >= load.stored(code).seconds}
    late = [code for code in sent if code not in newest]
    reported = {code: value for code, value in known.items() if value is not None}
    is_new_reading = bool(reported) and (is_typed or not _is_repeat(load, reported, at, sender))
    corrects_from = at - CORRECTED_WITHIN if is_typed else at
    may_correct = any(load.stored(code).seconds >= corrects_from.timestamp() for code in reported)

    _store_newest(gauge, load, newest)
    if notice is not None:
        load.notice = notice
        load.notice_at = at
    if is_new_reading:
        reading = _reading(gauge, load, reported, at, sender)
        reading.keep_until = None if is_typed else _keep_until(reading)
        if may_correct:
            _take_place_of_earlier(reading, corrects_from)
        _add_to_history(gauge, load, reading)
        _answer_roll_call(gauge, load, reported, at)
    plan_reminder(load, gauge)
    load.save()
    if isinstance(sender, Feed):
        _note_heard(sender, claimed_at or at, gauge.now)
    topics.touch(board.notes_topic(load.pk))
    return Receipt(at, list(newest), late, unknown)


@topics.atomic()
def confirm(*, actor: User, hospital: Hospital) -> None:
    """No change: posts the numbers that staff typed again, as of now."""
    access.require(actor, hospital)
    figures = Gauge(timezone.now()).figures(locked_load(hospital))
    numbers = {code: each.value for code, each in confirmable(figures).items()}
    if not numbers:
        raise Refused("There is no typed number to confirm. Post your numbers instead.")
    post(sender=actor, hospital=hospital, numbers=numbers, is_typed=True)


def require_may_post(sender: User | Feed, hospital: Hospital) -> None:
    if isinstance(sender, User):
        access.require(sender, hospital)
    elif sender.hospital_id != hospital.pk:
        raise PermissionDenied("That token is another hospital's.")


def _nothing_to_store(gauge: Gauge, unknown: list[str]) -> Refused:
    why = f"None of these is a measure in use here: {', '.join(unknown)[:500]}." if unknown else "It has no number."
    return Refused(f"{why} The measures are: {', '.join(gauge.measures)}.")


def _as_stored(value: float | None, at: datetime, sender: User | Feed) -> Stored:
    if isinstance(sender, Feed):
        return Stored(value, at.timestamp(), feed_minutes=sender.quiet_minutes, feed_id=sender.pk)
    return Stored(value, at.timestamp())


def _source(sender: User | Feed) -> int:
    return sender.pk if isinstance(sender, Feed) else 0


def _is_repeat(load: Load, reported: dict[str, float], at: datetime, sender: User | Feed) -> bool:
    """Whether the history already has this report. The usual one is newer than all that stands, and needs no query."""
    if any(load.stored(code).seconds < at.timestamp() for code in reported):
        return False
    same_moment = Reading.objects.filter(hospital=load.pk, at=at, source=_source(sender))
    kept: dict[str, float] = {}
    for values in same_moment.order_by("pk").values_list("values", flat=True):
        kept |= values
    return reported.items() <= kept.items()


def _store_newest(gauge: Gauge, load: Load, newest: dict[str, Stored]) -> None:
    for code, stored in newest.items():
        earlier = load.stored(code)
        load.latest[code] = stored.after(earlier)
        # Staff aren't reminded of a feed's numbers, so one that follows another needn't wake their screens.
        stays_fed = earlier.is_fed and stored.is_fed
        if gauge.measures[code].due_minutes and not stays_fed:
            topics.touch(due_topic(load.pk))


def _take_place_of_earlier(reading: Reading, since: datetime) -> None:
    """The corrected readings keep what was posted, but leave the reports."""
    earlier = Reading.objects.filter(hospital=reading.hospital_id, source=reading.source, at__range=(since, reading.at))
    earlier.update(**{name: None for name in DRAWN if getattr(reading, name) is not None})
    if reading.keep_until:
        reading.keep_until = max([reading.keep_until, *filter(None, earlier.values_list("keep_until", flat=True))])


def _add_to_history(gauge: Gauge, load: Load, reading: Reading) -> None:
    reading.save()
    load.trail = trails.with_point(load.trail, gauge.headline, getattr(reading, gauge.headline), reading.at, gauge.now)


def _reading(gauge: Gauge, load: Load, reported: dict[str, float], at: datetime, sender: User | Feed) -> Reading:
    """A reading's scores take nothing from a later report, bed totals aside."""
    then = {code: load.stored(code) for code in gauge.measures if _was_known(gauge, load, code, at)}
    then |= {code: Stored(value, at.timestamp()) for code, value in reported.items()}
    figures = gauge.figures(Load(latest=then))
    scores = gauge.scores(figures, at)
    return Reading(
        hospital_id=load.pk,
        at=at,
        values=reported,
        occupancy=scores[OCCUPANCY].value if OCCUPANCY in scores else None,
        nedocs=scores[NEDOCS].value if NEDOCS in scores else None,
        waiting=reported.get("waiting"),
        actor=sender if isinstance(sender, User) else None,
        source=_source(sender),
    )


def _was_known(gauge: Gauge, load: Load, code: str, at: datetime) -> bool:
    return load.stored(code).seconds <= at.timestamp() or gauge.measures[code].is_total


@prepared
def _times_sent(hospital_id: int, source: int, start: datetime, end: datetime) -> QuerySet[Reading, datetime]:
    same_sender = Reading.objects.filter(hospital=hospital_id, source=source)
    return same_sender.filter(at__gte=start, at__lt=end).values_list("at", flat=True)


def _keep_until(reading: Reading) -> datetime:
    """Deciding this now makes thinning no more than deleting what is due."""
    longest, _ = THINNING[0]
    start = EARLIEST + (reading.at - EARLIEST) // longest * longest
    times = _times_sent(reading.hospital_id, reading.source, start, start + longest)
    for stretch, kept_for in THINNING:
        if not any((at - start) // stretch == (reading.at - start) // stretch for at in times):
            return reading.at + kept_for
    return reading.at + KEEP_ALL


def _answer_roll_call(gauge: Gauge, load: Load, reported: dict[str, float], at: datetime) -> None:
    """A bed total says nothing of how full the ED is now, so it is no answer."""
    if all(gauge.measures[code].is_total for code in reported):
        return
    call = open_roll_call(gauge.now)
    if call and load.answered_id != call.pk and at >= call.at:
        load.answered = call
        load.answered_at = gauge.now
        topics.touch(ANSWERS, due_topic(load.pk))


def plan_reminder(load: Load, gauge: Gauge) -> None:
    """A hospital is reminded once of each lapse. The caller saves it."""
    due = gauge.due_times(load).values()
    load.remind_at = min((at for at in due if load.reminded_at is None or at > load.reminded_at), default=None)


def _note_heard(feed: Feed, at: datetime, now: datetime) -> None:
    """A feed that keeps sending one old report is as quiet as one that sends nothing."""
    feed.refresh_from_db(fields=["heard_at", "tell_at"])
    if feed.heard_at and feed.heard_at >= at:
        return
    was_quiet = feed.heard_at is not None and feed.tell_at is None
    feed.heard_at = at
    quiet_from = at + timedelta(minutes=feed.quiet_minutes)
    feed.tell_at = None if was_quiet and quiet_from <= now else quiet_from
    feed.save(update_fields=["heard_at", "tell_at"])
