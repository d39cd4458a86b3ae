"""What the board shows. Status is read from the clock, so it is right even if nothing has swept."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from divert.models import Area, Capacity, Divert, DivertEvent, DivertType, Load, OpenOrder, Overload
from divert.models.measures import FIRST_TWO
from divert.queries.load import Gauge
from divert.queries.status import Status
from portal.core.errors import Refused
from portal.core.extensions import ExtensionPoint
from portal.core.prepared import prepared
from portal.region.models import Hospital
from portal.screens.memory import Memory

# Every topic of the public board starts with this.
PREFIX = "board/"
OVERLOADS = "board/overloads"
# Whose turn it is in an overload, which only signed-in people see.
STAFF = "staff"

# Each gives notes for signed-in viewers: a hospital's ID, with a `template` and what it needs.
NOTES = ExtensionPoint[Callable[[QuerySet[Hospital], datetime], Iterable[tuple[int, dict[str, Any]]]]]()


def topic(hospital_id: int) -> str:
    return f"board/{hospital_id}"


def notes_topic(hospital_id: int) -> str:
    return f"notes/{hospital_id}"


def hospital_ids(topics: Iterable[str]) -> list[int]:
    """The hospitals that these topics are about."""
    return [int(topic.partition("/")[2]) for topic in topics if topic != OVERLOADS]


def overloads(now: datetime) -> QuerySet[Overload]:
    closures = active(now).filter(closes=True, hospital__overloads=OuterRef("pk"))
    holding = Overload.objects.filter(is_open=True, ends_at__gt=now).annotate(has_closures=Exists(closures))
    return holding.select_related("area").prefetch_related("hospitals")


open_overloads = prepared(overloads)


@prepared
def open_orders(now: datetime) -> QuerySet[OpenOrder]:
    return OpenOrder.objects.filter(ends_at__gt=now)


class _ById(QuerySet[Hospital]):
    # Any further filter gives a new query, without these.
    ids: list[int] | None = None


def with_ids(ids: list[int]) -> QuerySet[Hospital]:
    """These hospitals, in a form of which `ids_of` needn't ask the database."""
    found = _ById(Hospital).filter(pk__in=ids)
    found.ids = ids
    return found


def ids_of(hospitals: QuerySet[Hospital]) -> list[int]:
    if isinstance(hospitals, _ById) and hospitals.ids is not None:
        return hospitals.ids
    return list(hospitals.order_by().values_list("pk", flat=True))


def capacities(shown: QuerySet[Hospital]) -> list[Capacity]:
    """Each hospital's first two measures and its notice, as of the oldest of them. These aren't stored rows."""
    gauge = Gauge(timezone.now())
    found = []
    for load in Load.objects.filter(hospital__in=shown.values("pk")).select_related("hospital").order_by("pk"):
        figures = gauge.figures(load, only=[code for code in FIRST_TWO if code in gauge.measures])
        at = min((figure.at for figure in figures.values()), default=load.notice_at)
        if at and (figures or load.notice):
            numbers: dict[str, Any] = {code: figure.value for code, figure in figures.items()}
            found.append(Capacity(hospital=load.hospital, at=at, notice=load.notice, **numbers))
    return found


def add_notes(shown: list[Status], hospitals: QuerySet[Hospital], now: datetime) -> None:
    found = notes_of(hospitals, now)
    for status in shown:
        status.notes += found[status.hospital.pk]


def notes_of(hospitals: QuerySet[Hospital], now: datetime) -> defaultdict[int, list[dict[str, Any]]]:
    found = defaultdict(list)
    for notes in NOTES:
        for hospital_id, note in notes(hospitals, now):
            found[hospital_id].append(note)
    return found


@prepared
def area_ids(hospital: Hospital) -> QuerySet[Area, int]:
    return Area.objects.filter(hospitals=hospital).values_list("pk", flat=True)


@prepared
def divert_types() -> QuerySet[DivertType]:
    return DivertType.objects.all()


def divert_type(code: str) -> DivertType:
    types = {kind.code: kind for kind in divert_types()}
    if code not in types:
        known = ", ".join(code for code, kind in types.items() if kind.is_active)
        raise Refused(f"There is no divert type “{code}”. The types are: {known}.", "type")
    return types[code]


def active(now: datetime) -> QuerySet[Divert]:
    return Divert.objects.filter(slot__isnull=False, expires_at__gt=now).select_related("type")


def hospitals(*, division: str = "", county: str = "", pins: Iterable[str] = ()) -> QuerySet[Hospital]:
    chosen = Q()
    if division:
        chosen &= Q(division__slug=division)
    if county:
        chosen &= Q(county__slug=county)
    if chosen and pins:
        chosen |= Q(slug__in=pins)
    return Hospital.objects.filter(chosen, is_active=True)


def _assemble(shown: Iterable[Hospital], diverts: Iterable[Divert], now: datetime) -> list[Status]:
    by_hospital = defaultdict(list)
    for divert in sorted(diverts, key=lambda divert: divert.type.position):
        by_hospital[divert.hospital_id].append(divert)
    # Of two that hold, a hospital shows the one that ends last.
    holding = sorted(open_overloads(now), key=lambda overload: overload.ends_at)
    must_accept = {hospital.pk: overload for overload in holding for hospital in overload.hospitals.all()}
    orders = {order.hospital_id: order for order in open_orders(now)}
    return [
        Status(hospital, by_hospital[hospital.pk], must_accept.get(hospital.pk), open_order=orders.get(hospital.pk))
        for hospital in shown
    ]


def statuses(shown: QuerySet[Hospital], now: datetime) -> list[Status]:
    diverts = active(now).filter(hospital__in=shown.values("pk"))
    return _assemble(shown.select_related("county", "division"), diverts, now)


@prepared
def _hospitals_by_id(ids: list[int]) -> QuerySet[Hospital]:
    return Hospital.objects.filter(pk__in=ids).select_related("county", "division")


@prepared
def _diverts_at(hospital_ids: list[int], now: datetime) -> QuerySet[Divert]:
    return active(now).filter(hospital__in=hospital_ids)


def statuses_by_id(ids: list[int], now: datetime) -> list[Status]:
    """The quick way for a few hospitals, whether or not they are on the board."""
    return _assemble(_hospitals_by_id(ids), _diverts_at(ids, now), now)


def kept_statuses(ids: Iterable[int], now: datetime, memory: Memory) -> list[Status]:
    def read(topics: list[str]) -> dict[str, Status]:
        found = statuses_by_id(hospital_ids(topics), now)
        return {topic(status.hospital.pk): status for status in found}

    return memory.public.kept_each([topic(pk) for pk in ids], read)


def status(hospital: Hospital, now: datetime) -> Status:
    return statuses_by_id([hospital.pk], now)[0]


def next_change(shown: list[Status], now: datetime, latest: datetime) -> datetime:
    """When the clock alone will next change these rows, or `latest` if that is sooner."""
    moments = []
    for status in shown:
        for divert in status.diverts:
            moments += [divert.expires_at, divert.new_until]
        if status.overload:
            moments.append(status.overload.ends_at)
        if status.open_order:
            moments.append(status.open_order.ends_at)
    return min([latest, *(moment for moment in moments if moment > now)])


def changes_by_people(hospital: Hospital) -> QuerySet[DivertEvent]:
    changes = hospital.divert_events.exclude(actor=None).exclude(kind__in=["entered", "voided"])
    return changes.select_related("actor", "divert__type")


def last_change(hospital: Hospital) -> int:
    return changes_by_people(hospital).values_list("pk", flat=True).last() or 0
