from collections import Counter, defaultdict
from datetime import timedelta
from typing import Any

from django.utils import timezone

from dispatch.incidents.queries import log
from dispatch.profiles.timers import prompts
from dispatch.units.queries import manages_ems
from portal.accounts.models import User
from portal.core.formats import words
from portal.core.periods import Period
from portal.region import names
from portal.region.models import Agency, Center
from portal.tables.report import Table, TableReport, spread

NO_AGENCY = "No agency"
SPANS = ["Turnout", "Response", "On scene"]


def _agency_names() -> dict[int | None, str]:
    return {None: NO_AGENCY} | names.by_id(Agency)


def times(user: User, period: Period) -> list[Table]:
    found = log.responses(user, manager=True).filter(period.holds("incident__opened_at"), incident__is_drill=False)
    columns = ["dispatched", "responding", "on_scene", "transporting", "available"]
    counts: Counter[tuple[str, str, str]] = Counter()
    spans: defaultdict[Any, list[timedelta]] = defaultdict(list)
    center_names = names.by_id(Center)
    agency_names = _agency_names()
    rows = found.order_by().values_list("incident__center", "agency", "level", *columns)
    for center, agency, level, dispatched, responding, on_scene, transporting, available in rows.iterator(2000):
        key = (center_names[center], agency_names[agency], level)
        counts[key] += 1
        pairs = [(dispatched, responding), (dispatched, on_scene), (on_scene, transporting or available)]
        for name, (start, end) in zip(SPANS, pairs, strict=True):
            if start and end and end >= start:
                spans[key, name].append(end - start)
    header = [
        "Center",
        "Agency",
        "Type",
        "Responses",
        *(f"{name} {figure}" for name in SPANS for figure in ("median", "90th")),
    ]
    lines = [
        [*key, count, *(figure for name in SPANS for figure in spread(spans[key, name]))]
        for key, count in sorted(counts.items())
    ]
    return [Table("Times in minutes", header, lines, words=3)]


def compliance(user: User, period: Period) -> list[Table]:
    now = timezone.now()
    waits: defaultdict[tuple[str, str], list[timedelta | None]] = defaultdict(list)
    sent: Counter[tuple[str, str]] = Counter()
    failed: Counter[tuple[str, str]] = Counter()
    found = log.incidents(user, manager=True).filter(period.holds("opened_at"), is_drill=False)
    center_names = names.by_id(Center)
    agency_names = _agency_names()
    for incident in found.prefetch_related("events__roster_unit").iterator(500):
        center = center_names[incident.center_id]
        responses = incident.responses.all()
        agencies = {each.radio_name.lower(): agency_names[each.agency_id] for each in responses}
        sent.update((center, agencies[each.radio_name.lower()]) for each in responses)
        turnovers = {each.radio_name.lower() for each in responses if each.status == "turnover"}
        history = incident.history
        # An export says nothing of what happened after its last time.
        known_until = history[-1].at if incident.is_imported else now
        for due in prompts(incident.profile, history, known_until):
            if due.due_at <= known_until and (not due.unit or due.unit.lower() in agencies):
                waits[center, words(due.step.prompt).capitalize()].append(
                    due.answer.at - due.due_at if due.answer else None
                )
                turnovers |= {due.unit.lower()} if due.step.prompt == "next_due" else set()
        failed.update((center, agencies[unit]) for unit in turnovers)
    rows = []
    for key, own in sorted(waits.items()):
        answered = [wait for wait in own if wait is not None]
        rows.append([*key, len(own), len(answered), *spread(answered)])
    header = ["Center", "Prompt", "Fell due", "Answered", "Median (min)", "90th percentile (min)"]
    turned = [[*key, count, failed[key], round(100 * failed[key] / count, 1)] for key, count in sorted(sent.items())]
    return [
        Table("Prompts", header, rows, 2),
        Table("Turnovers", ["Center", "Agency", "Responses", "Turnovers", "%"], turned, 2),
    ]


TIMES = TableReport(
    "Response times",
    "Turnout runs from dispatch to responding, response from dispatch to on scene, and on-scene time until the unit "
    "leaves. Drills, and spans whose times are out of order, are left out.",
    manages_ems,
    times,
)
COMPLIANCE = TableReport(
    "SOP compliance",
    "The prompts that fell due, and how soon each was settled, by a dispatcher or by the unit moving. A turnover is a "
    "response that reached its next-due prompt. Imported history is judged by the same rules; drills are left out.",
    manages_ems,
    compliance,
)
