"""A line that a dispatcher typed, and the units, incident and hospital that its words name."""

from collections.abc import Collection, Mapping
from contextlib import suppress

from django.db.models import Q
from django.utils import timezone

from dispatch.console.commands.outcome import Foreseen, Outcome
from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.queries.names import Vocabulary, hospitals_called
from dispatch.incidents.rules.hand_overs import news_warning
from dispatch.units.models import Unit
from dispatch.units.queries import called
from divert.queries import board
from portal.accounts.models import User
from portal.core.errors import Conflict, Refused
from portal.region.models import Center, Hospital
from portal.region.rules import fold
from portal.screens.parts import AN_ID

# These take free text, in which a # names no incident.
WITHOUT_INCIDENT = ["NEW", "LOG"]
# In these, a short number after the text has begun is an apartment or a room.
WITH_TEXT = ["NOTE", "TELL", "SET", "PATCH", "STEP"]
SHORTEST_IN_TEXT = 4
MOST_WORDS_IN_A_NAME = 4
# These can be said of a unit's last call once it is available.
AFTER_RELEASE = ["at_station", "returning", "left_hospital", "disposition"]


def in_brief(incident: Incident) -> str:
    """Enough for a dispatcher to know that it is the right one."""
    return f"{incident} ({', '.join(filter(None, [incident.title, incident.address]))})"


def handed_warning(incident: Incident) -> str:
    """For a command that adds to what is known of a call."""
    return news_warning(incident)


class TypedLine:
    """A code, then its words. Reading a unit takes its name off the words."""

    def __init__(self, actor: User, center: Center, line: str, selected: Mapping[str, str] | None = None) -> None:
        """`selected` has the IDs of what the dispatcher has open: an `incident`, a `procedure` or an `mci`.

        It has `foreseen` too, if they were looking at the preview when they pressed Enter.
        """
        self.selected = selected or {}
        self.is_preview = False
        self.actor = actor
        self.center = center
        self.line = line
        self.state = ConsoleState(center, timezone.now())
        self.profile = self.state.setup.sop
        parts = line.split()
        if line.lstrip().startswith("#"):
            parts.insert(0, "SHOW")
        self.code = parts[0] if parts else ""
        self.words = parts[1:]
        # An incident's number, or the end of one.
        self.number = self._take_number()

    def _take_number(self) -> str:
        marked = [word for word in self.words if word.startswith("#")]
        if not marked or self.code.upper() in WITHOUT_INCIDENT:
            return ""
        number = marked[-1].removeprefix("#")
        is_in_text = self.code.upper() in WITH_TEXT and marked[-1] != self.words[0]
        if is_in_text and len(number) < SHORTEST_IN_TEXT:
            return ""
        if number:
            self.words = [word for word in self.words if word != marked[-1]]
        return number

    def intend(self, what: str, warning: str = "") -> None:
        """Every command says what it is about to do before it changes anything. A preview stops here."""
        if self.is_preview:
            raise Foreseen(Outcome(f"{what} {warning}".strip(), is_warning=bool(warning)))
        foreseen = self.selected.get("foreseen")
        if foreseen and not foreseen.startswith(what):
            raise Conflict(f"Nothing was done, because that has just changed. Enter will now do this: {what}")

    def selected_id(self, name: str) -> int | None:
        given = self.selected.get(name, "")
        return int(given) if AN_ID.fullmatch(given) else None

    @property
    def rest(self) -> str:
        return " ".join(self.words)

    @property
    def roster_names(self) -> list[str]:
        return [unit.name for unit in self.state.fleet.units]

    def take_last_word(self, word: str) -> bool:
        """Takes that word off the end, and says whether it was there."""
        if not self.words or self.words[-1].lower() != word:
            return False
        self.words.pop()
        return True

    def take_marked(self, mark: str) -> str:
        """Takes off the word that begins with that mark, wherever it is, and gives the rest of it."""
        marked = next((word for word in self.words if word.startswith(mark)), "")
        if marked:
            self.words.remove(marked)
        return marked.removeprefix(mark)

    def take_unit(self, names: list[str]) -> str | None:
        """The unit that the next words name, in full or by its last word."""
        for size in range(min(MOST_WORDS_IN_A_NAME, len(self.words)), 0, -1):
            typed = " ".join(self.words[:size]).lower()
            found = called(typed, names)
            if len(found) > 1:
                raise Refused(f"“{typed}” could be {' or '.join(sorted(found))}.")
            if found:
                del self.words[:size]
                return found.pop()
        return None

    def leading_units(self) -> list[str]:
        """The units that the words begin with. Nothing is taken."""
        words = list(self.words)
        names = []
        with suppress(Refused):
            while name := self.take_unit(self.roster_names):
                names.append(name)
        self.words = words
        return names

    def incident_for_text(self) -> Incident:
        """A note that begins with a unit on another call was probably meant for that call."""
        incident = self.incident()
        names = self.leading_units()
        fleet = self.state.fleet
        calls = [fleet.calls.get(unit.pk) for unit in fleet.units if unit.name in names[:1]]
        if not self.number and calls and calls[0] not in (None, incident.number):
            code = self.code.upper()
            raise Refused(
                f"{names[0]} is on {calls[0]}, not {incident}. Begin with {code} #{calls[0]} or {code} #{incident}."
            )
        return incident

    def unit(self) -> Unit:
        units = {unit.name: unit for unit in self.state.fleet.units}
        if name := self.take_unit(list(units)):
            return units[name]
        raise self.no_unit()

    def no_unit(self) -> Refused:
        if self.words:
            return Refused(f"There is no unit “{self.rest}”.")
        return Refused(f"{self.code.upper()} needs a unit.")

    def incident(self, prefer_new: bool = False) -> Incident:
        """The open incident that is named, or else the selected one, or else the only one that it can be."""
        candidates = self.state.open.prefetch_related(None)
        if self.number:
            exact = candidates.filter(number__iexact=self.number)
            candidates = exact or candidates.filter(number__iendswith=self.number)
        elif self.selected.get("incident"):
            return self._selected_incident()
        elif prefer_new and len(candidates[:2]) > 1:
            candidates = candidates.filter(responses=None)
        found = list(candidates[:2])
        if len(found) != 1:
            raise self._no_incident()
        return found[0]

    def _selected_incident(self) -> Incident:
        own = Incident.objects.filter(center=self.center).select_related("center")
        incident = own.filter(pk=self.selected_id("incident") or 0).first()
        if incident is None:
            raise self._no_incident()
        if not incident.is_open:
            raise Refused(f"The selected incident, {incident}, is closed. Choose another.")
        return incident

    def _no_incident(self) -> Refused:
        latest = ", ".join(f"#{number}" for number in self.state.open.values_list("number", flat=True)[:6])
        if not latest:
            return Refused("No incident is open.")
        if self.number:
            return Refused(f"#{self.number} doesn't name one open incident. The latest: {latest}.")
        return Refused(f"Say which incident. The latest: {latest}.")

    def response(self, event: str) -> Response | None:
        """The call to which a status of the named unit goes. None if the words name no unit."""
        ours = Response.objects.filter(incident__center=self.center).select_related("incident__center", "agency")
        active = list(ours.filter(is_active=True).select_related("unit"))
        # One that was turned over can still answer.
        turned_over = list(ours.filter(status="turnover", incident__is_open=True).select_related("unit"))
        on_calls = [response.radio_name for response in active + turned_over]
        name = self.take_unit(on_calls + self.roster_names)
        if not name:
            return None
        found = self._calls_of(name, active)
        if not found:
            latest_by_incident = {response.incident_id: response for response in self._calls_of(name, turned_over)}
            found = list(latest_by_incident.values())
        if not found and event in AFTER_RELEASE:
            named = Q(unit__name=name) | Q(unit=None, unit_name=name)
            released = ours.filter(named, status="available", incident__is_imported=False)
            found = self._calls_of(name, list(released.order_by("-status_at")[:1]))
        return self._only_call(name, found)

    def _calls_of(self, name: str, responses: list[Response]) -> list[Response]:
        own = [response for response in responses if response.radio_name == name]
        return [response for response in own if response.incident.number.lower().endswith(self.number.lower())]

    def _only_call(self, name: str, found: list[Response]) -> Response:
        if not found:
            which = "that" if self.number else "an"
            raise Refused(f"{name} isn't on {which} incident.")
        if len(found) > 1:
            numbers = " and ".join(f"#{response.incident}" for response in found)
            raise Refused(f"{name} is on {numbers}. Say which.")
        return found[0]

    def hospital(self) -> Hospital | None:
        return self.hospital_called(self.rest) if fold(self.rest) else None

    def hospital_called(self, text: str, likeliest: Collection[int] = ()) -> Hospital:
        """Where the words fit several, those with the `likeliest` IDs are preferred."""
        if taught := Vocabulary(self.center).taught_hospital(text):
            return taught
        found = hospitals_called(text)
        if not found:
            found = [hospital for hospital in board.hospitals() if fold(text) in fold(hospital.name)]
        if not found:
            raise Refused(f"There is no hospital “{text}”.")
        found = [hospital for hospital in found if hospital.pk in likeliest] or found
        if len(found) > 1:
            names = " or ".join(str(hospital) for hospital in found[:5])
            raise Refused(f"“{text}” could be {names}.")
        return found[0]
