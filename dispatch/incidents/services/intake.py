"""Events from a CAD. A batch is stored whole or not at all."""

import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cache
from typing import Any

from django.utils import timezone

from dispatch import live
from dispatch.incidents.formats import eido
from dispatch.incidents.formats.cad import Sent, read_event
from dispatch.incidents.models import Incident, IncidentEvent
from dispatch.incidents.services import record
from dispatch.profiles.course import Event
from dispatch.profiles.schema import Profile
from dispatch.units.models import CenterSetup
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center

MOST_EVENTS = 1000
MOST_AHEAD = timedelta(minutes=15)


class NotYours(Refused):
    status = 403


class InBatch(Conflict):
    def __init__(self, index: int, message: str, field: str) -> None:
        super().__init__(message, field)
        self.index = index


@dataclass
class Receipt:
    status: int = 200
    stored: list[str] = field(default_factory=list)
    duplicates: list[str] = field(default_factory=list)
    errors: list[dict[str, Any]] = field(default_factory=list)
    # What was taken without being understood.
    flags: list[dict[str, str]] = field(default_factory=list)

    def refuse(self, index: int | None, raw: Any, refusal: Refused) -> None:
        key = str(raw["id"]) if isinstance(raw, dict) and type(raw.get("id")) in (str, int) else None
        self.errors.append({"index": index, "id": key, "field": refusal.field, "message": str(refusal)})
        self.status = refusal.status if self.status != 403 else 403

    @property
    def detail(self) -> str:
        if not self.errors:
            return f"Stored {len(self.stored)}; {len(self.duplicates)} already here."
        first = self.errors[0]
        which = "" if first["index"] is None else f"Event {first['id'] or 'at index ' + str(first['index'])}: "
        return f"Nothing was stored. {which}{first['message']}"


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


class Intake:
    def __init__(self, actor: User | None, default_center: str = "") -> None:
        self.actor, self.receipt, self.now = actor, Receipt(), timezone.now()
        self.centers = {center.slug: center for center in (reach(actor, Center) if actor else Center.objects.all())}
        self.default = default_center or (next(iter(self.centers)) if len(self.centers) == 1 else "")
        self.profile = cache(self._profile)

    def center(self, slug: str) -> Center:
        if not (slug := slug or self.default):
            raise Refused("center: this field is required.", "center")
        if slug not in self.centers:
            raise NotYours(f"center: this token can't write to “{slug}”.", "center")
        return self.centers[slug]

    def _profile(self, slug: str, number: str) -> Profile:
        incident = Incident.objects.filter(center=self.center(slug), number=number).first()
        return incident.profile if incident else CenterSetup.of(self.center(slug)).sop

    def _unpack(self, body: Any) -> tuple[list[Any], dict[str, Any]]:
        """The raw events, and what to add to each."""
        if not eido.is_eido(body):
            return body if isinstance(body, list) else [body], {}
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

    def _read(self, raw: Any, more: dict[str, Any]) -> Sent:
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
            raws, more = self._unpack(body)
            if len(raws) > MOST_EVENTS:
                raise Refused(f"A batch holds {MOST_EVENTS} events at most; this has {len(raws)}.")
            for place, each in enumerate(raws):
                try:
                    batch.append(self._read(each, more))
                except Refused as refusal:
                    self.receipt.refuse(place, each, refusal)
            if not self.receipt.errors:
                with topics.atomic():
                    self._store(batch)
        except Refused as refusal:
            index = refusal.index if isinstance(refusal, InBatch) else None
            raw = None if index is None else {"id": batch[index].event.key}
            self.receipt = Receipt()
            self.receipt.refuse(index, raw, refusal)
        return self.receipt

    def _store(self, batch: list[Sent]) -> None:
        centers = {self.center(sent.center) for sent in batch} or {self.center("")}
        for center in sorted(centers, key=lambda center: center.pk):
            # The center's lock makes a repeat wait for the first, and so be seen as a repeat.
            CenterSetup.locked(center)
            CenterSetup.objects.filter(center=center).update(cad_seen_at=self.now)
            live.show(center)
        entries = IncidentEvent.objects.filter(center__in=centers, key__in=[sent.event.key for sent in batch])
        stored = {(entry.center_id, entry.key): entry for entry in entries}
        digests = {key: entry.digest for key, entry in stored.items()}
        fresh: defaultdict[tuple[Center, str], dict[int, Event]] = defaultdict(dict)
        for index, sent in enumerate(batch):
            center = self.center(sent.center)
            key = (center.pk, sent.event.key)
            if key not in digests:
                digests[key] = _digest(sent, whole=True)
                fresh[center, sent.incident][index] = sent.event
                self.receipt.stored.append(sent.event.key)
            elif digests[key] == _digest(sent, whole=True) or _repeats_an_early_entry(sent, stored.get(key)):
                self.receipt.duplicates.append(sent.event.key)
            else:
                raise InBatch(index, "id: a different event already has this ID.", "id")
        for (center, number), events in fresh.items():
            try:
                incident = record.locked(center, number)
            except Refused as refusal:
                raise InBatch(min(events), f"incident: {refusal}", "incident") from refusal
            own = [replace(event, actor_id=self.actor.pk if self.actor else None) for event in events.values()]
            before = set(incident.flags)
            record.store(incident, own, {event.key: digests[center.pk, event.key] for event in own})
            raised = [flag for flag in incident.flags if flag not in before]
            self.receipt.flags += [{"center": center.slug, "incident": number, "flag": flag} for flag in raised]
        self.receipt.status = 201 if self.receipt.stored else 200
