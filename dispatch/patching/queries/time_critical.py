"""How much warning EDs had of time-critical patients, and how soon they answered."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta

from dispatch.patching.models import Activation
from dispatch.units.queries import involving
from portal.accounts.access import manages_something
from portal.accounts.models import User
from portal.core.periods import Period
from portal.region import names
from portal.region.models import Agency, Center, Hospital
from portal.tables.report import Column, Layout, Row, Table, TableReport, spread

TABLE = Layout(
    "time_critical",
    "Time-critical patients",
    [
        Column("hospital", "Hospital", str),
        Column("need", "Need", str),
        Column("alerts", "Alerts", int),
        Column("stood_down", "Stood down", int),
        Column("median_warning_min", "Median warning (min)", float),
        Column("median_answer_min", "Median time to answer (min)", float),
        Column("90th_percentile_min", "90th percentile (min)", float),
        Column("not_answered", "Not answered", int),
    ],
)


@dataclass
class _Alerts:
    count: int = 0
    stood_down: int = 0
    not_answered: int = 0
    warnings: list[timedelta] = field(default_factory=list)
    answers: list[timedelta] = field(default_factory=list)

    def add(self, activation: Activation) -> None:
        self.count += 1
        arrived_at = activation.trip.arrived_at
        if activation.stood_down_at:
            self.stood_down += 1
        elif arrived_at:
            # An arrival that is keyed in afterwards can be earlier than the report.
            self.warnings.append(max(timedelta(), arrived_at - activation.at))
        if activation.answered_at:
            self.answers.append(activation.answered_at - activation.at)
        elif not activation.stood_down_at:
            self.not_answered += 1

    def figures(self) -> Row:
        median_warning, _ = spread(self.warnings)
        return [self.count, self.stood_down, median_warning, *spread(self.answers), self.not_answered]


def time_critical(user: User, period: Period) -> list[Table]:
    managed = involving(user, Hospital, Center, Agency, manager=True, through="trip__")
    found = Activation.objects.filter(managed, period.holds("at"), trip__is_drill=False).select_related("trip", "need")
    hospital_names = names.by_id(Hospital)
    groups: defaultdict[tuple[str, str], _Alerts] = defaultdict(_Alerts)
    for activation in found.iterator():
        groups[hospital_names[activation.trip.hospital_id], activation.need.name].add(activation)
    return [TABLE.table([[*labels, *group.figures()] for labels, group in sorted(groups.items())])]


TIME_CRITICAL = TableReport(
    title="Time-critical patients",
    about="The warning runs from the crew's report to the arrival, and the time to answer from that report to the "
    "ED's first acknowledgement. One that was stood down isn't counted as not answered. "
    "An administrator marks needs as time-critical.",
    allowed=manages_something,
    tables=time_critical,
    layouts=[TABLE],
    schema_name="TimeCriticalReport",
)
