from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from django.db.models import Count, F, Q

from dispatch.patching.models import Decision, Patch
from dispatch.units.queries import involving
from portal.accounts.access import manages_something
from portal.accounts.models import User
from portal.core.periods import Period
from portal.region import names
from portal.region.models import Agency, Center, Hospital
from portal.tables.report import Column, Layout, Row, Table, TableReport, spread

PATCHES_TABLE = Layout(
    "patches",
    "Patches",
    [
        Column("center", "Center", str),
        Column("hospital", "Hospital", str),
        Column("patches", "Patches", int),
        Column("for_command", "For command", int),
        Column("re_alerted", "Re-alerted", int),
        Column("median_wait_min", "Median wait (min)", float),
        Column("90th_percentile_min", "90th percentile (min)", float),
    ],
)
DECISIONS_TABLE = Layout(
    "divert_decisions",
    "Divert decisions",
    [
        Column("hospital_asked_for", "Hospital asked for", str),
        Column("decisions", "Decisions", int),
        Column("went_elsewhere", "Went elsewhere", int),
        Column("against_advice", "Against advice", int),
    ],
)


@dataclass
class _Patches:
    count: int = 0
    for_command: int = 0
    re_alerted: int = 0
    waits: list[timedelta] = field(default_factory=list)

    def figures(self) -> Row:
        return [self.count, self.for_command, self.re_alerted, *spread(self.waits)]


def patches(user: User, period: Period) -> list[Table]:
    hospital_names = names.by_id(Hospital)
    return [
        PATCHES_TABLE.table(_patch_rows(user, period, hospital_names)),
        DECISIONS_TABLE.table(_decision_rows(user, period, hospital_names)),
    ]


def _patch_rows(user: User, period: Period, hospital_names: dict[int, str]) -> Sequence[Row]:
    managed = involving(user, Hospital, Center, manager=True) | involving(user, Agency, manager=True, through="trip__")
    requested = Patch.objects.filter(managed, period.holds("requested_at"), trip__is_drill=False).order_by()
    center_names = names.by_id(Center)
    groups: defaultdict[tuple[str, str], _Patches] = defaultdict(_Patches)
    values = requested.values_list("center", "hospital", "kind", "alerts", "requested_at", "assigned_at")
    for center, hospital, kind, alerts, requested_at, assigned_at in values:
        group = groups[center_names[center], hospital_names[hospital]]
        group.count += 1
        if kind == "command":
            group.for_command += 1
        if alerts > 1:
            group.re_alerted += 1
        if assigned_at:
            group.waits.append(assigned_at - requested_at)
    return [[*labels, *group.figures()] for labels, group in sorted(groups.items())]


def _decision_rows(user: User, period: Period, hospital_names: dict[int, str]) -> Sequence[Row]:
    managed = involving(user, Hospital, Center, Agency, manager=True)
    decisions = Decision.objects.filter(managed, period.holds("at")).order_by()
    counts = decisions.values_list("hospital").annotate(
        all=Count("pk"),
        elsewhere=Count("pk", filter=~Q(destination=F("hospital"))),
        against=Count("pk", filter=Q(against_advice=True)),
    )
    rows = [[hospital_names[hospital], *figures] for hospital, *figures in counts]
    return sorted(rows)


PATCHES = TableReport(
    title="Patches",
    about="A wait runs from the request until a channel is assigned.",
    allowed=manages_something,
    tables=patches,
    layouts=[PATCHES_TABLE, DECISIONS_TABLE],
    schema_name="PatchesReport",
)
