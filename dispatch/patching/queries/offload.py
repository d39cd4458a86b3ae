"""The offload report: from an ambulance's arrival to the transfer of care, against the region's standard."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from dispatch.patching.models import OffloadDelay, Trip
from dispatch.units.queries import involving
from divert.queries.figures import Epoch
from divert.queries.review import Section
from portal.accounts.access import manages_something
from portal.accounts.models import User
from portal.core.formats import counted, length
from portal.core.periods import Period, midnight
from portal.region import names
from portal.region.models import Agency, Center, Hospital, Region
from portal.region.models.region import read_breaks
from portal.tables.bars import bars
from portal.tables.report import Cell, Column, Layout, Row, Table, TableReport, spread

# With fewer others, the region's line would give away another hospital's figures.
LEAST_OTHER_HOSPITALS = 3

# In seconds, since building datetimes would take most of a report's time.
ARRIVED = Epoch("arrived_at")
WAIT = Epoch("ended_at") - ARRIVED

TIMES = [
    Column("offloads", "Offloads", int),
    Column("median_min", "Median (min)", float),
    Column("90th_percentile_min", "90th percentile (min)", float),
    Column("percent_within_standard", "% within standard", float),
]
COSTS = [Column("hours_lost", "Ambulance hours lost", float), Column("percent_not_marked", "% not marked", float)]
BY_MONTH = Layout(
    "by_month",
    "By month",
    [
        Column("month", "Month", str),
        Column("standard", "Standard", str),
        *TIMES,
        Column("regions_percent_within_standard", "Region's % within", float),
        *COSTS,
    ],
)
RANKING = Layout(
    "ranking",
    "Ranking",
    [
        Column("hospital", "Hospital", str),
        Column("months_met", "Standard met", str),
        Column("months_missed", "Missed in", str),
        *TIMES,
        *COSTS,
    ],
)
BANDS = Layout(
    "time_bands",
    "Time bands",
    [Column("band", "Wait", str), Column("offloads", "Offloads", int), Column("percent", "%", float)],
)
OFFLOAD_TABLE = Layout(
    "offload_times",
    "Offload times",
    [
        Column("hospital", "Hospital", str),
        Column("month", "Month", str),
        *TIMES,
        Column("not_marked", "Not marked", int),
    ],
)


def _percent(part: float, whole: float) -> float | None:
    return round(100 * part / whole, 1) if whole else None


@dataclass
class _Offloads:
    standard: timedelta
    waits: list[timedelta] = field(default_factory=list)
    not_marked: int = 0
    # For each ambulance's stay, its time past the standard. Two patients in one lose its time once.
    lost: dict[object, timedelta] = field(default_factory=dict)

    def add(self, stay: object, wait: timedelta | None) -> None:
        if wait is None:
            self.not_marked += 1
            return
        self.waits.append(wait)
        if wait > self.standard:
            self.lost[stay] = max(wait - self.standard, self.lost.get(stay, timedelta()))

    def take_in(self, other: "_Offloads") -> None:
        self.waits += other.waits
        self.not_marked += other.not_marked
        self.lost |= other.lost

    @property
    def within(self) -> int:
        return sum(wait <= self.standard for wait in self.waits)

    @property
    def percent_within(self) -> float | None:
        return _percent(self.within, len(self.waits))

    def verdict(self, percent: int) -> str:
        if not self.waits:
            return ""
        return "Met" if 100 * self.within >= percent * len(self.waits) else "Missed"

    @property
    def times(self) -> list[Cell]:
        return [len(self.waits), *spread(self.waits), self.percent_within]

    @property
    def costs(self) -> list[Cell]:
        hours = sum(self.lost.values(), timedelta()) / timedelta(hours=1)
        return [round(hours, 1), _percent(self.not_marked, self.not_marked + len(self.waits))]


def _arrivals(period: Period) -> QuerySet[Trip]:
    return Trip.objects.filter(period.holds("arrived_at"), is_drill=False, outcome__in=["transferred", "unfinished"])


def _visible_to(user: User) -> Q:
    return involving(user, Hospital, Center, Agency, manager=True)


class _Report:
    def __init__(self, chosen: Q, period: Period) -> None:
        self.chosen = chosen
        self.period = period
        self.region = Region.current()
        self.standard = timedelta(minutes=self.region.offload_minutes)
        # Keys are a hospital's ID and a month's first day.
        self.of_both = self._read(_arrivals(period).filter(chosen))
        self.of_hospital: defaultdict[int, _Offloads] = defaultdict(self._new_group)
        self.of_month: defaultdict[date, _Offloads] = defaultdict(self._new_group)
        self.total = self._new_group()
        for (hospital, month), group in self.of_both.items():
            self.of_hospital[hospital].take_in(group)
            self.of_month[month].take_in(group)
            self.total.take_in(group)

    def _read(self, trips: QuerySet[Trip]) -> dict[tuple[int, date], _Offloads]:
        months = self.period.months
        later_months = [midnight(month).timestamp() for month in months[1:]]
        groups: defaultdict[tuple[int, date], _Offloads] = defaultdict(self._new_group)
        rows = trips.values_list("hospital", "unit_name", ARRIVED, WAIT, "outcome")
        for hospital, unit, arrived, wait, outcome in rows:
            # SQLite's seconds are a little off, which would put midnight in the month before.
            month = months[bisect_right(later_months, round(arrived, 2))]
            is_marked = outcome == "transferred" and wait >= 0
            stay = (hospital, unit, arrived)
            groups[hospital, month].add(stay, timedelta(seconds=round(wait)) if is_marked else None)
        return dict(groups)

    @cached_property
    def names(self) -> dict[int, str]:
        return names.by_id(Hospital)

    def _new_group(self) -> _Offloads:
        return _Offloads(self.standard)

    @property
    def the_standard(self) -> str:
        return f"The standard is {length(self.standard)}, {self.region.offload_percent}% of the time in each month."

    def verdict(self, group: _Offloads, month: date) -> str:
        verdict = group.verdict(self.region.offload_percent)
        is_over = Period.month_of(month).end < timezone.localdate()
        return f"{verdict} so far" if verdict and not is_over else verdict

    def _regions_percent(self, month: date, reader: User) -> float | None:
        """The month is taken whole, so that two reports with different dates can't be subtracted."""
        timed = _arrivals(Period.month_of(month)).alias(wait=WAIT).filter(outcome="transferred", wait__gte=0)
        hospitals = (
            timed.order_by()
            .values("hospital")
            .annotate(
                offloads=Count("pk"),
                within=Count("pk", filter=Q(wait__lt=self.standard.total_seconds() + 0.5)),
                in_report=Count("pk", filter=self.chosen),
                visible=Count("pk", filter=_visible_to(reader)),
            )
        )
        # Subtracting this report, or all that its reader may see, leaves the hospitals that have other offloads too.
        for known in ("in_report", "visible"):
            others = sum(each[known] < each["offloads"] for each in hospitals)
            if 0 < others < LEAST_OTHER_HOSPITALS:
                return None
        return _percent(sum(each["within"] for each in hospitals), sum(each["offloads"] for each in hospitals))

    def by_month(self, reader: User, *, compare_from: date = date.min) -> Table:
        """The region's line reads every hospital's trips, so it can be kept to the latest months."""
        months = sorted(self.of_month)
        rows: list[Row] = []
        for month in months:
            group = self.of_month[month]
            regions = self._regions_percent(month, reader) if month >= compare_from else None
            rows.append([f"{month:%Y-%m}", self.verdict(group, month), *group.times, regions, *group.costs])
        if len(months) > 1:
            rows.append(["All", "", *self.total.times, None, *self.total.costs])
        table = BY_MONTH.table(rows, f"{self.the_standard} Each month is counted whole.")
        if len(months) > 1:
            percents = [self.of_month[month].percent_within for month in months]
            table.chart = bars([f"{month:%b %Y}" for month in months], percents, self.region.offload_percent)
            table.chart_caption = "Percent within the standard. The dashed line is the target."
        return table

    def ranking(self) -> Table:
        def rank(hospital: int) -> tuple[float, str]:
            percent = self.of_hospital[hospital].percent_within
            return 1 if percent is None else -percent, self.names[hospital]

        rows = []
        for hospital in sorted(self.of_hospital, key=rank):
            months = [month for month in self.period.months if (hospital, month) in self.of_both]
            verdicts = {month: self.verdict(self.of_both[hospital, month], month) for month in months}
            missed = [f"{month:%b %Y}" for month, verdict in verdicts.items() if verdict == "Missed"]
            met = list(verdicts.values()).count("Met")
            total = self.of_hospital[hospital]
            record = f"{met} of {counted(met + len(missed), 'month')}" if met or missed else ""
            rows.append([self.names[hospital], record, ", ".join(missed), *total.times, *total.costs])
        return RANKING.table(rows, f"{self.period}. The most within the standard comes first.")

    def bands(self) -> Table:
        breaks = read_breaks(self.region.offload_bands)
        waits = self.total.waits
        counts = Counter(bisect_left(breaks, wait / timedelta(minutes=1)) for wait in waits)
        labels = [f"Up to {breaks[0]} min", *(f"Over {low}, to {high} min" for low, high in pairwise(breaks))]
        labels.append(f"Over {breaks[-1]} min")
        rows = [[label, counts[place], _percent(counts[place], len(waits))] for place, label in enumerate(labels)]
        return BANDS.table(rows if waits else [], f"{self.period}.")

    def by_hospital_and_month(self) -> Table:
        groups = [(hospital, f"{month:%Y-%m}", group) for (hospital, month), group in self.of_both.items()]
        groups += [(hospital, "All", group) for hospital, group in self.of_hospital.items()]
        rows = [[self.names[hospital], label, *group.times, group.not_marked] for hospital, label, group in groups]
        note = "“Not marked” arrived, but nobody pressed Care transferred."
        return OFFLOAD_TABLE.table(sorted(rows, key=lambda row: (str(row[0]), str(row[1]))), note)


def offload(user: User, period: Period) -> list[Table]:
    chosen = _visible_to(user)
    report = _Report(chosen, period)
    # The standard is judged by month, and a few of a month's days can say the opposite of the whole.
    whole_months = Period.month_of(period.end, len(period.months))
    judged = report if whole_months == period else _Report(chosen, whole_months)
    # A download that names no table has always been the first.
    return [report.by_hospital_and_month(), judged.by_month(user), judged.ranking(), report.bands()]


def review_section(reader: User, hospitals: QuerySet[Hospital], month: Period, months: Period) -> Section | None:
    """`months` are those up to this one, for its trend."""
    chosen = Q(hospital__in=hospitals.values("pk"))
    this_month = _Report(chosen, month)
    trend = _Report(chosen, months)
    if not trend.of_hospital:
        return None
    total = this_month.total
    delays = OffloadDelay.objects.filter(chosen, month.holds("started_at")).count()
    findings = []
    if total.waits:
        verdict = this_month.verdict(total, month.start).lower()
        hours_lost, not_marked = total.costs
        taken = f"{total.percent_within}% of {counted(len(total.waits), 'patient')}"
        findings.append(
            f"The offload standard was {verdict}: {taken} were taken within {length(this_month.standard)}, "
            f"against a target of {this_month.region.offload_percent}%. Ambulances lost {hours_lost} hours past it. "
            f"{not_marked}% of arrivals were never marked."
        )
    if delays:
        findings.append(f"An offload delay was flagged {counted(delays, 'time')}.")
    tables = [trend.by_month(reader, compare_from=month.start), this_month.bands()]
    if len(this_month.of_hospital) > 1:
        tables.append(this_month.ranking())
    return Section("Ambulance offload", findings, tables)


OFFLOAD = TableReport(
    title="Offload",
    about="From an ambulance's arrival to the transfer of care, by the month of arrival, against the region's "
    "standard.",
    allowed=manages_something,
    tables=offload,
    layouts=[BY_MONTH, RANKING, BANDS, OFFLOAD_TABLE],
    schema_name="OffloadReport",
)
