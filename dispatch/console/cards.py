"""What the console shows for the selected incident, and for one prompt."""

from dataclasses import dataclass, field

from django.utils.http import urlencode

from dispatch.console.rows import doubts_about
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.rules import flags
from dispatch.incidents.rules.flags import Flag
from dispatch.incidents.rules.fleet import Recommendation
from dispatch.prompts import kinds
from dispatch.prompts.kinds import HANDLED_OTHERWISE, Button, ReadOut
from dispatch.prompts.models import Prompt
from dispatch.units.models import Unit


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
        return doubts_about(self.incident, self.recommendation, self.double_booked, may_repeat=self.may_repeat)

    @property
    def warnings(self) -> list[Flag]:
        return flags.warnings(self.incident)


@dataclass
class PromptCard:
    prompt: Prompt
    # The unit that it offers in place of one that hasn't answered.
    next_unit: Unit | None = None
    # Whether its profile says what to do if it gets no answer.
    is_followed_up: bool = False
    # The words with which to page its unit.
    announcement: str = ""
    # With no unit to offer: a free one that would do, and why it isn't offered.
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
