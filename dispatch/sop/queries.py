from dataclasses import dataclass
from datetime import date

from django.db.models import Prefetch, Q, QuerySet

from dispatch.incidents.models import Incident
from dispatch.incidents.queries.log import Line
from dispatch.sop.models import Announcement, Complaint, LogbookEntry, ProcedureRun, StepDone
from dispatch.units.queries import involving
from portal.accounts.models import User
from portal.region.models import Agency, Center


def runs(user: User) -> QuerySet[ProcedureRun]:
    entries = Prefetch("entries", StepDone.objects.select_related("actor"))
    return (
        ProcedureRun.objects.filter(involving(user, Center))
        .select_related("center", "incident")
        .prefetch_related(entries)
    )


@dataclass(frozen=True)
class Alarm:
    run: ProcedureRun
    # The first one still open that this may only repeat.
    earlier: ProcedureRun | None


def alarms(open_runs: list[ProcedureRun]) -> list[Alarm]:
    """The alarms among runs that have already been read, in the same order."""
    found = []
    for run in open_runs:
        if run.procedure.alarm:
            earlier = [other for other in open_runs if other.pk < run.pk and run.may_repeat(other)]
            found.append(Alarm(run, min(earlier, key=lambda other: other.pk, default=None)))
    return found


def logbook(user: User) -> QuerySet[LogbookEntry]:
    return LogbookEntry.objects.filter(involving(user, Center)).select_related("center", "reply_to")


def announcements(center: Center, day: date) -> QuerySet[Announcement]:
    return Announcement.objects.filter(center=center, first_day__lte=day, last_day__gte=day)


def complaints(user: User) -> QuerySet[Complaint]:
    """A complaint is seen only by the managers of its two sides, and by administrators."""
    found = Complaint.objects.select_related("center", "filed_for", "against", "incident")
    agencies = user.places(Agency, manager=True)
    centers = user.places(Center, manager=True)
    if user.is_admin:
        return found
    as_agency = Q(filed_for__in=agencies) | Q(against__in=agencies)
    as_center = Q(center__in=centers) & (Q(filed_for=None) | Q(against=None))
    return found.filter(as_agency | as_center)


def reviews(user: User, complaint: Complaint) -> bool:
    if user.is_admin:
        return True
    return complaint.filed_for is None and complaint.center in user.places(manager=True)


def timeline_lines(incident: Incident) -> list[Line]:
    entries = StepDone.objects.filter(run__incident=incident).select_related("run", "actor")
    return [Line(entry.at, f"{entry.run}: {entry}", entry.actor) for entry in entries]
