"""A complaint's way from filing to correction."""

from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.sop import rules
from dispatch.sop.models import Complaint, ComplaintStep
from dispatch.sop.queries import reviews
from dispatch.units.models import CenterSetup
from portal.accounts import access
from portal.accounts.models import User
from portal.alerts import services as alerts
from portal.alerts.kinds import Kind
from portal.clock.rows import DueRows
from portal.core.errors import Conflict, Refused
from portal.core.formats import full_when
from portal.live import topics
from portal.region.models import Agency, Center

COMPLAINT = Kind("complaint", "A complaint needs a reviewer")
State = Complaint.State
UNCORRECTED = [State.REPRIMANDED, State.LETTER, State.COMMISSIONERS]
# Each step, and the states that it may follow. Any party may comment.
STEPS = {
    State.DISMISSED: [State.FILED],
    State.REPRIMANDED: [State.FILED],
    State.LETTER: [State.REPRIMANDED],
    State.COMMISSIONERS: [State.LETTER],
    State.CORRECTED: UNCORRECTED,
}


def _log(complaint: Complaint, actor: User | None, text: str) -> None:
    complaint.save()
    ComplaintStep.objects.create(complaint=complaint, actor=actor, text=text)


def _tell_reviewers(complaint: Complaint, title: str) -> None:
    people = list(User.objects.filter(is_admin=True, is_active=True))
    people += alerts.members([complaint.center], managers=True) if complaint.filed_for is None else []
    alerts.queue(
        COMPLAINT.alert(title, "", complaint.get_absolute_url()), [person for person in people if person.email]
    )


@topics.atomic()
def file(
    *,
    actor: User,
    center: Center,
    occurred_at: datetime,
    problem: str,
    officer: str,
    filed_for: Agency | None = None,
    against: Agency | None = None,
    incident: str = "",
) -> Complaint:
    """`incident` is its number."""
    if not access.may_act_for(actor, filed_for or center, manager=True):
        raise Refused("File it for an agency or a center that you manage.", "filed_for")
    if filed_for == against:
        raise Refused("A complaint can't be against whoever files it.", "against")
    if occurred_at > timezone.now():
        raise Refused("That is in the future.", "occurred_at")
    found = Incident.objects.filter(center=center, number__iexact=incident).first()
    if incident and not found:
        raise Refused(f"{center} has no incident {incident}.", "incident")
    sides: dict[str, Any] = {"center": center, "filed_for": filed_for, "against": against, "incident": found}
    complaint, is_new = Complaint.objects.get_or_create(
        **sides, occurred_at=occurred_at, problem=problem, officer=officer
    )
    if is_new:
        _log(complaint, actor, "Filed")
        _tell_reviewers(complaint, f"{complaint} awaits review")
    return complaint


def _infraction(complaint: Complaint) -> int:
    same = Complaint.objects.filter(against=complaint.against, infraction__isnull=False)
    same = same if complaint.against else same.filter(center=complaint.center)
    count, latest = 1, complaint.occurred_at
    for earlier in same.filter(occurred_at__lte=latest).order_by("-occurred_at").values_list("occurred_at", flat=True):
        if not rules.is_repeat(earlier, latest):
            break
        count, latest = count + 1, earlier
    return count


@topics.atomic()
def advance(*, actor: User, complaint: Complaint, step: str, note: str = "") -> Complaint:
    complaint, now = Complaint.objects.select_for_update(no_key=True).get(pk=complaint.pk), timezone.now()
    if step == "comment":
        if not note:
            raise Refused("Write the comment.", "note")
        _log(complaint, actor, note)
        return complaint
    if not reviews(actor, complaint):
        raise PermissionDenied("Only an administrator, or the center for a complaint that it filed, can decide this.")
    if complaint.state not in STEPS[State(step)]:
        raise Conflict(f"That step doesn't follow “{complaint.get_state_display()}”.", "step")
    if step in (State.LETTER, State.COMMISSIONERS) and complaint.due_at and now < complaint.due_at:
        raise Conflict(f"That step isn't due until {full_when(complaint.due_at)}.", "step")
    text = State(step).label
    if step == State.REPRIMANDED:
        complaint.reprimanded_at, complaint.infraction = now, _infraction(complaint)
        text += f" (infraction {complaint.infraction})"
    limits = CenterSetup.of(complaint.center).sop.complaints
    days = {"reprimanded": limits.letter_after_days, "letter": limits.commissioners_after_days}.get(step)
    complaint.state, complaint.is_prompted = step, False
    complaint.due_at = complaint.reprimanded_at + timedelta(days=days) if days and complaint.reprimanded_at else None
    _log(complaint, actor, f"{text}: {note}" if note else text)
    return complaint


def prompt_reviewers(now: datetime) -> None:
    due = Complaint.objects.filter(due_at__lte=now, is_prompted=False)
    rows = DueRows("Prompt complaints' reviewers", due, now)
    for complaint in rows.ready:
        with rows.isolated(complaint.pk), topics.atomic():
            if complaint.due_at and due.filter(pk=complaint.pk).update(is_prompted=True):
                ComplaintStep.objects.create(
                    complaint=complaint, at=complaint.due_at, text=f"Fell due: {complaint.next_step}"
                )
                _tell_reviewers(complaint, f"{complaint} has a step due")
