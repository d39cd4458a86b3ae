"""Past diverts, within what a person may see."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from operator import attrgetter
from typing import Any

from django.db.models import OuterRef, Prefetch, QuerySet, Subquery

from divert.models import AuthorityEvent, Divert, DivertEvent, OpenOrder, Overload, OverloadEvent
from divert.queries.status import Status
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.core.periods import Period
from portal.region.models import Hospital

EXPORTED = ["hospital", "type", "start", "end", "minutes", "renewals", "how_it_ended", "source", "declared_by"]
EXPORTED += ["authorized_by", "reason", "slug", "phoned_in_by"]


def reportable(user: User) -> QuerySet[Hospital]:
    return reach(user, Hospital, manager=True)


def during(period: Period, hospitals: QuerySet[Hospital], type: str = "") -> QuerySet[Divert]:
    """Every entry that touches the period, void ones too."""
    diverts = Divert.objects.filter(started_at__lt=period.ends_at, ends_at__gt=period.starts_at)
    if hospitals.query.has_filters():
        diverts = diverts.filter(hospital__in=hospitals.values("pk"))
    return diverts.filter(type__code=type) if type else diverts


def with_details(diverts: QuerySet[Divert]) -> QuerySet[Divert]:
    events = Prefetch("events", DivertEvent.objects.select_related("actor"))
    answers = Prefetch("authority_events", AuthorityEvent.objects.select_related("actor"))
    detailed = diverts.select_related("hospital", "type", "declared_by").prefetch_related(events, answers)
    return detailed.order_by("started_at")


def exported(diverts: QuerySet[Divert], now: datetime) -> Iterator[list[Any]]:
    columns = ["hospital__name", "type__name", "started_at", "ends_at", "renewals", "outcome", "source"]
    columns += ["declared_by__full_name", "authorized_by", "reason", "hospital__slug"]
    caller = DivertEvent.objects.filter(divert=OuterRef("pk"), kind="declared").values("phoned_in_by")[:1]
    outcomes = dict(Divert.Outcome.choices)
    sources = dict(Divert.Source.choices)
    rows = diverts.filter(is_void=False).order_by("started_at").values_list(*columns, Subquery(caller))
    for hospital, type, start, end, renewals, outcome, source, *rest in rows.iterator(2000):
        over = end <= now
        minutes = round((min(end, now) - start) / timedelta(minutes=1), 1)
        if over and not outcome:
            outcome = Divert.Outcome.EXPIRED
        ending = outcomes[outcome]
        yield [hospital, type, start, end if over else None, minutes, renewals, ending, sources[source], *rest]


def board_at(moment: datetime, hospitals: QuerySet[Hospital]) -> list[Status]:
    """Each divert carries the expiry that the board showed at that moment, not its final one."""
    holding = {"started_at__lte": moment, "ends_at__gt": moment}
    diverts = defaultdict(list)
    for divert in with_details(Divert.objects.filter(hospital__in=hospitals.values("pk"), **holding)):
        for event in divert.events.all():
            if event.at <= moment and event.kind in ("declared", "renewed"):
                divert.expires_at = event.expires_at
        diverts[divert.hospital_id].append(divert)
    overloads = Overload.objects.filter(**holding).select_related("area").prefetch_related("hospitals")
    must_accept = {hospital.pk: overload for overload in overloads for hospital in overload.hospitals.all()}
    orders = {order.hospital_id: order for order in OpenOrder.objects.filter(**holding)}
    return [
        Status(hospital, diverts[hospital.pk], must_accept.get(hospital.pk), open_order=orders.get(hospital.pk))
        for hospital in hospitals.select_related("county", "division")
        if hospital.is_active or diverts[hospital.pk]
    ]


def authority_events(period: Period, hospitals: QuerySet[Hospital]) -> QuerySet[AuthorityEvent]:
    found = AuthorityEvent.objects.filter(hospital__in=hospitals.values("pk"), at__gte=period.starts_at)
    return found.filter(at__lt=period.ends_at).select_related("hospital", "type", "actor").order_by("at", "pk")


def recent_changes(hospital: Hospital, most: int = 8) -> list[DivertEvent | AuthorityEvent]:
    own = hospital.divert_events.select_related("actor", "divert__type").reverse()[:most]
    from_outside = hospital.authority_events.select_related("actor", "type").reverse()[:most]
    events: list[DivertEvent | AuthorityEvent] = [*own, *from_outside]
    return sorted(events, key=attrgetter("recorded_at"), reverse=True)[:most]


def overloads(period: Period, hospitals: QuerySet[Hospital]) -> QuerySet[Overload]:
    found = Overload.objects.filter(
        hospitals__in=hospitals.values("pk"), started_at__lt=period.ends_at, ends_at__gt=period.starts_at
    )
    events = Prefetch("events", OverloadEvent.objects.select_related("actor"))
    return found.distinct().select_related("area").prefetch_related(events)


def overlaps_its_like(divert: Divert) -> bool:
    same = divert.hospital.diverts.filter(type=divert.type, is_void=False).exclude(pk=divert.pk)
    return same.filter(started_at__lt=divert.ends_at, ends_at__gt=divert.started_at).exists()


def has_diverts_before(moment: datetime, hospitals: QuerySet[Hospital]) -> bool:
    return Divert.objects.filter(hospital__in=hospitals.values("pk"), started_at__lt=moment).exists()
