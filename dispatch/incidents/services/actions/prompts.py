"""Answering a prompt."""

from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.incidents.services import record
from dispatch.incidents.services.actions import hand_overs
from dispatch.incidents.services.actions.units import dispatch_as
from dispatch.prompts import kinds
from dispatch.prompts import services as rows
from dispatch.prompts.models import Prompt
from dispatch.units import services as roster
from dispatch.units.models import CenterSetup, Unit
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.core.formats import clock
from portal.live import topics

ANSWERS = list(kinds.ANSWERS)


@topics.atomic()
def answer(*, actor: User, prompt: Prompt, how: str, unit: str = "") -> None:
    """Records the answer whose code is `how`. `unit` is the next due that the dispatcher was shown."""
    access.require(actor, prompt.center)
    handed = prompt.incident if prompt.kind in (kinds.TAKE_CALL, kinds.TAKE_NEWS) else None
    if handed:
        hand_overs.lock_both(prompt.center, hand_overs.origin_of(handed).center)
    CenterSetup.locked(prompt.center)
    _require_unsettled(prompt)
    if how not in kinds.ANSWERS:
        raise Refused(f"Answer with one of: {', '.join(ANSWERS)}.")
    if prompt.due_at > timezone.now():
        raise Refused("That prompt isn't due yet.")
    given = kinds.ANSWERS[how]
    incident = prompt.incident
    if incident is None:
        rows.mark_done(prompt, actor)
    elif given.sends_next_due:
        _turn_over(actor, incident, given.event, prompt.unit, unit)
    elif given.names_the_prompt:
        record.add(incident, actor, given.event, prompt.unit, prompt=prompt.name)
    else:
        record.add(incident, actor, given.event, prompt.unit)
    if handed and prompt.kind is kinds.TAKE_NEWS:
        hand_overs.tell_origin_news_is_read(actor, handed)
    elif handed:
        hand_overs.tell_origin(actor, handed)


def _require_unsettled(prompt: Prompt) -> None:
    current = Prompt.objects.filter(pk=prompt.pk).first()
    if current is None:
        raise Conflict("That prompt was already settled.")
    if current.answered_at:
        raise Conflict(f"That prompt was already settled at {clock(current.answered_at)}.")


def _turn_over(actor: User, incident: Incident, event: str, failed_name: str, next_name: str) -> None:
    failed = incident.responses.filter(unit_name__iexact=failed_name).last()
    next_due = Unit.objects.filter(center=incident.center, name__iexact=next_name, is_active=True).first()
    if failed is None or next_due is None or next_due == failed.unit:
        raise Refused("Name the next-due unit.", "unit")
    change_id = None
    if failed.unit and incident.profile.turnover.crew_goes_out_of_service and not incident.is_drill:
        reason = f"Didn't respond to {incident}"
        change_id = roster.set_service(actor=actor, unit=failed.unit, in_service=False, reason=reason).pk
    record.add(incident, actor, event, failed.radio_name, service_change=change_id)
    dispatch_as(actor, incident, next_due, failed.level)
