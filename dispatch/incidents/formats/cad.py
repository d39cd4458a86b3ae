"""A CAD event as it is sent, for the API and for replays."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from rest_framework import serializers

from dispatch.profiles.course import STATUSES, Event
from dispatch.profiles.schema import Profile
from dispatch.units.models import goes_as
from portal.core.errors import Refused

TIME_WITH_OFFSET = re.compile(r"\d:?\d\d(\.\d+)? ?(Z|[+-]\d\d(:?\d\d)?)$")


def text(most: int, about: str = "") -> serializers.CharField:
    return serializers.CharField(max_length=most, required=False, help_text=about or None)


class Instant(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        if not isinstance(value, str) or not TIME_WITH_OFFSET.search(value[len("2026-12-21") :]):
            raise serializers.ValidationError("Give an ISO 8601 time with an offset, like 2026-12-21T14:03:00-05:00.")
        moment = super().to_internal_value(value)
        if not 1970 < moment.year < 2200:
            raise serializers.ValidationError("That year is out of range.")
        return moment.astimezone(UTC)


class CadEvent(serializers.Serializer):
    id = serializers.CharField(max_length=100, help_text="Unique within the center. A repeat is stored once.")
    center = text(170, "The center's slug, unless the token has only one.")
    incident = serializers.CharField(max_length=40)
    at = Instant()
    event = serializers.CharField(max_length=40, help_text="Our name for it, or a code. An unknown one is flagged.")
    unit = text(40)
    level = serializers.ChoiceField(["ALS", "BLS", "QRS", "FIRE", "MICU", "OTHER"], required=False)
    apparatus = text(30, "For a fire unit: engine, hazmat and so on.")
    priority = text(40, "The profile's name or code for it, or a response class. The default is emergency.")
    method = serializers.ChoiceField(["radio", "telephone"], required=False)
    type = text(100)
    address = text(200)
    cross_streets = text(200)
    municipality = text(100)
    box = text(30)
    latitude = serializers.FloatField(min_value=-90, max_value=90, required=False)
    longitude = serializers.FloatField(min_value=-180, max_value=180, required=False)
    caller = text(150)
    callback = text(40)
    talkgroup = text(50)
    safety = text(200, "What crews must know of the scene's safety. Some SOPs read it out.")
    patients = serializers.IntegerField(min_value=0, max_value=9999, required=False, help_text="At the scene.")
    alarm = serializers.IntegerField(min_value=1, max_value=9, required=False, help_text="2 for a second alarm.")
    requested_hospital = text(170, "The hospital that the caller asked for.")
    needed = text(40, "Who a unit's crew still lacks, such as a driver. Such a crew isn't confirmed.")
    patients_aboard = serializers.IntegerField(
        min_value=0, max_value=99, required=False, help_text="With transporting."
    )
    transport_priority = text(40, "With transporting.")
    hospital = text(170, "With transporting: its slug, name or initials, or a code that you have taught.")
    disposition = text(100)
    note = text(2000)
    members = serializers.IntegerField(min_value=0, max_value=999, required=False, help_text="With crew_confirmed.")
    prompt = text(40, "With answered or no_answer.")
    corrects = text(100, "The ID of an earlier event that this one replaces.")
    severe_weather = serializers.BooleanField(required=False)
    working_fire = serializers.BooleanField(required=False)
    drill = serializers.BooleanField(required=False)


# One for all events, since making a serializer takes longer than using it.
_CHECKER = CadEvent()
# A CAD may have been sending something else under these names since before they were read.
NEVER_REFUSED = ["safety", "patients", "alarm", "requested_hospital", "needed", "patients_aboard", "transport_priority"]


@dataclass
class Sent:
    center: str
    incident: str
    event: Event


def _leniently(name: str, value: object) -> object:
    """Shortens a text that is too long, and gives nothing for a value that can't be read."""
    field = _CHECKER.fields[name]
    if isinstance(field, serializers.CharField) and isinstance(value, str):
        value = value[: field.max_length]
    try:
        return field.run_validation(value)
    except serializers.ValidationError:
        return None


def _checked(raw: object) -> dict[str, Any]:
    if not isinstance(raw, dict):
        raise Refused("An event must be a JSON object.")
    given = {name: value for name, value in raw.items() if value is not None and value != ""}
    if isinstance(given.get("level"), str):
        given["level"] = goes_as(given["level"].upper())
    extras = {name: _leniently(name, given.pop(name)) for name in NEVER_REFUSED if name in given}
    try:
        return dict(_CHECKER.run_validation(given)) | {name: value for name, value in extras.items() if value}
    except serializers.ValidationError as error:
        field, errors = next(iter(serializers.as_serializer_error(error).items()))
        raise Refused(f"{field}: {errors[0]}", field) from error


def read_event(raw: object, profile_for: Callable[[str, str], Profile]) -> Sent:
    """Checks one event and reads its codes. `profile_for` is given the center's slug and the incident's number."""
    data = _checked(raw)
    key = data.pop("id")
    at = data.pop("at")
    center = data.pop("center", "")
    incident = data.pop("incident")
    unit = data.pop("unit", "")
    word = data.pop("event")
    profile = profile_for(center, incident)
    name = profile.event(word)
    if name is None:
        # Kept, so that it can take effect once a supervisor says what it means.
        name = "note"
        data["status_code"] = word
    if name in STATUSES and name != "cancelled" and not unit:
        raise Refused(f"unit: {name} needs a unit.", "unit")
    if name == "crew_confirmed" and "needed" in data:
        name = "note"
    if "priority" in data:
        data |= profile.priority_facts(data["priority"])
    return Sent(center, incident, Event(key, name, at, unit, data))
