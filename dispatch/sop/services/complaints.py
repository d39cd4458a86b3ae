"""A complaint's way from filing to correction."""

from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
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
from portal.clock.rows import DueRows, if_any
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


def _save_and_log(complaint: Complaint, actor: User | None, text: str) -> None:
    complaint.save()
    ComplaintStep.objects.create(complaint=complaint, actor=actor, text=text)


def _tell_reviewers(complaint: Complaint, title: str) -> None:
    reviewers = list(User.objects.filter(is_admin=True, is_active=True))
    if complaint.filed_for is None:
        reviewers += alerts.members([complaint.center], managers=True)
    alert = COMPLAINT.alert(title, "", complaint.get_absolute_url())
    alerts.queue(alert, [person for person in reviewers if person.email])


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
    """The incident, if there is one, is given by its number."""
    if not access.may_act_for(actor, filed_for or center, manager=True):
        raise Refused("File it for an agency or a center that you manage.", "filed_for")
    if filed_for == against:
        raise Refused("A complaint can't be against whoever files it.", "against")
    if occurred_at > timezone.now():
        raise Refused("That is in the future.", "occurred_at")
    found = Incident.objects.filter(center=center, number__iexact=incident).first()
    if incident and not found:
        raise Refused(f"{center} has no incident {incident}.", "incident")
    complaint, is_new = Complaint.objects.get_or_create(
        center=center,
        filed_for=filed_for,
        against=against,
        incident=found,
        occurred_at=occurred_at,
        problem=problem,
        officer=officer,
    )
    if is_new:
        _save_and_log(complaint, actor, "Filed")
        _tell_reviewers(complaint, f"{complaint} awaits review")
    return complaint


def _infraction(complaint: Complaint) -> int:
    """Counts this complaint and the upheld ones before it, back to the first gap of a year."""
    upheld = Complaint.objects.filter(against=complaint.against, infraction__isnull=False)
    if not complaint.against:
        upheld = upheld.filter(center=complaint.center)
    before = upheld.filter(occurred_at__lte=complaint.occurred_at).order_by("-occurred_at")
    count = 1
    later = complaint.occurred_at
    for earlier in before.values_list("occurred_at", flat=True):
        if not rules.is_repeat(earlier, later):
            break
        count += 1
        later = earlier
    return count


def _require_may_take(actor: User, complaint: Complaint, step: str, now: datetime) -> None:
    if not reviews(actor, complaint):
        raise PermissionDenied("Only an administrator, or the center for a complaint that it filed, can decide this.")
    if complaint.state not in STEPS[State(step)]:
        raise Conflict(f"That step doesn't follow “{complaint.get_state_display()}”.", "step")
    must_wait = step in (State.LETTER, State.COMMISSIONERS)
    if must_wait and complaint.due_at and now < complaint.due_at:
        raise Conflict(f"That step isn't due until {full_when(complaint.due_at)}.", "step")


def _next_due_at(complaint: Complaint) -> datetime | None:
    limits = CenterSetup.of(complaint.center).sop.complaints
    days_by_state: dict[str, int] = {
        State.REPRIMANDED: limits.letter_after_days,
        State.LETTER: limits.commissioners_after_days,
    }
    days = days_by_state.get(complaint.state)
    if not days or not complaint.reprimanded_at:
        return None
    return complaint.reprimanded_at + timedelta(days=days)


@topics.atomic()
def advance(*, actor: User, complaint: Complaint, step: str, note: str = "") -> Complaint:
    complaint = Complaint.objects.select_for_update(no_key=True).get(pk=complaint.pk)
    now = timezone.now()
    if step == "comment":
        if not note:
            raise Refused("Write the comment.", "note")
        _save_and_log(complaint, actor, note)
        return complaint
    _require_may_take(actor, complaint, step, now)
    text = State(step).label
    if step == State.REPRIMANDED:
        complaint.reprimanded_at = now
        complaint.infraction = _infraction(complaint)
        text += f" (infraction {complaint.infraction})"
    if note:
        text += f": {note}"
    complaint.state = step
    complaint.is_prompted = False
    complaint.due_at = _next_due_at(complaint)
    _save_and_log(complaint, actor, text)
    return complaint


def _with_a_step_due(now: datetime) -> QuerySet[Complaint]:
    return Complaint.objects.filter(due_at__lte=now, is_prompted=False)


@if_any(_with_a_step_due)
def prompt_reviewers(now: datetime) -> None:
    due = _with_a_step_due(now)
    rows = DueRows("Prompt complaints' reviewers", due, now)
    for complaint in rows.ready:
        with rows.isolated(complaint.pk), topics.atomic():
            if complaint.due_at and due.filter(pk=complaint.pk).update(is_prompted=True):
                ComplaintStep.objects.create(
                    complaint=complaint, at=complaint.due_at, text=f"Fell due: {complaint.next_step}"
                )
                _tell_reviewers(complaint, f"{complaint} has a step due")
