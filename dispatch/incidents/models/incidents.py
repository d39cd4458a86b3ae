from dataclasses import dataclass
from datetime import UTC, datetime

from django.db import models
from django.db.models import Q

from dispatch.incidents.models.glossary import Glossary
from dispatch.incidents.models.profiles import Rules, pinned
from dispatch.profiles.circumstances import Circumstances, of_call
from dispatch.profiles.course import Event
from dispatch.profiles.schema import IncidentType, Profile, ResponseClass, Trigger
from portal.region.models import Center, Located


@dataclass(frozen=True)
class Note:
    text: str
    unit: str
    at: datetime
    for_crews: bool
    is_routine: bool = False


class Incident(Located):
    """What a call's events add up to. An imported one has no events, only its responses' times."""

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
    is_caller_erased = models.BooleanField(default=False)

    class Meta:
        ordering = ["-opened_at", "-pk"]
        constraints = [models.UniqueConstraint(fields=["center", "number"], name="incident_number")]
        indexes = [
            models.Index(fields=["center", "opened_at"]),
            models.Index(fields=["center"], condition=Q(is_open=True), name="open_incidents"),
            models.Index(fields=["center"], condition=Q(needs_review=True), name="flagged_incidents"),
            models.Index(fields=["eido_id"], condition=~Q(eido_id=""), name="eido_incidents"),
            models.Index(
                fields=["opened_at"], condition=Q(is_caller_erased=False, is_imported=False), name="with_callers"
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def profile(self) -> Profile:
        return pinned(self.rules_id)

    @property
    def title(self) -> str:
        if known := self.listed_type:
            return known.name
        return self.type or "No type yet"

    @property
    def awaits_units(self) -> bool:
        """Whether no unit has been sent since it was opened or reopened, or since its type or class changed."""
        return self.facts.get("awaits_units", False) or not self.responses.all()

    @property
    def listed_type(self) -> IncidentType | None:
        return self.profile.type(self.type)

    @property
    def circumstances(self) -> Circumstances:
        known = {"type": self.type, "priority": self.priority, "address": self.address}
        return of_call(self.profile, self.facts | known)

    @property
    def triggers(self) -> list[Trigger]:
        """The rules of its SOP that it has set off."""
        codes = self.facts.get("set_off", [])
        return [trigger for trigger in self.profile.triggers if trigger.code in codes]

    @property
    def is_mass_casualty(self) -> bool:
        return any(trigger.mass_casualty for trigger in self.triggers)

    @property
    def is_declared_mass_casualty(self) -> bool:
        """Whether a person has declared one for it that is still open. `is_mass_casualty` is what its SOP says."""
        return self.facts.get("is_declared_mass_casualty", False)

    @property
    def raises_alarm(self) -> bool:
        return any(trigger.alarm for trigger in self.triggers)

    @property
    def response_class(self) -> ResponseClass | None:
        return self.profile.classes.get(self.circumstances.response_class)

    @property
    def urgency(self) -> str:
        if self.response_class:
            return self.response_class.name
        return self.profile.priorities.get(self.priority, self.priority)

    @property
    def notes(self) -> list[Note]:
        """Its latest, oldest first."""
        stored = self.facts.get("notes", [])
        return [Note(**note | {"at": datetime.fromtimestamp(note["at"], UTC)}) for note in stored]

    @property
    def leading_note(self) -> str:
        """The text of its latest note. A routine one doesn't take the place of a warning."""
        return next((note.text for note in reversed(self.notes) if not note.is_routine), "")

    @property
    def has_caller(self) -> bool:
        return bool(self.facts.get("caller") or self.facts.get("callback"))

    @property
    def is_open_drill(self) -> bool:
        return self.is_drill and self.is_open

    @property
    def history(self) -> list[Event]:
        """The incident's events, with each unit under the name that it has now."""
        if self.is_imported:
            return self._events_from_times()
        return Glossary(self.events.all()).events()

    def _events_from_times(self) -> list[Event]:
        events = [Event("received", "received", self.opened_at, data={"type": self.type, "priority": self.priority})]
        for response in self.responses.all():
            for name, at in response.times:
                events.append(Event(f"{response.pk} {name}", name, at, response.radio_name, {"level": response.level}))
        closed_at = max(event.at for event in events)
        return [*events, Event("closed", "closed", closed_at)]
