import hashlib
from datetime import datetime
from functools import lru_cache
from typing import Any

import msgspec
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from dispatch.incidents.flags import Flag
from dispatch.incidents.glossary import Glossary
from dispatch.patching.models import Trip
from dispatch.profiles.course import STATUSES, Event
from dispatch.profiles.schema import Profile, ResponseClass
from dispatch.units.models import Unit
from portal.core.formats import words
from portal.core.logs import LogEntry
from portal.region.models import Agency, Center, Hospital, Located

# The statuses whose first time a response keeps, in their usual order.
TIMES = ["dispatched", "crew_confirmed", "responding", "staged", "on_scene", "patient_contact", "transporting"]
TIMES += ["at_hospital", "care_transferred", "available", "at_station", "cancelled"]


class Rules(models.Model):
    """A profile as it stood, so that an incident keeps the rules that it was opened under."""

    digest = models.CharField(primary_key=True, max_length=64)
    content = models.JSONField()

    class Meta:
        verbose_name_plural = "rules"

    def __str__(self) -> str:
        return self.content["title"]

    @classmethod
    def pin(cls, profile: Profile) -> str:
        digest = hashlib.sha256(msgspec.json.encode(profile)).hexdigest()
        if not cls.objects.filter(pk=digest).exists():
            Rules.objects.bulk_create([Rules(digest, msgspec.to_builtins(profile))], ignore_conflicts=True)
        return digest


@lru_cache(maxsize=64)
def pinned(digest: str) -> Profile:
    return msgspec.convert(Rules.objects.get(pk=digest).content, Profile)


class Incident(Located):
    """What its events add up to. An imported one has no events, only its responses' times."""

    center = models.ForeignKey(Center, models.PROTECT, db_index=False)
    number = models.CharField(max_length=40)
    rules = models.ForeignKey(Rules, models.PROTECT, db_index=False)
    opened_at = models.DateTimeField()
    is_open = models.BooleanField(default=True)
    is_drill = models.BooleanField(default=False)
    is_imported = models.BooleanField(default=False)
    type = models.CharField(max_length=100, blank=True)
    priority = models.CharField(max_length=40, default="emergency")
    address = models.CharField(max_length=200, blank=True)
    box = models.CharField(max_length=30, blank=True)
    disposition = models.CharField(max_length=100, blank=True)
    # The rest of what is known: the caller, cross streets, the last advisory and so on.
    facts = models.JSONField(default=dict)
    eido_id = models.CharField(max_length=200, blank=True)
    flags = models.JSONField(default=list)
    needs_review = models.BooleanField(default=False)

    class Meta:
        ordering = ["-opened_at", "-pk"]
        constraints = [models.UniqueConstraint(fields=["center", "number"], name="incident_number")]
        indexes = [
            models.Index(fields=["center", "opened_at"]),
            models.Index(fields=["center"], condition=Q(is_open=True), name="open_incidents"),
            models.Index(fields=["center"], condition=Q(needs_review=True), name="flagged_incidents"),
            models.Index(fields=["eido_id"], condition=~Q(eido_id=""), name="eido_incidents"),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def profile(self) -> Profile:
        return pinned(self.rules_id)

    @property
    def title(self) -> str:
        known = self.profile.type(self.type)
        return known.name if known else self.type or "No type yet"

    @property
    def awaits_units(self) -> bool:
        """None has been sent since it was opened or reopened, or since its type or class changed."""
        return self.facts.get("awaits_units", False) or not self.responses.all()

    @property
    def response_class(self) -> ResponseClass | None:
        found = self.profile.response_class(self.facts.get("response_class", ""))
        # A later change of priority alone overrules it.
        return found if found and found.priority == self.priority else None

    @property
    def urgency(self) -> str:
        label = self.profile.priorities.get(self.priority, self.priority)
        return self.response_class.name if self.response_class else label

    @property
    def typed_flags(self) -> list[Flag]:
        return [Flag.read(text) for text in self.flags]

    @property
    def warnings(self) -> list[Flag]:
        """The flags that a dispatcher should act on, until a supervisor has reviewed them."""
        reviewed = self.facts.get("reviewed", [])
        return [flag for flag in self.typed_flags if flag.advice and str(flag) not in reviewed]

    @property
    def history(self) -> list[Event]:
        """Its events, with each unit under the name that it has now."""
        if not self.is_imported:
            return Glossary(self.events.all()).events()
        events = [Event("received", "received", self.opened_at, data={"type": self.type, "priority": self.priority})]
        for response in self.responses.all():
            data = {"level": response.level}
            events += [
                Event(f"{response.pk} {name}", name, at, response.radio_name, data) for name, at in response.times
            ]
        return [*events, Event("closed", "closed", max(event.at for event in events))]


class IncidentEvent(LogEntry):
    incident = models.ForeignKey(Incident, models.PROTECT, related_name="events")
    center = models.ForeignKey(Center, models.PROTECT, db_index=False)
    key = models.CharField(max_length=100)
    name = models.CharField(max_length=20)
    unit = models.CharField(max_length=40, blank=True)
    data = models.JSONField(default=dict)
    # What its unit's and its hospital's names meant when it arrived.
    roster_unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="+", db_index=False)
    hospital = models.ForeignKey(Hospital, models.PROTECT, null=True, related_name="+", db_index=False)
    # Of the event as a CAD sent it, to tell a repeat from a reused ID.
    digest = models.CharField(max_length=32, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["center", "key"], name="one_event")]

    def __str__(self) -> str:
        return f"{self.unit} {self.name}".strip()

    def as_event(self) -> Event:
        return Event(
            self.key, self.name, self.at, self.unit, self.data, self.actor_id, self.roster_unit_id, self.hospital_id
        )


def moment() -> Any:
    return models.DateTimeField(null=True)


class Response(models.Model):
    """One unit's part in an incident. It keeps its key however the incident's events change."""

    incident = models.ForeignKey(Incident, models.PROTECT, related_name="responses")
    # Empty for a unit that isn't on the roster.
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="responses")
    unit_name = models.CharField(max_length=40)
    agency = models.ForeignKey(Agency, models.PROTECT, null=True)
    # Its place among the incident's, by when each began.
    position = models.PositiveIntegerField(default=0)
    level = models.CharField(max_length=5)
    status = models.CharField(max_length=20)
    status_at = moment()
    is_active = models.BooleanField(default=False)
    hospital = models.CharField(max_length=170, blank=True)
    dispatched = moment()
    crew_confirmed = moment()
    responding = moment()
    staged = moment()
    on_scene = moment()
    patient_contact = moment()
    transporting = moment()
    at_hospital = moment()
    care_transferred = moment()
    available = moment()
    at_station = moment()
    cancelled = moment()

    class Meta:
        ordering = ["position", "pk"]
        indexes = [models.Index(fields=["unit"], condition=Q(is_active=True), name="active_responses")]

    def __str__(self) -> str:
        return self.unit_name

    @property
    def radio_name(self) -> str:
        return self.unit.name if self.unit else self.unit_name

    @property
    def may_answer(self) -> bool:
        """Whether it takes a status. One that was turned over can still crew up and respond."""
        return self.is_active or (self.status == "turnover" and self.incident.is_open)

    @property
    def began_at(self) -> datetime:
        return min((at for _, at in self.times), default=self.status_at)

    @property
    def times(self) -> list[tuple[str, Any]]:
        return [(name, at) for name in TIMES if (at := getattr(self, name))]

    @property
    def is_out_of_order(self) -> bool:
        # A crew may be confirmed, staged or cancelled at any point.
        moments = [at for name, at in self.times if name not in ("crew_confirmed", "staged", "cancelled")]
        return moments != sorted(moments)


class Passenger(models.Model):
    """A patient whom a person put aboard a unit, by a report or a triage tag."""

    # The latest of their trips with this unit, which holds their report.
    trip = models.ForeignKey(Trip, models.PROTECT, related_name="+")
    boarded_at = models.DateTimeField()
    bound_for = models.ForeignKey(Hospital, models.PROTECT, related_name="+", db_index=False)
    # When a person or the clock settled their trip apart from the unit's status.
    parted_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Passenger {self.pk}"


class Transport(models.Model):
    """Links a trip to the unit's part in a call."""

    trip = models.OneToOneField(Trip, models.PROTECT, related_name="transport")
    response = models.ForeignKey(Response, models.PROTECT, related_name="transports")
    # Empty while only the unit's status says that there is a patient.
    passenger = models.ForeignKey(Passenger, models.PROTECT, null=True, related_name="transports")
    # The trip's stage as the unit's statuses left it. If the trip now differs, something else has moved it.
    stage = models.CharField(max_length=12)
    # Whether the unit's next status would apply to this trip.
    is_aboard = models.BooleanField(default=True)

    def __str__(self) -> str:
        return str(self.trip)


# A code can also mean nothing to us, and stay a note.
TEACHABLE_STATUSES = [name for name in STATUSES if name != "turnover"]
TEACHABLE_STATUSES += ["status_ok", "acknowledged", "working_fire", "under_control", "closed", "reopened", "note"]


class CadCode(models.Model):
    """A CAD's own word for a hospital, a unit or a status."""

    center = models.ForeignKey(Center, models.CASCADE, related_name="cad_codes")
    code = models.CharField(max_length=170, help_text="As your CAD sends it. Letter case doesn't matter.")
    hospital = models.ForeignKey(Hospital, models.CASCADE, null=True, blank=True, related_name="+")
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, blank=True, related_name="+")
    status = models.CharField(
        max_length=20, blank=True, choices=[(name, words(name).capitalize()) for name in TEACHABLE_STATUSES]
    )

    class Meta:
        verbose_name = "CAD code"
        ordering = ["center", Lower("code")]
        constraints = [
            models.UniqueConstraint(
                Lower("code"),
                "center",
                condition=condition,
                name=f"one_{kind}_code",
                violation_error_message="That center already has this code.",
            )
            for kind, condition in [
                ("hospital", Q(hospital__isnull=False)),
                ("unit", Q(unit__isnull=False)),
                ("status", ~Q(status="")),
            ]
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def kind(self) -> str:
        if self.status:
            return "status"
        return "unit" if self.unit_id else "hospital"

    @property
    def meaning(self) -> str:
        return str(self.hospital or self.unit or words(self.status))


class RunCard(models.Model):
    center = models.ForeignKey(Center, models.CASCADE)
    box = models.CharField("box area", max_length=30)
    type = models.CharField(
        "incident type", max_length=100, blank=True, help_text="Its code. Empty for every other type."
    )
    # The stations' IDs, first due first.
    stations = models.JSONField(default=list)
    needs = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["center", "box", "type"]
        constraints = [models.UniqueConstraint(fields=["center", "box", "type"], name="one_run_card")]

    def __str__(self) -> str:
        return f"Box {self.box}" + (f", {self.type}" if self.type else "")

    @property
    def due_order(self) -> str:
        names = {station.pk: station.name for station in self.center.station_set.all()}
        return ", ".join(names[pk] for pk in self.stations if pk in names)

    @property
    def needs_in_words(self) -> str:
        return ", ".join(f"{number} {kind}" for kind, number in self.needs.items())
