"""The console's incidents, prompts and units. Only a change at the center alters them, so a divert keeps them all."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from django.utils import timezone
from django.utils.safestring import SafeString

from dispatch import live
from dispatch.console import reads
from dispatch.console.cards import PromptCard
from dispatch.console.rows import Row
from dispatch.console.state import ConsoleState
from dispatch.sop.queries import announcements
from dispatch.units.models import Unit
from portal.screens.parts import joined, render_piece


@dataclass(frozen=True)
class DrawnCalls:
    # As it was when they were drawn.
    state: ConsoleState
    context: dict[str, object]


def kept_calls(state: ConsoleState) -> DrawnCalls:
    center = state.center
    return state.memory.kept(("calls", center.pk), [center.key], lambda: _draw(state))


def _draw(state: ConsoleState) -> DrawnCalls:
    rows = state.rows()
    times = state.status_times()
    context = {
        "rows": joined(_row(state, row) for row in rows),
        "open_count": len(rows),
        "waiting_count": len(state.offers.recommendations),
        "flagged": sum(reads.flagged_count(state.center)),
        "prompts": joined(_prompt(state, card) for card in state.prompt_cards()),
        "due_count": state.due_count,
        "older_prompts": state.older_prompts,
        "unit_groups": [_unit_group(status, units, times) for status, units in state.units_by_status()],
        "has_units": bool(state.fleet.units),
    }
    return DrawnCalls(state, context)


def _row(state: ConsoleState, row: Row) -> SafeString:
    pk = row.incident.pk
    return state.memory.kept(("row", pk, row.from_elsewhere), [live.incident_topic(pk)], row.draw)


def _prompt(state: ConsoleState, card: PromptCard) -> SafeString:
    def draw() -> SafeString:
        context = {"card": card, "center": state.center, "units": state.fleet.units, "now": state.now}
        if card.reads_announcements:
            context["announcements"] = announcements(state.center, timezone.localdate(state.now))
        return render_piece("dispatch/console/prompt.html", **context)

    prompt = card.prompt
    topics = [live.general_topic(state.center)]
    if prompt.incident_id:
        topics.append(live.incident_topic(prompt.incident_id))
    return state.memory.kept(("prompt", prompt.pk, state.now < prompt.due_at, card.from_elsewhere), topics, draw)


def _unit_group(status: str, units: list[Unit], times: dict[int, datetime]) -> dict[str, object]:
    tags = joined(
        _unit_tag(unit.pk, unit.name, unit.level, unit.in_service, str(unit.service or ""), status, times.get(unit.pk))
        for unit in units
    )
    return {"status": status, "count": len(units), "tags": tags}


# The answer depends on nothing but the arguments, so pages share it too.
@lru_cache(maxsize=10_000)
def _unit_tag(
    pk: int, name: str, level: str, in_service: bool, service: str, status: str, since: datetime | None
) -> SafeString:
    unit = {"pk": pk, "name": name, "level": level, "in_service": in_service, "service": service}
    return render_piece("dispatch/console/unit.html", unit=unit, status=status, since=since)
