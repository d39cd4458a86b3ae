"""The demo's scripted shift. Its events go through the real intake, as the sweep reaches them."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from dispatch.console.models import ScriptedEvent
from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident
from dispatch.incidents.rules.needs import AMBULANCE_LEVELS
from dispatch.incidents.services.intake import Intake
from dispatch.patching.queries.destinations import middle, nearest
from dispatch.profiles.schema import Profile
from dispatch.prompts import kinds
from divert.queries import board
from portal.clock.rows import DueRows, if_any
from portal.core.errors import Conflict
from portal.core.formats import iso
from portal.live import topics
from portal.region.models import Center


@dataclass
class Cue:
    """One event of the script, with the call that it belongs to and its seconds from the start."""

    seconds: float
    call: int
    event: str
    details: dict[str, str] = field(default_factory=dict)


@topics.atomic()
def play(center: Center) -> None:
    now = timezone.now()
    state = ConsoleState(center, now)
    free = _free_ambulances(state)
    if len(free) < 2 or ScriptedEvent.objects.filter(event__center=center.slug).exists():
        raise Conflict(
            "The shift needs two free ambulances, and the last one to have finished. Close some incidents first."
        )
    hospital = nearest(list(board.hospitals()), middle(center.county), center.county)[0]
    script = _script(state.setup.sop, silent_unit=free[0], unit=free[1], hospital=hospital.slug)
    played = Incident.objects.filter(center=center, number__contains="-D").count()
    for place, cue in enumerate(script):
        at = now + timedelta(seconds=cue.seconds)
        number = f"{now:%y}-D{played + cue.call:03}"
        event = {
            "id": f"{number}-{place}",
            "center": center.slug,
            "incident": number,
            "at": iso(at),
            "event": cue.event,
        }
        ScriptedEvent.objects.create(due_at=at, event=event | cue.details)
    send_due(now)


def _free_ambulances(state: ConsoleState) -> list[str]:
    ambulances = [unit for unit in state.fleet.units if unit.level in AMBULANCE_LEVELS]
    return [unit.name for unit in ambulances if unit.in_service and unit.pk not in state.calls]


def _script(profile: Profile, silent_unit: str, unit: str, hospital: str) -> list[Cue]:
    type = next((type.code for type in profile.types if type.category == "medical"), "Chest pain")
    steps = [step for timer in profile.timers for step in timer.steps]
    minutes_to_next_due = next((step.minutes for step in steps if step.prompt == kinds.NEXT_DUE.name), 1)
    # The first call is backdated, so that its next-due prompt is 20 seconds away.
    backdated = 20 - 60 * minutes_to_next_due
    return [
        Cue(backdated - 30, 1, "received", {"type": type, "address": "12 Example Street", "box": "1"}),
        Cue(backdated, 1, "dispatched", {"unit": silent_unit}),
        Cue(5, 2, "received", {"type": type, "address": "480 Sample Avenue", "box": "1"}),
        Cue(10, 2, "dispatched", {"unit": unit}),
        Cue(18, 2, "responding", {"unit": unit}),
        Cue(35, 2, "on_scene", {"unit": unit}),
        Cue(50, 2, "transporting", {"unit": unit, "hospital": hospital}),
        Cue(60, 3, "received", {"type": type, "address": "7 Placeholder Pike", "box": "2"}),
        Cue(85, 2, "at_hospital", {"unit": unit}),
        Cue(110, 2, "care_transferred", {"unit": unit}),
        Cue(115, 2, "available", {"unit": unit}),
        Cue(120, 2, "closed"),
    ]


def _due(now: datetime) -> QuerySet[ScriptedEvent]:
    return ScriptedEvent.objects.filter(due_at__lte=now)


@if_any(_due)
def send_due(now: datetime) -> None:
    rows = DueRows("Play the demo's shift", _due(now), now)
    for scripted in rows.ready.order_by("pk"):
        with rows.isolated(scripted.pk), topics.atomic():
            Intake(None).take(scripted.event)
            scripted.delete()
