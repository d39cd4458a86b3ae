"""What a console asks the database at every drawing."""

from datetime import datetime
from typing import Any

from django.db.models import Count, QuerySet

from dispatch.incidents.models import Incident
from dispatch.prompts.models import Prompt
from portal.core.prepared import prepared
from portal.region.models import Center

# Of the prompts that are due, and of those to come.
MOST_SHOWN = 60


@prepared
def open_incident_ids(center: Center) -> QuerySet[Incident, int]:
    return Incident.objects.filter(center=center, is_open=True).order_by().values_list("pk", flat=True)


@prepared
def incidents(ids: list[int]) -> QuerySet[Incident]:
    return Incident.objects.filter(pk__in=ids).order_by().prefetch_related("responses")


def _unanswered(center: Center) -> QuerySet[Prompt]:
    return Prompt.objects.filter(center=center, answered_at=None)


@prepared
def coming_prompts(center: Center, now: datetime, until: datetime) -> QuerySet[Prompt]:
    return _unanswered(center).filter(due_at__gt=now, due_at__lt=until)[:MOST_SHOWN]


@prepared
def latest_due_prompts(center: Center, now: datetime) -> QuerySet[Prompt]:
    return _unanswered(center).filter(due_at__lte=now).reverse()[:MOST_SHOWN]


def _counted(rows: QuerySet[Incident] | QuerySet[Prompt]) -> QuerySet[Any, int]:
    """Gives one count, or none if there are no rows."""
    return rows.order_by().values("center").annotate(count=Count("pk")).values_list("count", flat=True)


@prepared
def due_count(center: Center, now: datetime) -> QuerySet[Prompt, int]:
    return _counted(_unanswered(center).filter(due_at__lte=now))


@prepared
def flagged_count(center: Center) -> QuerySet[Incident, int]:
    return _counted(Incident.objects.filter(center=center, needs_review=True, is_imported=False))
