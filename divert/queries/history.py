"""Past diverts, within what a person may see."""

from django.db.models import Prefetch, QuerySet

from divert.models import Divert, DivertEvent
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.periods import Period
from portal.region.models import Hospital


def reportable(user: User) -> QuerySet[Hospital]:
    return reach(user, Hospital, manager=True)


def during(period: Period, hospitals: QuerySet[Hospital]) -> QuerySet[Divert]:
    return Divert.objects.filter(
        hospital__in=hospitals.values("pk"), started_at__lt=period.ends_at, ends_at__gt=period.starts_at
    )


def with_details(diverts: QuerySet[Divert]) -> QuerySet[Divert]:
    events = Prefetch("events", DivertEvent.objects.select_related("actor"))
    return diverts.select_related("hospital", "type", "declared_by").prefetch_related(events).order_by("started_at")
