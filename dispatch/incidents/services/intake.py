"""Events from a CAD. A batch is stored whole or not at all."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from dispatch import live
from dispatch.incidents.formats import eido
from dispatch.incidents.formats.cad import Sent, read_event
from dispatch.incidents.models import Incident, IncidentEvent, WaitingEvent, pinned
from dispatch.incidents.services import record, waiting
from dispatch.incidents.services.receipts import InBatch, NotYours, RaisedFlag, Receipt
from dispatch.profiles.schema import Profile
from dispatch.units.models import CenterSetup
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.core.prepared import prepared
from portal.live import topics
from portal.region.models import Center

MOST_EVENTS = 1000
# A batch with more than this is added an incident at a time, since it would keep others from writing for too long.
MOST_INCIDENTS_AT_ONCE = 10
MOST_EVENTS_AT_ONCE = 100
# A quiet feed is judged in minutes, so a busy one needn't be noted at every event.
SEEN_TO_WITHIN = timedelta(seconds=10)
MOST_AHEAD = timedelta(minutes=15)


@dataclass(frozen=True)
class NewEvent:
    """An event that isn't a repeat, with its place in the batch."""

    index: int
    sent: Sent
    digest: str


# An incident, by its center and its number.
Call = tuple[Center, str]


def _digest(sent: Sent, *, whole: bool) -> str:
    event = sent.event
    content: list[object] = [sent.incident, event.name, event.at.timestamp(), event.unit]
    if whole:
        content.append(event.data)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def _repeats_an_early_entry(sent: Sent, entry: IncidentEvent | None) -> bool:
    """Release 0.1.0 left an event's details out of its digest."""
    if entry is None or entry.digest != _digest(sent, whole=False):
        return False
    return all(entry.data.get(name) == value for name, value in sent.event.data.items())


@prepared
def _centers(actor: User | None) -> QuerySet[Center]:
    return reach(actor, Center) if actor else Center.objects.all()


@prepared
def _rules_of(center: Center, number: str) -> QuerySet[Incident, str]:
    return Incident.objects.filter(center=center, number=number).order_by().values_list("rules", flat=True)


@prepared
def _stored(centers: list[Center], keys: list[str]) -> QuerySet[IncidentEvent]:
    return IncidentEvent.objects.filter(center__in=centers, key__in=keys)


@prepared
def _accepted(centers: list[Center], keys: list[str]) -> QuerySet[WaitingEvent, tuple[int, str, str]]:
    return WaitingEvent.objects.filter(center__in=centers, key__in=keys).values_list("center", "key", "digest")


class Intake:
    def __init__(self, actor: User | None, default_center: str = "") -> None:
        self.actor = actor
        self.receipt = Receipt()
        self.now = timezone.now()
        self.centers = {center.slug: center for center in _centers(actor)}
        self.default = default_center
        if not default_center and len(self.centers) == 1:
            self.default = next(iter(self.centers))
        self.profile = cache(self._profile)
        # The incidents to which events of this batch have yet to be added.
        self.unfinished: list[Call] = []

    def center(self, slug: str) -> Center:
        slug = slug or self.default
        if not slug:
            raise Refused("center: this field is required.", "center")
        if slug not in self.centers:
            raise NotYours(f"center: this token can't write to “{slug}”.", "center")
        return self.centers[slug]

    def _profile(self, slug: str, number: str) -> Profile:
        center = self.center(slug)
        digests = _rules_of(center, number)
        return pinned(digests[0]) if digests else CenterSetup.of(center).sop

    def _unpack(self, body: Any) -> tuple[Sequence[object], dict[str, object]]:
        """The raw events, and what to add to each."""
        if not eido.is_eido(body):
            events = body if isinstance(body, list) else [body]
            return events, {}
        tracking, events = eido.as_events(body)
        if events:
            number = self._eido_number(tracking, events[0]["incident"])
            events = [event | {"incident": number} for event in events]
        return events, {"eido_id": tracking, "if_closed": True}

    def _eido_number(self, tracking: str, proposed: str) -> str:
        tracked = Incident.objects.filter(center=self.center("")).exclude(eido_id="")
        if known := tracked.filter(eido_id=tracking).first():
            return known.number
        # A number that is cut from the tracking ID may be the same for two agencies' incidents.
        if f":{proposed}:" in tracking and tracked.filter(number=proposed).exists():
            return f"{proposed[:33]}-{hashlib.sha256(tracking.encode()).hexdigest()[:6]}"
        return proposed

    def _read(self, raw: object, more: dict[str, object]) -> Sent:
        sent = read_event(raw, self.profile)
        if sent.event.at > self.now + MOST_AHEAD:
            raise Refused("at: that is more than 15 minutes in the future.", "at")
        if sent.event.data.get("corrects") == sent.event.key:
            raise Refused("corrects: an event can't correct itself.", "corrects")
        sent.event.data.update(more)
        return sent

    def take(self, body: Any) -> Receipt:
        batch: list[Sent] = []
        try:
            batch = self._read_batch(body)
            if not self.receipt.errors:
                with topics.atomic():
                    self._store(batch)
        except InBatch as refusal:
            self.receipt = Receipt()
            self.receipt.refuse(refusal.index, {"id": batch[refusal.index].event.key}, refusal)
        except Refused as refusal:
            self.receipt = Receipt()
            self.receipt.refuse(None, None, refusal)
        else:
            self._finish()
        return self.receipt

    def _read_batch(self, body: Any) -> list[Sent]:
        """The events that can be read. Each of the others leaves an error on the receipt."""
        raw_events, more = self._unpack(body)
        if len(raw_events) > MOST_EVENTS:
            raise Refused(f"A batch holds {MOST_EVENTS} events at most; this has {len(raw_events)}.")
        batch = []
        for index, raw in enumerate(raw_events):
            try:
                batch.append(self._read(raw, more))
            except Refused as refusal:
                self.receipt.refuse(index, raw, refusal)
        return batch

    def _store(self, batch: list[Sent]) -> None:
        # An empty batch still shows that the CAD is there.
        centers = {self.center(sent.center) for sent in batch} or {self.center("")}
        for center in sorted(centers, key=lambda center: center.pk):
            # The center's lock makes a repeat wait for the first, and so be seen as a repeat.
            center.setup = CenterSetup.locked(center)
            self._note_seen(center.setup)
            live.show_calls(center)
        news = self._without_repeats(batch, centers)
        by_incident: defaultdict[Call, list[NewEvent]] = defaultdict(list)
        for new in news:
            by_incident[self._call(new.sent)].append(new)
        if len(by_incident) > MOST_INCIDENTS_AT_ONCE or len(news) > MOST_EVENTS_AT_ONCE:
            self._accept_for_later(news, by_incident)
        else:
            for (center, number), new_events in by_incident.items():
                self._add_to_incident(center, number, new_events)
        self.receipt.status = 201 if self.receipt.stored else 200

    def _note_seen(self, setup: CenterSetup) -> None:
        if setup.cad_seen_at is None or abs(self.now - setup.cad_seen_at) >= SEEN_TO_WITHIN:
            CenterSetup.objects.filter(pk=setup.pk).update(cad_seen_at=self.now)

    def _call(self, sent: Sent) -> Call:
        return self.center(sent.center), sent.incident

    def _without_repeats(self, batch: list[Sent], centers: set[Center]) -> list[NewEvent]:
        keys = [sent.event.key for sent in batch]
        stored = {(entry.center_id, entry.key): entry for entry in _stored(list(centers), keys)}
        still_waiting = {(center_id, key): digest for center_id, key, digest in _accepted(list(centers), keys)}
        digests = still_waiting | {key: entry.digest for key, entry in stored.items()}
        new_events = []
        for index, sent in enumerate(batch):
            key = (self.center(sent.center).pk, sent.event.key)
            digest = _digest(sent, whole=True)
            if key not in digests:
                digests[key] = digest
                new_events.append(NewEvent(index, sent, digest))
                self.receipt.stored.append(sent.event.key)
            elif digests[key] == digest or _repeats_an_early_entry(sent, stored.get(key)):
                self.receipt.duplicates.append(sent.event.key)
                if key in still_waiting:
                    self.unfinished.append(self._call(sent))
            else:
                raise InBatch(index, "id: a different event already has this ID.", "id")
        return new_events

    def _add_to_incident(self, center: Center, number: str, new_events: list[NewEvent]) -> None:
        try:
            incident = record.locked(center, number)
        except Refused as refusal:
            raise InBatch(new_events[0].index, f"incident: {refusal}", "incident") from refusal
        actor_id = self.actor.pk if self.actor else None
        events = [replace(new.sent.event, actor_id=actor_id) for new in new_events]
        digests = {new.sent.event.key: new.digest for new in new_events}
        flags_before = set(incident.flags)
        record.store(incident, events, digests)
        self._note_flags((center, number), flags_before, incident.flags)

    def _note_flags(self, call: Call, before: Collection[str], after: list[str]) -> None:
        center, number = call
        for flag in after:
            if flag not in before:
                self.receipt.flags.append(RaisedFlag(center=center.slug, incident=number, flag=flag))

    def _accept_for_later(self, news: list[NewEvent], by_incident: dict[Call, list[NewEvent]]) -> None:
        """Whatever could refuse the batch must do so now."""
        known = _incidents(by_incident)
        for call, new_events in by_incident.items():
            if call in known and known[call].is_imported:
                raise InBatch(new_events[0].index, f"incident: {record.imported(known[call].number)}", "incident")
        WaitingEvent.objects.bulk_create(self._waiting(new) for new in news)
        self.unfinished += by_incident

    def _waiting(self, new: NewEvent) -> WaitingEvent:
        event = new.sent.event
        return WaitingEvent(
            center_id=self.center(new.sent.center).pk,
            incident_number=new.sent.incident,
            key=event.key,
            name=event.name,
            at=event.at,
            unit=event.unit,
            data=event.data,
            actor_id=self.actor.pk if self.actor else None,
            digest=new.digest,
            accepted_at=self.now,
        )

    def _finish(self) -> None:
        """The reply waits for this, so that what it calls stored is on the screens."""
        calls = list(dict.fromkeys(self.unfinished))
        if not calls:
            return
        flags_before = {call: incident.flags for call, incident in _incidents(calls).items()}
        for center, number in calls:
            waiting.add_to_incident(center, number)
        finished = _incidents(calls)
        for call in calls:
            self._note_flags(call, flags_before.get(call, []), finished[call].flags)


def _incidents(calls: Collection[Call]) -> dict[Call, Incident]:
    centers = {center.pk: center for center, _ in calls}
    found = Incident.objects.filter(center__in=centers, number__in={number for _, number in calls})
    return {(centers[incident.center_id], incident.number): incident for incident in found}
