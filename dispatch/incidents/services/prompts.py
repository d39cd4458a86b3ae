"""Keeps an incident's prompts in step with its events."""

from datetime import UTC, datetime

from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.incidents.models.glossary import Glossary
from dispatch.profiles.course import Course
from dispatch.profiles.timers import Due, prompts
from dispatch.prompts import services as rows
from dispatch.prompts.models import Prompt
from dispatch.units.models import Station


def keep_prompts(incident: Incident, course: Course, glossary: Glossary) -> None:
    now = timezone.now()
    first_names = glossary.first_names()
    wanted = [_row(incident, due, first_names) for due in prompts(incident.profile, course, now)]
    stations = {unit.name: unit.station_id for unit in glossary.units.values()}
    for prompt in rows.keep(incident.prompts.all(), wanted, now):
        if prompt.name == "next_due" and not incident.is_drill and (station_id := stations.get(prompt.unit)):
            Station.objects.filter(pk=station_id).update(failed_at=prompt.due_at)


def _row(incident: Incident, due: Due, first_names: dict[str, str]) -> Prompt:
    step, answer = due.step, due.answer
    # Under the unit's first name, so that renaming it doesn't raise the prompt again.
    key = f"{incident.pk} {first_names.get(due.unit.lower(), '')} {step.prompt} {due.due_at.timestamp()}"
    delayed = incident.is_drill and not answer and incident.facts.get("delayed_until", 0) > due.due_at.timestamp()
    due_at = datetime.fromtimestamp(incident.facts["delayed_until"], UTC) if delayed else due.due_at
    prompt = rows.new(incident.profile, due_at, center=incident.center, incident=incident, key=key, unit=due.unit)
    prompt.name, prompt.text, prompt.offers, prompt.is_drill = step.prompt, step.text, step.procedure, incident.is_drill
    if answer:
        prompt.answered_at, prompt.answered_by_id = answer.at, answer.actor_id
        prompt.answer = f"{answer.unit} {answer.name.replace('_', ' ')}".strip()
    return prompt
