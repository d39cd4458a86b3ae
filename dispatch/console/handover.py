"""Writes a shift's handover into the logbook. The logbook is kept for good, so it gets nothing of a patient."""

from typing import Any

from django.utils import timezone

from dispatch.console import queries
from dispatch.console.rows import Row
from dispatch.patching.models import Trip
from dispatch.sop.models import LogbookEntry
from dispatch.sop.services import logbook
from dispatch.units.models import CenterSetup
from portal.accounts import access
from portal.accounts.models import User
from portal.core.formats import when, words
from portal.live import topics
from portal.region.models import Center


@topics.atomic()
def write(*, actor: User, center: Center, text: str) -> LogbookEntry:
    access.require(actor, center)
    CenterSetup.locked(center)
    lists = _lists(queries.handover(actor, center, timezone.now()))
    lines = [f"{heading}: {'; '.join(entries) or 'none'}." for heading, entries in lists.items()]
    return logbook.write(actor=actor, center=center, category="handover", text="\n".join([text, *lines]))


def _lists(shift: dict[str, Any]) -> dict[str, list[str]]:
    return {
        "Conditions": [label for name, label in logbook.CONDITIONS.items() if getattr(shift["setup"], name)],
        "Open incidents": [_incident(row) for row in shift["rows"]],
        "Prompts": [f"{when(prompt.due_at)} {prompt} {prompt.incident or ''}".strip() for prompt in shift["prompts"]],
        "Open patches": [
            f"{patch.trip.unit_name} to {patch.hospital}, {patch.state} {patch.channel_name}".strip()
            for patch in shift["patches"]
        ],
        "To hospitals": [_trip(trip) for trip in shift["trips"]],
        "Open procedures": [str(each) for each in [*shift["procedures"], *shift["mass_casualties"]]],
        "Diverts": [
            f"{status.hospital}, {divert.type} until {when(divert.expires_at)}"
            for status in shift["diverts"]
            for divert in status.diverts
        ],
        "Out of service": [f"{unit}, {unit.service}" for unit in shift["out_of_service"]],
        "Announcements": [str(each) for each in shift["announcements"]],
    }


def _incident(row: Row) -> str:
    incident = row.incident
    facts = [incident.urgency, *(f"{each} {words(each.status)}" for each in incident.responses.all())]
    if incident.is_declared_mass_casualty:
        facts.insert(0, "mass casualty")
    if row.recommendation:
        facts.append(f"needs {row.recommendation.needs_in_words}")
    drill = "DRILL " if incident.is_drill else ""
    return f"{drill}{incident} {incident.title} ({', '.join(facts)})"


def _trip(trip: Trip) -> str:
    return f"{trip.unit_name} {'waiting at' if trip.arrived_at else 'on the way to'} {trip.hospital}"
