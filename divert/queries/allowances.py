"""What the region's policy lets a hospital do now. The status page shows what the status service enforces."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import F, Q, QuerySet

from divert.models import Area, Divert, DivertType
from divert.queries import board
from divert.rules.limits import A_BREAK, Span
from portal.core.formats import length, when
from portal.region.models import Hospital


@dataclass(frozen=True)
class Bar:
    """Why a type can't be declared until a certain time."""

    why: str
    until: datetime

    def __str__(self) -> str:
        return f"{self.why}, so it can't be declared until {when(self.until)}."


@dataclass(frozen=True)
class Allowance:
    type: DivertType
    bar: Bar | None = None
    # Under its cap, counting from any divert that it would continue.
    latest_end: datetime | None = None
    # When the clock alone will change this.
    holds_until: datetime | None = None


def _earlier(hospital_id: int, kind: DivertType, moment: datetime) -> list[Span]:
    diverts = Divert.objects.filter(hospital=hospital_id, type=kind, is_void=False)
    # One that started an overload, and was ended by it at once, gave the hospital no rest.
    diverts = diverts.exclude(outcome=Divert.Outcome.SUSPENDED, ends_at__lt=F("started_at") + timedelta(minutes=1))
    recent = diverts.filter(ends_at__gt=moment - kind.limits.looks_back, ends_at__lte=moment)
    return list(recent.order_by("started_at").values_list("started_at", "ends_at"))


def renewable_until(divert: Divert) -> datetime | None:
    limits = divert.type.limits
    if not limits.most:
        return None
    return limits.latest_end(divert.started_at, _earlier(divert.hospital_id, divert.type, divert.started_at))


@dataclass(frozen=True)
class Renewal:
    """What pressing Renew would do to a running divert."""

    divert: Divert
    latest_end: datetime | None
    until: datetime

    @classmethod
    def of(cls, divert: Divert, now: datetime) -> "Renewal":
        latest_end = renewable_until(divert)
        full_time = now + divert.type.limit
        return cls(divert, latest_end, min(full_time, latest_end or full_time))

    @property
    def is_possible(self) -> bool:
        return self.latest_end is None or self.latest_end > self.divert.expires_at


def _bars_from_outside(hospital: Hospital, kind: DivertType, now: datetime) -> list[Bar]:
    bars = []
    if kind.matters_to_crews:
        orders = [order for order in board.open_orders(now) if order.hospital_id == hospital.pk]
        bars += [Bar(f"{hospital} has been forced open", order.ends_at) for order in orders]
    if kind.code == DivertType.ED:
        barring = [each for each in board.open_overloads(now) if each.bars_diverts and hospital in each.hospitals.all()]
        bars += [Bar(f"{each.area} is in overload", each.ends_at) for each in barring]
    return bars


def _bar_from_limits(kind: DivertType, earlier: list[Span], now: datetime) -> list[Bar]:
    limits = kind.limits
    earliest = limits.earliest_start(now, earlier)
    if earliest <= now:
        return []
    if limits.cool_off and earliest == max(end for _, end in earlier) + limits.cool_off:
        return [Bar(f"{kind} divert must stay off for {length(limits.cool_off)}", earliest)]
    return [Bar(f"{kind} divert has run for as long as it may without a break", earliest)]


def allowance(hospital: Hospital, kind: DivertType, running: Divert | None, now: datetime) -> Allowance:
    closes = running.closes if running else kind.closes
    bars = [] if closes else _bars_from_outside(hospital, kind, now)
    earlier = _earlier(hospital.pk, kind, now) if kind.limits and not running else []
    bars += _bar_from_limits(kind, earlier, now)
    if bars:
        bar = max(bars, key=lambda bar: bar.until)
        return Allowance(kind, bar, holds_until=bar.until)
    if running:
        return Allowance(kind, latest_end=renewable_until(running))
    rested_at = max((end + A_BREAK for _, end in earlier), default=now)
    if rested_at <= now:
        return Allowance(kind)
    return Allowance(kind, latest_end=kind.limits.latest_end(now, earlier), holds_until=rested_at)


def blocking(hospitals: list[Hospital], now: datetime) -> QuerySet[Divert]:
    """The diverts that count towards an overload."""
    return board.active(now).filter(Q(type__code=DivertType.ED) | Q(closes=True), hospital__in=hospitals)


def is_one_short_of_overload(area: Area, now: datetime) -> bool:
    if any(overload.area_id == area.pk for overload in board.open_overloads(now)):
        return False
    members = area.members
    on_divert = {divert.hospital_id for divert in blocking(members, now)}
    return len(on_divert) < len(members) and len(on_divert) + 1 >= area.rule(len(members)).hospitals
