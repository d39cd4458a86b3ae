"""What the console shows for one incident, and for one prompt."""

import zlib
from dataclasses import dataclass, field
from functools import lru_cache

from django.utils.http import urlencode
from django.utils.safestring import SafeString

from dispatch.console.commands.codes import SHORT
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.rules import flags
from dispatch.incidents.rules.flags import Flag
from dispatch.incidents.rules.fleet import Recommendation
from dispatch.incidents.rules.offers import urgency
from dispatch.prompts import kinds
from dispatch.prompts.kinds import HANDLED_OTHERWISE, Button, ReadOut
from dispatch.prompts.models import Prompt
from dispatch.units.models import Unit
from portal.core.formats import words
from portal.screens.parts import joined, render_piece

CODES = {event: code for code, event in SHORT.items()}


def short_name(name: str) -> str:
    """As on a CAD: Ambulance 6-2 is A6-2."""
    *kind, number = name.split()
    return f"{kind[0][0]}{number}" if kind and number[0].isdecimal() else name


# The answer depends on nothing but the arguments, so pages share it too.
@lru_cache(maxsize=10_000)
def _unit_in_brief(name: str, status: str) -> SafeString:
    context = {"name": name, "short_name": short_name(name), "status": words(status), "code": CODES[status]}
    return render_piece("dispatch/console/unit_in_brief.html", **context)


@dataclass
class Row:
    """An incident's one line."""

    incident: Incident
    recommendation: Recommendation | None
    # Another open incident has the same address.
    may_repeat: bool = False
    # Its units that are on another incident too.
    double_booked: list[Response] = field(default_factory=list)

    @property
    def from_elsewhere(self) -> str:
        """All that it and its pane show besides its incident's own records."""
        found = self.recommendation
        offer = (found.unit_names, found.needs, found.shortage_in_full) if found else None
        return repr([offer, self.may_repeat, [response.pk for response in self.double_booked]])

    @property
    def revision(self) -> str:
        """The pane is fetched again when this changes."""
        return f"{self.incident.facts.get('entries')}-{zlib.crc32(self.from_elsewhere.encode()):x}"

    @property
    def units(self) -> SafeString:
        active = [response for response in self.incident.responses.all() if response.is_active]
        return joined(_unit_in_brief(each.unit_name, each.status) for each in active)

    @property
    def tone(self) -> str:
        """How loud its urgency's tag is."""
        rank = urgency(self.incident)
        if rank.is_routine:
            return ""
        return "warn" if rank.is_basic else "alarm"

    @property
    def doubts(self) -> list[str]:
        return _doubts(self.incident, self.recommendation, self.double_booked, may_repeat=self.may_repeat)

    @property
    def warnings(self) -> list[Flag]:
        return flags.warnings(self.incident)


@dataclass
class Card:
    """An incident in the console's pane."""

    incident: Incident
    recommendation: Recommendation | None
    announcement: str
    # What the units haven't yet been told.
    advisory: str
    # The diverts that they will then know of.
    told: str
    may_repeat: bool = False
    double_booked: list[Response] = field(default_factory=list)
    # The words for a recall, a slowdown or news.
    follow_up: str = ""
    # The words for the recommended units, which `announcement` gives only while no others are being paged.
    if_dispatched: str = ""

    @property
    def doubts(self) -> list[str]:
        return _doubts(self.incident, self.recommendation, self.double_booked, may_repeat=self.may_repeat)

    @property
    def warnings(self) -> list[Flag]:
        return flags.warnings(self.incident)


def _doubts(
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


@dataclass
class PromptCard:
    prompt: Prompt
    # The unit that it offers in place of one that hasn't answered.
    next_unit: Unit | None = None
    # Whether its profile says what to do if it gets no answer.
    is_followed_up: bool = False
    # The words with which to page its unit.
    announcement: str = ""
    # With no unit to offer: the one that it would have, and the call that has that.
    offered_elsewhere: str = ""

    @property
    def from_elsewhere(self) -> str:
        """All that it shows besides its prompt's own record."""
        return repr([value for name, value in vars(self).items() if name != "prompt"])

    @property
    def buttons(self) -> list[Button]:
        next_unit = self.next_unit.name if self.next_unit else ""
        if self.prompt.run_id:
            return []  # Only doing its step settles it.
        if self.has_no_unit_to_offer:
            return [HANDLED_OTHERWISE]  # With no key, so that a run of keys can't dismiss a call that has no unit.
        return self.prompt.kind.shown_buttons(next_unit=next_unit, is_followed_up=self.is_followed_up)

    @property
    def step(self) -> str:
        """The step of a procedure that is overdue."""
        return self.prompt.key.rpartition(" ")[2] if self.prompt.run_id else ""

    @property
    def suggests_mass_casualty(self) -> bool:
        return self.prompt.kind is kinds.MASS_CASUALTY

    @property
    def declaration(self) -> str:
        """What the form for declaring its mass casualty opens with. Hospitals are sent the place, so that is asked."""
        incident = self.prompt.incident
        assert incident
        return urlencode({"incident": incident.pk, "patient_count": incident.circumstances.patients or ""})

    @property
    def has_no_unit_to_offer(self) -> bool:
        return self.prompt.kind.offers_next_due and self.next_unit is None and not self.is_followed_up

    @property
    def reads_out_of_service(self) -> bool:
        return self.prompt.kind.read_out is ReadOut.OUT_OF_SERVICE

    @property
    def reads_announcements(self) -> bool:
        return self.prompt.kind.read_out is ReadOut.ANNOUNCEMENTS
