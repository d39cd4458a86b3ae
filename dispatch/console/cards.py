"""What the console shows for one incident, and for one prompt."""

from dataclasses import dataclass, field, fields
from functools import cached_property

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.rules import flags
from dispatch.incidents.rules.flags import Flag
from dispatch.incidents.rules.fleet import Recommendation
from dispatch.prompts.kinds import Button, ReadOut
from dispatch.prompts.models import Prompt
from dispatch.units.models import Unit
from portal.region.rules import fold


@dataclass
class Card:
    incident: Incident
    recommendation: Recommendation | None
    announcement: str
    # What the units haven't yet been told.
    advisory: str
    # The diverts that they will then know of.
    told: str
    # Another open incident has the same address.
    may_repeat: bool = False
    # Its units that are on another incident too.
    double_booked: list[Response] = field(default_factory=list)

    @property
    def from_elsewhere(self) -> str:
        """All that it shows besides its incident's own records."""
        return repr([getattr(self, each.name) for each in fields(self) if each.name != "incident"])

    @cached_property
    def active(self) -> list[Response]:
        return [response for response in self.incident.responses.all() if response.is_active]

    @cached_property
    def folded_address(self) -> str:
        return fold(self.incident.address)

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

    @property
    def from_elsewhere(self) -> str:
        """All that it shows besides its prompt's own record."""
        return repr([value for name, value in vars(self).items() if name != "prompt"])

    @property
    def buttons(self) -> list[Button]:
        next_unit = self.next_unit.name if self.next_unit else ""
        return self.prompt.kind.shown_buttons(next_unit=next_unit, is_followed_up=self.is_followed_up)

    @property
    def has_no_unit_to_offer(self) -> bool:
        return self.prompt.kind.offers_next_due and self.next_unit is None and not self.is_followed_up

    @property
    def reads_out_of_service(self) -> bool:
        return self.prompt.kind.read_out is ReadOut.OUT_OF_SERVICE

    @property
    def reads_announcements(self) -> bool:
        return self.prompt.kind.read_out is ReadOut.ANNOUNCEMENTS
