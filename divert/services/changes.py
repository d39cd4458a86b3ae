"""One turn at a hospital's status: what it writes, logs and announces."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from itertools import count

from divert import alerts, rules
from divert.models import AuthorityEvent, Divert, DivertEvent, DivertType
from divert.queries import allowances, authority, board
from portal.accounts.models import User
from portal.core.errors import Conflict
from portal.core.formats import clock, when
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
        """Whether the events of one action did just this. `active` are the types that it left, closures aside."""
        last = events[-1]
        length = last.divert.type.limit if self.minutes is None else timedelta(minutes=self.minutes)
        # The log doesn't hold the mode, but it shows in what became of the other diverts.
        if self.mode == "replace":
            same_mode = set(active) <= {last.divert.type.code}
        else:
            same_mode = not any(event.kind == Kind.REPLACED for event in events)
        same_notes = last.reason == self.reason and last.authorized_by == self.authorized_by
        was_capped = bool(last.divert.type.most_minutes) and last.duration < length
        return (last.duration == length or was_capped) and same_mode and same_notes


@dataclass
class Change:
    """One turn at a hospital's status, with its row locked."""

    hospital: Hospital
    actor: User | None
    now: datetime
    phoned_in_by: str = ""
    active: dict[str, Divert] = field(default_factory=dict)
    events: list[DivertEvent] = field(default_factory=list)

    @property
    def replaceable(self) -> dict[str, Divert]:
        """The active diverts that count towards the limit. Closures stand apart."""
        return {code: divert for code, divert in self.active.items() if not divert.closes}

    @cached_property
    def area_ids(self) -> list[int]:
        return board.area_ids(self.hospital)

    @property
    def is_in_an_area(self) -> bool:
        return bool(self.area_ids)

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
        alerts.announce(event, self.area_ids)
        topics.touch(board.topic(self.hospital.pk))

    def log_authority(self, kind: str, **details: object) -> None:
        fields = {"at": self.now, "actor": self.actor, **details}
        event = AuthorityEvent.objects.create(hospital=self.hospital, kind=kind, **fields)
        alerts.announce_authority(event)
        topics.touch(authority.REQUESTS, authority.requests_topic(self.hospital.pk))

    def expiry(self, kind: DivertType, minutes: int | None) -> datetime:
        """When a declaration or a renewal made now would end. Refuses one that the region's policy bars."""
        wanted = rules.expiry(self.now, kind.limit, minutes)
        running = self.active.get(kind.code)
        allowed = allowances.allowance(self.hospital, kind, running, self.now)
        if allowed.bar:
            raise Conflict(str(allowed.bar))
        latest = allowed.latest_end or kind.limits.latest_end(self.now, []) or wanted
        if running and latest <= running.expires_at and latest < wanted:
            raise Conflict(
                f"The {kind} divert can't be renewed: it has had as long as it may. It ends {when(running.expires_at)}."
            )
        return min(wanted, latest)

    def require_room(self, kind: DivertType) -> None:
        if not kind.closes:
            rules.ended_by(kind.code, "add", self.replaceable)

    def _free_slot(self, kind: DivertType) -> int:
        taken = {divert.slot for divert in self.active.values()}
        first = rules.MOST_AT_ONCE + 1 if kind.closes else 1
        return next(slot for slot in count(first) if slot not in taken)

    def start(self, kind: DivertType, asked: Asked, declared_by: User | None) -> Divert:
        expires_at = self.expiry(kind, asked.minutes)
        self.require_room(kind)
        divert = self.active[kind.code] = Divert(
            hospital=self.hospital,
            type=kind,
            started_at=self.now,
            expires_at=expires_at,
            ends_at=expires_at,
            slot=self._free_slot(kind),
            closes=kind.closes,
            terms=kind.terms,
            declared_by=declared_by,
            reason=asked.reason,
            authorized_by=asked.authorized_by,
        )
        self.log(divert, Kind.DECLARED, asked.reason, asked.authorized_by)
        return divert

    def replace_others(self, code: str, declared_at: datetime) -> None:
        """A divert that began after the declaration was made isn't one that it meant to end."""
        for other in sorted(rules.ended_by(code, "replace", self.replaceable)):
            if self.active[other].started_at <= declared_at:
                self.close(self.active[other], Kind.REPLACED)

    def close(self, divert: Divert, outcome: str) -> None:
        divert.outcome = outcome
        divert.slot = None
        divert.ends_at = max(divert.started_at, min(self.now, divert.expires_at))
        self.active.pop(divert.type.code, None)
        self.log(divert, outcome)

    def extend(self, divert: Divert, minutes: int | None, **notes: str) -> None:
        # The server's clock may have been put back since it began.
        divert.started_at = min(divert.started_at, self.now)
        divert.expires_at = divert.ends_at = self.expiry(divert.type, minutes)
        divert.terms = divert.type.terms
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
        same_details = asked is None or asked.was_done_by(since, self.replaceable)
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
