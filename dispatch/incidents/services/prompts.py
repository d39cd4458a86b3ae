"""Keeps an incident's prompts in step with its events."""

from datetime import UTC, datetime

from django.db.models import QuerySet
from django.utils import timezone

from dispatch import live
from dispatch.incidents.models import Incident
from dispatch.incidents.models.glossary import Glossary
from dispatch.incidents.rules import hand_overs
from dispatch.profiles import triggers
from dispatch.profiles.course import Course
from dispatch.profiles.timers import Due, prompts
from dispatch.prompts import services as rows
from dispatch.prompts.models import Prompt
from dispatch.units.models import Station
from portal.core.formats import words
from portal.core.prepared import prepared


@prepared
def _stored(incident: Incident) -> QuerySet[Prompt]:
    return Prompt.objects.filter(incident=incident)


def keep_prompts(incident: Incident, course: Course, glossary: Glossary) -> None:
    now = timezone.now()
    first_names = glossary.first_names()
    profile = incident.profile
    dues = [*prompts(profile, course, now), *triggers.reminders(profile, course), *hand_overs.prompts(course)]
    wanted = [_prompt(incident, due, first_names) for due in dues]
    raised = rows.keep(_stored(incident), wanted, now)
    if not incident.is_drill:
        _note_failed_stations(raised, glossary)


def _note_failed_stations(raised: list[Prompt], glossary: Glossary) -> None:
    station_ids = {unit.name: unit.station_id for unit in glossary.units.values()}
    for prompt in raised:
        station_id = station_ids.get(prompt.unit)
        if station_id and prompt.kind.offers_next_due:
            Station.objects.filter(pk=station_id).update(failed_at=prompt.due_at)
            live.show(prompt.center)


def _prompt(incident: Incident, due: Due, first_names: dict[str, str]) -> Prompt:
    # Under the unit's first name, so that renaming it doesn't raise the prompt again.
    first_name = first_names.get(due.unit.lower(), "")
    prompt = rows.new(
        incident.profile,
        _due_at(incident, due),
        center=incident.center,
        incident=incident,
        key=f"{incident.pk} {first_name} {due.step.prompt} {due.due_at.timestamp()}",
        unit=due.unit,
        name=due.step.prompt,
        text=due.step.text,
        offers=due.step.procedure,
        is_drill=incident.is_drill,
    )
    if answer := due.answer:
        prompt.answered_at = answer.at
        prompt.answered_by_id = answer.actor_id
        prompt.answer = f"{answer.unit} {words(answer.name)}".strip()
    return prompt


def _due_at(incident: Incident, due: Due) -> datetime:
    """A delayed drill's open prompts wait until the delay is over."""
    delayed_until = incident.facts.get("delayed_until", 0)
    if incident.is_drill and not due.answer and delayed_until > due.due_at.timestamp():
        return datetime.fromtimestamp(delayed_until, UTC)
    return due.due_at
