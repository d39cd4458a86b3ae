"""An incident's one line on the console."""

import zlib
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, lru_cache
from typing import NamedTuple

from django.utils.safestring import SafeString

from dispatch.console.commands.codes import SHORT
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.rules import flags
from dispatch.incidents.rules.fleet import Recommendation
from dispatch.incidents.rules.offers import Urgency
from portal.screens.parts import render_piece

CODES = {event: code for code, event in SHORT.items()}


class UnitInBrief(NamedTuple):
    name: str
    status: str

    @property
    def code(self) -> str:
        return CODES[self.status]

    @property
    def short_name(self) -> str:
        """As on a CAD: Ambulance 6-2 is A6-2."""
        *kind, number = self.name.split()
        return f"{kind[0][0]}{number}" if kind and number[0].isdecimal() else self.name


class Line(NamedTuple):
    """All that the row shows, as plain values."""

    pk: int
    number: str
    revision: str
    opened_at: datetime
    revised_at: float
    urgency: str
    tone: str
    is_drill: bool
    is_mass_casualty: bool
    title: str
    in_trouble: str
    address: str
    safety: str
    note: str
    needs: str
    shortage: str
    has_doubts: bool
    warnings: int
    handed_to: str
    taken_by: str
    units: tuple[UnitInBrief, ...]
    dropped_by: str = ""


# The answer depends on nothing but the argument, so pages share it too.
@lru_cache(maxsize=5000)
def _drawn(line: Line) -> SafeString:
    return render_piece("dispatch/console/row.html", line=line)


@dataclass
class Row:
    incident: Incident
    urgency: Urgency
    recommendation: Recommendation | None
    # Another open incident has the same address.
    may_repeat: bool = False
    # Its units that are on another incident too.
    double_booked: list[Response] = field(default_factory=list)

    @cached_property
    def from_elsewhere(self) -> str:
        """All that it and its pane show besides its incident's own records."""
        found = self.recommendation
        offer = (found.unit_names, found.needs, found.short, found.offered_elsewhere) if found else None
        return repr([offer, self.may_repeat, [response.pk for response in self.double_booked]])

    def draw(self) -> SafeString:
        incident = self.incident
        facts = incident.facts
        found = self.recommendation
        line = Line(
            pk=incident.pk,
            number=incident.number,
            # The pane is fetched again when this changes.
            revision=f"{facts.get('entries')}-{zlib.crc32(self.from_elsewhere.encode()):x}",
            opened_at=incident.opened_at,
            revised_at=facts.get("revised_at", 0),
            urgency=incident.urgency,
            tone=self._tone,
            is_drill=incident.is_drill,
            is_mass_casualty=incident.is_declared_mass_casualty,
            title=incident.title,
            in_trouble=facts.get("in_trouble", ""),
            address=incident.address,
            safety=facts.get("safety", ""),
            note=incident.leading_note,
            needs=found.needs_in_words if found else "",
            shortage=found.shortage if found else "",
            has_doubts=bool(doubts_about(incident, found, self.double_booked, may_repeat=self.may_repeat)),
            warnings=len(flags.warnings(incident)),
            handed_to=facts.get("handed_to", ""),
            taken_by=facts.get("taken_by", ""),
            dropped_by=facts.get("dropped_by", ""),
            units=tuple(
                UnitInBrief(each.unit_name, each.status) for each in incident.responses.all() if each.is_active
            ),
        )
        return _drawn(line)

    @property
    def _tone(self) -> str:
        """How loud its urgency's tag is."""
        if self.urgency.is_routine:
            return ""
        return "warn" if self.urgency.is_basic else "alarm"


def doubts_about(
    incident: Incident, recommendation: Recommendation | None, double_booked: list[Response], *, may_repeat: bool
) -> list[str]:
    found = [f"{response} is on another incident too. Release it from one." for response in double_booked]
    if recommendation and may_repeat:
        found.append("Another open incident has this address.")
    if incident.profile.disposition_for_each_unit:
        given = incident.facts.get("dispositions", {})
        cleared = [each.unit_name for each in incident.responses.all() if each.available and each.level != "FIRE"]
        found += [f"{name} has given no disposition." for name in cleared if name not in given]
    return found
