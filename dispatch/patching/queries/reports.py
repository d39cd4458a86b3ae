from collections import defaultdict
from datetime import timedelta
from typing import Any

from django.db.models import Count, F, Q
from django.utils import timezone

from dispatch.patching.models import Decision, Patch, Trip
from dispatch.units.queries import involving
from portal.accounts.access import manages_something
from portal.accounts.models import User
from portal.core.formats import length
from portal.core.periods import Period
from portal.region import names
from portal.region.models import Agency, Center, Hospital, Region
from portal.tables.report import Table, TableReport, spread


def offload(user: User, period: Period) -> list[Table]:
    standard = timedelta(minutes=Region.current().offload_minutes)
    own = involving(user, Hospital, Center, Agency, manager=True)
    arrivals = Trip.objects.filter(
        own, period.holds("arrived_at"), is_drill=False, outcome__in=["transferred", "unfinished"]
    )
    hospitals = names.by_id(Hospital)
    groups: defaultdict[tuple[str, str], list[Any]] = defaultdict(list)
    for hospital, arrived_at, ended_at, outcome in arrivals.values_list(
        "hospital", "arrived_at", "ended_at", "outcome"
    ):
        assert ended_at
        assert arrived_at
        wait = ended_at - arrived_at if outcome == "transferred" and ended_at >= arrived_at else None
        for month in (f"{timezone.localtime(arrived_at):%Y-%m}", "All"):
            groups[hospitals[hospital], month].append(wait)
    rows = []
    for (name, month), found in sorted(groups.items()):
        waits = [wait for wait in found if wait is not None]
        within = round(100 * sum(wait <= standard for wait in waits) / len(waits), 1) if waits else None
        rows.append([name, month, len(waits), *spread(waits), within, len(found) - len(waits)])
    header = [
        "Hospital",
        "Month",
        "Offloads",
        "Median (min)",
        "90th percentile (min)",
        "% within standard",
        "Not marked",
    ]
    note = f"The standard is {length(standard)}. “Not marked” arrived, but nobody pressed Care transferred."
    return [Table("Offload times", header, rows, words=2, note=note)]


def patches(user: User, period: Period) -> list[Table]:
    own = involving(user, Hospital, Center, manager=True) | involving(user, Agency, manager=True, through="trip__")
    groups: defaultdict[tuple[str, str], list[Any]] = defaultdict(list)
    found = Patch.objects.filter(own, period.holds("requested_at"), trip__is_drill=False).order_by()
    centers = names.by_id(Center)
    hospitals = names.by_id(Hospital)
    for center, hospital, *rest in found.values_list(
        "center", "hospital", "kind", "alerts", "requested_at", "assigned_at"
    ):
        groups[centers[center], hospitals[hospital]].append(rest)
    rows = [
        [
            *key,
            len(own_patches),
            sum(kind == "command" for kind, *_ in own_patches),
            sum(alerts > 1 for _, alerts, *_ in own_patches),
            *spread([assigned - requested for _, _, requested, assigned in own_patches if assigned]),
        ]
        for key, own_patches in sorted(groups.items())
    ]
    header = [
        "Center",
        "Hospital",
        "Patches",
        "For command",
        "Re-alerted",
        "Median wait (min)",
        "90th percentile (min)",
    ]
    decided = Decision.objects.filter(involving(user, Hospital, Center, Agency, manager=True), period.holds("at"))
    counts = (
        decided.order_by()
        .values_list("hospital")
        .annotate(
            all=Count("pk"),
            elsewhere=Count("pk", filter=~Q(destination=F("hospital"))),
            against=Count("pk", filter=Q(against_advice=True)),
        )
    )
    decisions = ["Hospital asked for", "Decisions", "Went elsewhere", "Against advice"]
    return [
        Table("Patches", header, rows, words=2),
        Table("Divert decisions", decisions, sorted([hospitals[hospital], *figures] for hospital, *figures in counts)),
    ]


OFFLOAD = TableReport(
    "Offload",
    "From an ambulance's arrival to the transfer of care, by the month of arrival, against the region's standard.",
    manages_something,
    offload,
)
PATCHES = TableReport(
    "Patches", "A wait runs from the request until a channel is assigned.", manages_something, patches
)
