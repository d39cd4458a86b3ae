"""When each hospital's status last changed, by a person or by the clock."""

from datetime import UTC, datetime

from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Min, OuterRef, QuerySet, Subquery

from divert.models import Divert, DivertEvent, OpenOrder, Overload
from portal.region.models import Hospital

NEVER = datetime.fromtimestamp(0, UTC)
# The other kinds amend history, and leave the board as it was.
STARTS = [DivertEvent.Kind.DECLARED, DivertEvent.Kind.RENEWED]


def _latest(records: QuerySet, field: str, now: datetime) -> Subquery:
    return Subquery(records.filter(**{f"{field}__lte": now}).order_by(f"-{field}").values(field)[:1])


def _installed_at(now: datetime) -> datetime:
    migrations = MigrationRecorder.Migration.objects.filter(applied__lte=now)
    return migrations.aggregate(first=Min("applied"))["first"] or NEVER


def last_updates(hospital_ids: list[int], now: datetime) -> dict[int, datetime]:
    """A hospital whose status has never changed has been open since the board was installed."""
    starts = DivertEvent.objects.filter(hospital=OuterRef("pk"), kind__in=STARTS).order_by("-pk")
    diverts = Divert.objects.filter(hospital=OuterRef("pk"), source=Divert.Source.BOARD)
    overloads = Overload.objects.filter(hospitals=OuterRef("pk"))
    orders = OpenOrder.objects.filter(hospital=OuterRef("pk"))
    rows = Hospital.objects.filter(pk__in=hospital_ids).values_list(
        "pk",
        Subquery(starts.values("at")[:1]),
        # Ends are read from the records, so that an expiry counts before it is swept.
        _latest(diverts, "ends_at", now),
        _latest(overloads, "started_at", now),
        _latest(overloads, "ends_at", now),
        _latest(orders, "started_at", now),
        _latest(orders, "ends_at", now),
    )
    installed_at = _installed_at(now)
    return {pk: max(filter(None, moments), default=installed_at) for pk, *moments in rows}
