"""Answering a prompt."""

from django.utils import timezone

from dispatch import live
from dispatch.incidents.models import Incident
from dispatch.incidents.services import record
from dispatch.incidents.services.actions.units import dispatch
from dispatch.prompts.models import Prompt
from dispatch.units import services as roster
from dispatch.units.models import CenterSetup, Unit
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.core.formats import clock
from portal.live import topics

ANSWERS = ["done", "status_ok", "no_answer", "repage", "next_due", "responding", "acknowledged"]


@topics.atomic()
def answer(*, actor: User, prompt: Prompt, how: str, unit: str = "") -> None:
    """`unit` is the next due that the dispatcher was shown."""
    access.require(actor, prompt.center)
    CenterSetup.locked(prompt.center)
    current = Prompt.objects.filter(pk=prompt.pk).first()
    if current is None or current.answered_at:
        when = f" at {clock(current.answered_at)}" if current and current.answered_at else ""
        raise Conflict(f"That prompt was already settled{when}.")
    if how not in ANSWERS or prompt.due_at > timezone.now():
        raise Refused("That prompt isn't due yet." if how in ANSWERS else f"Answer with one of: {', '.join(ANSWERS)}.")
    if (incident := prompt.incident) is None:
        Prompt.objects.filter(pk=prompt.pk).update(
            answered_at=timezone.now(), answered_by=actor, answer="done", is_raised=True
        )
        live.show(prompt.center)
    elif how == "next_due":
        _turn_over(actor, incident, prompt.unit, unit)
    elif how == "repage":
        record.add(incident, actor, "dispatched", prompt.unit)
    else:
        record.add(incident, actor, "answered" if how == "done" else how, prompt.unit, prompt=prompt.name)


def _turn_over(actor: User, incident: Incident, failed_name: str, name: str) -> None:
    failed = incident.responses.filter(unit_name__iexact=failed_name).last()
    unit = Unit.objects.filter(center=incident.center, name__iexact=name, is_active=True).first()
    if failed is None or unit is None or unit == failed.unit:
        raise Refused("Name the next-due unit.", "unit")
    change = None
    if failed.unit and incident.profile.turnover.crew_goes_out_of_service and not incident.is_drill:
        reason = f"Didn't respond to {incident}"
        change = roster.set_service(actor=actor, unit=failed.unit, in_service=False, reason=reason)
    record.add(incident, actor, "turnover", failed.radio_name, service_change=change.pk if change else None)
    dispatch(actor=actor, incident=incident, unit=unit, level=failed.level if unit.level == "MICU" else "")
