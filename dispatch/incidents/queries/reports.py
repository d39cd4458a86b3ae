from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.utils import timezone

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.queries import log
from dispatch.profiles.timers import Due, prompts
from dispatch.units.queries import manages_ems
from portal.accounts.models import User
from portal.core.formats import words
from portal.core.periods import Period
from portal.region import names
from portal.region.models import Agency, Center
from portal.tables.report import Column, Layout, Row, Table, TableReport, spread

NO_AGENCY = "No agency"

TIMES_TABLE = Layout(
    "times_in_minutes",
    "Times in minutes",
    [
        Column("center", "Center", str),
        Column("agency", "Agency", str),
        Column("type", "Type", str),
        Column("responses", "Responses", int),
        Column("turnout_median", "Turnout median", float),
        Column("turnout_90th", "Turnout 90th", float),
        Column("response_median", "Response median", float),
        Column("response_90th", "Response 90th", float),
        Column("on_scene_median", "On scene median", float),
        Column("on_scene_90th", "On scene 90th", float),
    ],
)
PROMPTS_TABLE = Layout(
    "prompts",
    "Prompts",
    [
        Column("center", "Center", str),
        Column("prompt", "Prompt", str),
        Column("fell_due", "Fell due", int),
        Column("answered", "Answered", int),
        Column("median_min", "Median (min)", float),
        Column("90th_percentile_min", "90th percentile (min)", float),
    ],
)
TURNOVERS_TABLE = Layout(
    "turnovers",
    "Turnovers",
    [
        Column("center", "Center", str),
        Column("agency", "Agency", str),
        Column("responses", "Responses", int),
        Column("turnovers", "Turnovers", int),
        Column("percent", "%", float),
    ],
)


@dataclass
class _ResponseTimes:
    responses: int = 0
    turnout: list[timedelta] = field(default_factory=list)
    response: list[timedelta] = field(default_factory=list)
    on_scene: list[timedelta] = field(default_factory=list)

    def figures(self) -> Row:
        return [self.responses, *spread(self.turnout), *spread(self.response), *spread(self.on_scene)]


@dataclass
class _PromptWaits:
    fell_due: int = 0
    until_answered: list[timedelta] = field(default_factory=list)

    def add(self, due: Due) -> None:
        self.fell_due += 1
        if due.answer:
            self.until_answered.append(due.answer.at - due.due_at)

    def figures(self) -> Row:
        return [self.fell_due, len(self.until_answered), *spread(self.until_answered)]


@dataclass
class _Turnovers:
    responses: int = 0
    turnovers: int = 0

    def figures(self) -> Row:
        return [self.responses, self.turnovers, round(100 * self.turnovers / self.responses, 1)]


def _agency_names() -> dict[int | None, str]:
    return {None: NO_AGENCY} | names.by_id(Agency)


def _add_span(spans: list[timedelta], start: datetime | None, end: datetime | None) -> None:
    if start and end and end >= start:
        spans.append(end - start)


def times(user: User, period: Period) -> list[Table]:
    responses = log.responses(user, manager=True).filter(period.holds("incident__opened_at"), incident__is_drill=False)
    center_names = names.by_id(Center)
    agency_names = _agency_names()
    groups: defaultdict[tuple[str, str, str], _ResponseTimes] = defaultdict(_ResponseTimes)
    values = responses.order_by().values_list(
        "incident__center", "agency", "level", "dispatched", "responding", "on_scene", "transporting", "available"
    )
    for center, agency, level, dispatched, responding, on_scene, transporting, available in values.iterator(2000):
        group = groups[center_names[center], agency_names[agency], level]
        group.responses += 1
        _add_span(group.turnout, dispatched, responding)
        _add_span(group.response, dispatched, on_scene)
        _add_span(group.on_scene, on_scene, transporting or available)
    rows = [[*labels, *group.figures()] for labels, group in sorted(groups.items())]
    return [TIMES_TABLE.table(rows)]


def _prompts_that_fell_due(incident: Incident, units: Container[str], now: datetime) -> list[Due]:
    """Gives the prompts about the whole incident or about one of `units`, which are radio names in lower case."""
    history = incident.history
    # An export says nothing of what happened after its last time.
    known_until = history[-1].at if incident.is_imported else now
    fell_due = [due for due in prompts(incident.profile, history, known_until) if due.due_at <= known_until]
    return [due for due in fell_due if not due.unit or due.unit.lower() in units]


def _turned_over(responses: Iterable[Response], fell_due: list[Due]) -> set[str]:
    by_status = {response.radio_name.lower() for response in responses if response.status == "turnover"}
    by_prompt = {due.unit.lower() for due in fell_due if due.step.prompt == "next_due"}
    return by_status | by_prompt


def compliance(user: User, period: Period) -> list[Table]:
    now = timezone.now()
    incidents = log.incidents(user, manager=True).filter(period.holds("opened_at"), is_drill=False)
    center_names = names.by_id(Center)
    agency_names = _agency_names()
    by_prompt: defaultdict[tuple[str, str], _PromptWaits] = defaultdict(_PromptWaits)
    by_agency: defaultdict[tuple[str, str], _Turnovers] = defaultdict(_Turnovers)
    for incident in incidents.prefetch_related("events__roster_unit").iterator(500):
        center = center_names[incident.center_id]
        responses = incident.responses.all()
        agency_of = {response.radio_name.lower(): agency_names[response.agency_id] for response in responses}
        fell_due = _prompts_that_fell_due(incident, agency_of, now)
        for due in fell_due:
            by_prompt[center, words(due.step.prompt).capitalize()].add(due)
        for response in responses:
            by_agency[center, agency_of[response.radio_name.lower()]].responses += 1
        for unit in _turned_over(responses, fell_due):
            by_agency[center, agency_of[unit]].turnovers += 1
    prompt_rows = [[*labels, *group.figures()] for labels, group in sorted(by_prompt.items())]
    turnover_rows = [[*labels, *group.figures()] for labels, group in sorted(by_agency.items())]
    return [PROMPTS_TABLE.table(prompt_rows), TURNOVERS_TABLE.table(turnover_rows)]


TIMES = TableReport(
    title="Response times",
    about="Turnout runs from dispatch to responding, response from dispatch to on scene, and on-scene time until the "
    "unit leaves. Drills, and spans whose times are out of order, are left out.",
    allowed=manages_ems,
    tables=times,
    layouts=[TIMES_TABLE],
    schema_name="ResponseTimesReport",
)
COMPLIANCE = TableReport(
    title="SOP compliance",
    about="The prompts that fell due, and how soon each was settled, by a dispatcher or by the unit moving. A turnover "
    "is a response that reached its next-due prompt. Imported history is judged by the same rules; drills are left "
    "out.",
    allowed=manages_ems,
    tables=compliance,
    layouts=[PROMPTS_TABLE, TURNOVERS_TABLE],
    schema_name="SopComplianceReport",
)
