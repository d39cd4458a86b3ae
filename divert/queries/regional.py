"""The regional view: a row for each hospital, with its load and the ambulances at its door."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

from django.utils.html import format_html
from django.utils.safestring import SafeString

from divert.queries.load import Gauge, stored_loads
from divert.queries.status import Status
from divert.rules import trails
from divert.rules.load import OCCUPANCY, Figure
from portal.core.extensions import ExtensionPoint
from portal.core.formats import length, ms

# What a region can show to the public.
PARTS = {
    "load": "Load",
    "trail": "Its last 12 hours",
    "ambulances": "Inbound and waiting ambulances",
    "wait": "The longest wait, and offload delay",
}
# The bottom and the top of the small line, so that every hospital's is on one scale.
TRAIL_SCALES = {OCCUPANCY: (40, 150), "waiting": (0, 30)}
NOTHING = format_html('<span class="quiet">{}</span>', "–")


@dataclass(frozen=True)
class Ambulances:
    inbound: int = 0
    waiting: int = 0
    # When the one that has waited longest arrived.
    since: datetime | None = None
    # When an offload delay holds from, if nothing changes.
    delay_from: datetime | None = None


AMBULANCES = ExtensionPoint[Callable[[list[int]], dict[int, Ambulances]]]()


@dataclass
class Row:
    # The reported numbers and the scores, by code.
    figures: dict[str, Figure]
    trail: str
    ambulances: Ambulances
    cells: list[SafeString] = field(default_factory=list)
    # It goes beside the status, where a narrow screen still shows it.
    delay_flag: str = ""
    status: Status | None = None

    @property
    def table_cells(self) -> SafeString:
        return SafeString("".join(f"<td>{cell}</td>" for cell in self.cells))


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    draw: Callable[[Row], str]
    # The most comes first, and what has nothing last.
    amount: Callable[[Row], float] | None = None

    @property
    def is_sortable(self) -> bool:
        return self.amount is not None


class RegionalView:
    """Its cells are built here, since a template would take most of a second over 500 hospitals' cells."""

    def __init__(self, now: datetime, parts: Collection[str]) -> None:
        self.now = now
        self.parts = parts
        self.gauge = Gauge(now)

    @cached_property
    def columns(self) -> list[Column]:
        gauge = self.gauge
        shown = [(score.code, score.name) for score in gauge.scores_in_use]
        shown += [(code, measure.name) for code, measure in gauge.measures.items() if measure.for_crews]
        by_part = {
            "load": [self._figure_column(code, name) for code, name in shown],
            "trail": [Column("trail", "Last 12 hours", self._trail)],
            "ambulances": [
                self._count_column("inbound", "Ambulances inbound"),
                self._count_column("waiting", "Ambulances waiting"),
            ],
            "wait": [Column("wait", "Longest wait", self._wait, self._seconds_waited)],
        }
        return [column for part in PARTS if part in self.parts for column in by_part[part]]

    def rows_without_status(self, hospital_ids: list[int]) -> dict[int, Row]:
        gauge = self.gauge
        loads = {load.pk: load for load in stored_loads(hospital_ids)}
        ambulances = {pk: each for count in AMBULANCES for pk, each in count(hospital_ids).items()}
        needed = gauge.codes_to_show(gauge.scores_in_use)
        rows = {}
        for pk in hospital_ids:
            load = loads.get(pk)
            figures = gauge.figures(load, only=needed)
            trail = trails.path(load.trail, gauge.headline, TRAIL_SCALES[gauge.headline], self.now) if load else ""
            row = Row(figures | gauge.scores(figures), trail, ambulances.get(pk, Ambulances()))
            row.cells = [_cell(column, pk, column.draw(row)) for column in self.columns]
            if "wait" in self.parts:
                row.delay_flag = self._delay_flag(pk, row.ambulances.delay_from)
            rows[pk] = row
        return rows

    def rows(self, statuses: list[Status], sort: str) -> list[Row]:
        by_id = self.rows_without_status([status.hospital.pk for status in statuses])
        for status in statuses:
            by_id[status.hospital.pk].status = status
        rows = list(by_id.values())
        amounts = {column.key: column.amount for column in self.columns} | {"status": _diverts_that_matter}
        if amount := amounts.get(sort):
            rows.sort(key=amount, reverse=True)
        return rows

    def _figure_column(self, code: str, name: str) -> Column:
        def amount(row: Row) -> float:
            figure = row.figures.get(code)
            return figure.value if figure and not figure.is_stale(self.now) else -1

        return Column(f"is-{code}", name, lambda row: self._figure(row.figures.get(code)), amount)

    def _count_column(self, key: str, heading: str) -> Column:
        return Column(
            key,
            heading,
            lambda row: str(getattr(row.ambulances, key) or "") or NOTHING,
            lambda row: getattr(row.ambulances, key),
        )

    def _figure(self, figure: Figure | None) -> str:
        if figure is None:
            return NOTHING
        minutes = (self.now - figure.at).total_seconds() // 60
        age = f'<small data-ago="{ms(figure.at)}">{length(timedelta(minutes=minutes))} ago</small>'
        if figure.stale_from is None:
            return f"<b>{figure.shown}</b>"
        stale_from = ms(figure.stale_from)
        if figure.level:
            level = f'<span class="tag {figure.tone}">{figure.level}</span>'
            return f'<span data-until="{stale_from}"><b>{figure.shown}</b> {level}{age}</span>'
        old = " old" if figure.is_stale(self.now) else ""
        return f'<span class="figure{old}" data-old-from="{stale_from}"><b>{figure.shown}</b>{age}</span>'

    def _trail(self, row: Row) -> str:
        if not row.trail:
            return NOTHING
        box = f"-3 -3 {trails.WIDTH + 6} {trails.HEIGHT + 6}"
        # Where occupancy is 100%.
        full = trails.height_of(100, TRAIL_SCALES[OCCUPANCY])
        mark = f'<path class="full" d="M0 {full}H{trails.WIDTH}"/>' if self.gauge.headline == OCCUPANCY else ""
        label = f"{self.gauge.headline_name} over the last 12 hours"
        return f'<svg class="trail" viewBox="{box}" role="img" aria-label="{label}">{mark}<path d="{row.trail}"/></svg>'

    def _seconds_waited(self, row: Row) -> float:
        since = row.ambulances.since
        return (self.now - since).total_seconds() if since else -1

    def _wait(self, row: Row) -> str:
        since = row.ambulances.since
        if since is None:
            return NOTHING
        return f'<b data-since="{ms(since)}">{length(self.now - since)}</b>'

    def _delay_flag(self, hospital_id: int, delay_from: datetime | None) -> SafeString:
        flag = ""
        if delay_from:
            hidden = " hidden" if self.now < delay_from else ""
            flag = f'<span class="tag bad" data-from="{ms(delay_from)}"{hidden}>Offload delay</span>'
        return SafeString(f'<div id="delay-{hospital_id}">{flag}</div>')


def _cell(column: Column, hospital_id: int, html: str) -> SafeString:
    # A key is a slug, and the rest is numbers and our own words.
    return SafeString(f'<div id="{column.key}-{hospital_id}">{html}</div>')


def _diverts_that_matter(row: Row) -> float:
    return sum(2 if divert.matters_to_crews else 0.1 for divert in row.status.diverts) if row.status else 0
