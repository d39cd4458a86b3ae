"""The demo's scripted shift. Its events go through the real intake, as the sweep reaches them."""

from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from dispatch.console.models import ScriptedEvent
from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident
from dispatch.incidents.services.intake import Intake
from dispatch.patching.queries.destinations import middle, nearest
from divert.queries import board
from portal.clock.rows import DueRows
from portal.core.errors import Conflict
from portal.core.formats import iso
from portal.live import topics
from portal.region.models import Center


@topics.atomic()
def play(center: Center) -> None:
    now = timezone.now()
    desk = ConsoleState(center, now)
    profile = desk.setup.sop
    free = [
        unit.name
        for unit in desk.fleet.units
        if unit.in_service and unit.pk not in desk.calls and unit.level in ("ALS", "BLS")
    ]
    if len(free) < 2 or ScriptedEvent.objects.filter(event__center=center.slug).exists():
        raise Conflict(
            "The shift needs two free ambulances, and the last one to have finished. Close some incidents first."
        )
    type = next((type.code for type in profile.types if type.category == "medical"), "Chest pain")
    hospital = nearest(list(board.hospitals()), middle(center.county), center.county)[0].slug
    # The first call is backdated, so that its next-due prompt is 20 seconds away.
    ago = 20 - 60 * next(
        (step.minutes for timer in profile.timers for step in timer.steps if step.prompt == "next_due"), 1
    )
    script: list[tuple[float, int, str, dict[str, Any]]] = [
        (ago - 30, 1, "received", {"type": type, "address": "12 Example Street", "box": "1"}),
        (ago, 1, "dispatched", {"unit": free[0]}),
        (5, 2, "received", {"type": type, "address": "480 Sample Avenue", "box": "1"}),
        *(
            (seconds, 2, event, {"unit": free[1]})
            for seconds, event in [(10, "dispatched"), (18, "responding"), (35, "on_scene")]
        ),
        (50, 2, "transporting", {"unit": free[1], "hospital": hospital}),
        (60, 3, "received", {"type": type, "address": "7 Placeholder Pike", "box": "2"}),
        *(
            (seconds, 2, event, {"unit": free[1]})
            for seconds, event in [(85, "at_hospital"), (110, "care_transferred"), (115, "available")]
        ),
        (120, 2, "closed", {}),
    ]
    played = Incident.objects.filter(center=center, number__contains="-D").count()
    for place, (seconds, call, name, more) in enumerate(script):
        at, number = now + timedelta(seconds=seconds), f"{now:%y}-D{played + call:03}"
        event = {"id": f"{number}-{place}", "center": center.slug, "incident": number, "at": iso(at), "event": name}
        ScriptedEvent.objects.create(due_at=at, event=event | more)
    send_due(now)


def send_due(now: datetime) -> None:
    rows = DueRows("Play the demo's shift", ScriptedEvent.objects.filter(due_at__lte=now), now)
    for scripted in rows.ready.order_by("pk"):
        with rows.isolated(scripted.pk), topics.atomic():
            Intake(None).take(scripted.event)
            scripted.delete()
