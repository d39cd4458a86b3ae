"""Changes to a hospital's status. Each locks the hospital, and logs in the same transaction."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.utils import timezone

from divert import alerts, rules
from divert.models import Divert, DivertEvent, DivertType
from divert.queries import board
from divert.services import overload
from portal.accounts import access
from portal.accounts.models import User
from portal.clock.rows import DueRows
from portal.core.errors import Conflict, Refused
from portal.core.formats import clock
from portal.live import topics
from portal.region.models import Hospital

Kind = DivertEvent.Kind


class Overtaken(Conflict):
    """Someone changed the status after the page was loaded."""


@dataclass(frozen=True)
class Asked:
    """The details of a declaration or a renewal."""

    minutes: int | None
    mode: str = "add"
    reason: str = ""
    authorized_by: str = ""

    def was_done_by(self, events: list[DivertEvent], active: Collection[str]) -> bool:
        """Whether the events of one action did just this. `active` are the types that it left."""
        last = events[-1]
        length = last.divert.type.limit if self.minutes is None else timedelta(minutes=self.minutes)
        # The log doesn't hold the mode, but it shows in what became of the other diverts.
        if self.mode == "replace":
            same_mode = set(active) <= {last.divert.type.code}
        else:
            same_mode = not any(event.kind == Kind.REPLACED for event in events)
        same_notes = last.reason == self.reason and last.authorized_by == self.authorized_by
        return last.duration == length and same_mode and same_notes


@dataclass
class Change:
    """One turn at a hospital's status, with its row locked."""

    hospital: Hospital
    actor: User | None
    now: datetime
    phoned_in_by: str = ""
    active: dict[str, Divert] = field(default_factory=dict)
    events: list[DivertEvent] = field(default_factory=list)

    def log(self, divert: Divert, kind: str, reason: str = "", authorized_by: str = "") -> None:
        divert.remind_at = divert.warn_from if not divert.outcome and divert.warn_from > self.now else None
        divert.save()
        event = DivertEvent(divert=divert, hospital=self.hospital, kind=kind, expires_at=divert.expires_at)
        if kind == Kind.EXPIRED:
            event.at = divert.expires_at
        else:
            event.at = self.now
            event.actor = self.actor
            event.phoned_in_by = self.phoned_in_by
            event.reason = reason
            event.authorized_by = authorized_by
        event.save()
        self.events.append(event)
        alerts.announce(event)
        topics.touch(board.topic(self.hospital.pk))

    def close(self, divert: Divert, outcome: str) -> None:
        divert.outcome = outcome
        divert.slot = None
        divert.ends_at = max(divert.started_at, min(self.now, divert.expires_at))
        self.active.pop(divert.type.code, None)
        self.log(divert, outcome)

    def extend(self, divert: Divert, minutes: int | None, **notes: str) -> None:
        divert.expires_at = divert.ends_at = rules.expiry(self.now, divert.type.limit, minutes)
        divert.renewals += 1
        self.log(divert, Kind.RENEWED, **notes)

    def repeats(self, seen: int | None, code: str, kinds: list[Kind], asked: Asked | None = None) -> Divert | None:
        """The divert, if this is the second half of a double click. Refuses if anything else has changed."""
        since = [] if seen is None else list(board.changes_by_people(self.hospital).filter(pk__gt=seen))
        if not since:
            return None
        last = since[-1]
        one_action = all(event.actor == self.actor and event.at == last.at for event in since)
        just_now = (self.now - last.at).total_seconds() < 30
        same_action = last.divert.type.code == code and last.kind in kinds and last.phoned_in_by == self.phoned_in_by
        same_details = asked is None or asked.was_done_by(since, self.active)
        if one_action and just_now and same_action and same_details:
            return last.divert
        raise Overtaken(
            f"Nothing was changed: {last.actor} {last.kind} the {last.divert.type} divert at {clock(last.at)}, "
            "after this page was loaded. Check the status, then try again if you still need to."
        )

    def find(self, code: str, advice: str = "") -> Divert:
        if code not in self.active:
            name = board.divert_type(code)
            raise Conflict(f"{self.hospital} isn't on {name} divert: it has expired or been ended.{advice}")
        return self.active[code]


def begin(hospital_id: int, actor: User | None, phoned_in_by: str = "") -> Change:
    hospital = Hospital.objects.select_for_update(no_key=True).get(pk=hospital_id)
    if actor and not board.acts_as_backup(actor, hospital):
        access.require(actor, hospital)
    elif actor and not phoned_in_by:
        raise Refused("Give the name of who phoned this in from the hospital.", "phoned_in_by")
    # Read after the lock, so that changes are in the order of their times.
    change = Change(hospital, actor, timezone.now(), phoned_in_by)
    for divert in hospital.diverts.filter(slot__isnull=False).select_related("type").order_by("expires_at"):
        if divert.expires_at <= change.now:
            change.close(divert, Kind.EXPIRED)
        else:
            change.active[divert.type.code] = divert
    return change


@contextmanager
def changing(hospital: Hospital, actor: User | None, phoned_in_by: str = "") -> Iterator[Change]:
    """The transaction around a change, and what follows from it."""
    with topics.atomic():
        change = begin(hospital.pk, actor, phoned_in_by)
        yield change
        if kinds := {event.kind for event in change.events if event.divert.type.code == "ed"}:
            overload.review(hospital.areas.all(), may_start=Kind.DECLARED in kinds)


def require_eligible(hospital: Hospital, kind: DivertType) -> None:
    if kind.trauma_centers_only and not hospital.trauma_center:
        raise Refused(f"Only a trauma center can go on {kind} divert.", "type")


def _require_allowed(hospital: Hospital, kind: DivertType) -> None:
    if not hospital.is_active:
        raise Conflict(f"{hospital} isn't on the board.")
    if not kind.is_active:
        raise Refused(f"The region doesn't use {kind} divert.", "type")
    require_eligible(hospital, kind)


def declare(
    *,
    actor: User | None,
    hospital: Hospital,
    type: str,
    mode: str = "replace",
    minutes: int | None = None,
    reason: str = "",
    authorized_by: str = "",
    phoned_in_by: str = "",
    seen: int | None = None,
) -> Divert:
    """Starts a divert, or renews it if it is active. `seen` is the last change that the actor was shown."""
    with changing(hospital, actor, phoned_in_by) as change:
        kind = board.divert_type(type)
        _require_allowed(change.hospital, kind)
        asked = Asked(minutes, mode, reason, authorized_by)
        if repeated := change.repeats(seen, type, [Kind.DECLARED, Kind.RENEWED], asked):
            return repeated
        expires_at = rules.expiry(change.now, kind.limit, minutes)
        for code in sorted(rules.ended_by(type, mode, change.active)):
            change.close(change.active[code], Kind.REPLACED)
        if divert := change.active.get(type):
            change.extend(divert, minutes, reason=reason, authorized_by=authorized_by)
            return divert
        divert = change.active[type] = Divert(
            hospital=change.hospital,
            type=kind,
            started_at=change.now,
            expires_at=expires_at,
            ends_at=expires_at,
            slot=min(set(range(1, rules.MOST_AT_ONCE + 1)) - {other.slot for other in change.active.values()}),
            declared_by=actor,
            reason=reason,
            authorized_by=authorized_by,
        )
        change.log(divert, Kind.DECLARED, reason, authorized_by)
        return divert


def renew(
    *,
    actor: User | None,
    hospital: Hospital,
    type: str,
    minutes: int | None = None,
    phoned_in_by: str = "",
    seen: int | None = None,
) -> Divert:
    with changing(hospital, actor, phoned_in_by) as change:
        if repeated := change.repeats(seen, type, [Kind.RENEWED], Asked(minutes)):
            return repeated
        divert = change.find(type, " Declare a new one if you still need it.")
        _require_allowed(change.hospital, divert.type)
        change.extend(divert, minutes)
        return divert


def end(
    *, actor: User | None, hospital: Hospital, type: str, phoned_in_by: str = "", seen: int | None = None
) -> Divert:
    with changing(hospital, actor, phoned_in_by) as change:
        if repeated := change.repeats(seen, type, [Kind.ENDED]):
            return repeated
        divert = change.find(type)
        change.close(divert, Kind.ENDED)
        return divert


def record_expiries(now: datetime) -> None:
    lapsed = Divert.objects.filter(slot__isnull=False, expires_at__lte=now)
    rows = DueRows("Record expired diverts", Hospital.objects.filter(pk__in=lapsed.values("hospital")), now)
    for hospital in rows.ready:
        with rows.isolated(hospital.pk), changing(hospital, None):
            pass  # Beginning a change records what has expired.


def send_reminders(now: datetime) -> None:
    due = board.active(now).filter(remind_at__lte=now)
    rows = DueRows("Remind hospitals of expiring diverts", due, now)
    for divert in rows.ready.select_related("hospital"):
        with rows.isolated(divert.pk), topics.atomic():
            if due.filter(pk=divert.pk).update(remind_at=None):
                alerts.remind(divert)
