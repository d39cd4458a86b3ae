"""The console's command line: a code, then a unit, then whatever that code needs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from django.urls import reverse

from dispatch.console.commands import casualties, details, incidents, opening, patches, procedures, undo, units
from dispatch.console.commands.codes import SHORT
from dispatch.console.commands.outcome import Foreseen, Outcome
from dispatch.console.commands.typed import TypedLine
from dispatch.incidents.services.statuses import Unclear
from portal.core.errors import Refused
from portal.live import topics


class UnknownCommand(Refused):
    pass


@dataclass(frozen=True)
class Command:
    run: Callable[[TypedLine], Outcome]
    # What follows its code. The line completes the kinds of word that `vocabulary` lists.
    takes: str
    about: str


COMMANDS = {
    "NEW": Command(opening.new, "type address @box !class", "Open an incident"),
    "SHOW": Command(incidents.show, "unit", "Select that unit's incident"),
    "SET": Command(details.set_fact, "fact value", "Change the incident's type, class, address and so on"),
    "TELL": Command(details.tell, "text", "Add a note that its crews see"),
    "ENOUGH": Command(details.enough, "level why", "Waive the units that it still needs"),
    "TAC": Command(details.talkgroup, "name", "Assign the first free tactical talkgroup"),
    "HAND": Command(incidents.hand_over, "center", "Hand the call to another center"),
    "NEEDS": Command(units.needs_crew, "unit who", "A crew still lacks a driver or an EMT"),
    "DISPO": Command(units.disposition, "unit code", "Give a unit's disposition"),
    "PATCH": Command(patches.request, "unit hospital class complaint", "Take a request; end with “command” for that"),
    "ASSIGN": Command(partial(patches.act, action="assign"), "unit channel", "Give a patch its channel"),
    "ALERT": Command(partial(patches.act, action="alert"), "unit", "Alert its hospital"),
    "ANSWERED": Command(partial(patches.act, action="answer"), "unit", "Its hospital has answered"),
    "CLEAR": Command(partial(patches.act, action="clear"), "unit", "Clear its patch"),
    "PROC": Command(procedures.start, "procedure unit", "Start a procedure"),
    "STEP": Command(procedures.do_step, "number answer; answer", "Do a step of it; STEP END closes it"),
    "MCI": Command(casualties.declare, "count place", "Declare a mass casualty"),
    "TAG": Command(casualties.assign, "tag triage unit hospital", "Assign a casualty"),
    "LOG": Command(procedures.write, "text", "Write in the logbook"),
    "UNDO": Command(undo.undo, "unit", "Take back your latest entry, or a patch that you cleared"),
}
# A profile's own code takes the place of any other command.
RESERVED = ["NEW", "PROC", "LOG", "MCI"]
# These events come from a form or a button.
NOT_TYPED = ["received", "updated", "reopened", "correction", "answered", "advised"]


class CommandLine(TypedLine):
    @topics.atomic()
    def run(self) -> Outcome:
        return self._outcome()

    def preview(self) -> Outcome:
        """What running it would do. It changes nothing, and refuses what it can tell would be refused."""
        self.is_preview = True
        try:
            return self._outcome()
        except Foreseen as foreseen:
            return foreseen.outcome

    def _outcome(self) -> Outcome:
        code = self.code.upper()
        if code == "?":
            return Outcome("List the commands and keys.", go_to=reverse("console-help", args=[self.center.slug]))
        if code in COMMANDS and not self._is_countys_own(code):
            return COMMANDS[code].run(self)
        service_codes = {each.upper(): each for each in ["IN", "OOS", *self.profile.service_codes]}
        if code in service_codes:
            return units.service(self, service_codes[code])
        event = self.profile.event(code) or SHORT.get(code)
        if event is None or event in NOT_TYPED:
            return self._alarm()
        if event == "closed":
            return incidents.close(self)
        if event == "dispatched":
            return units.dispatch(self)
        try:
            return units.status(self, event)
        except Unclear as question:
            return Outcome(go_to=question.url)

    def _alarm(self) -> Outcome:
        """An alarm's own name is a command too, since that is what someone in a hurry types."""
        self.words.insert(0, self.code)
        if opening.is_alarm(self.profile, self.code):
            return opening.new(self)
        if any(each.alarm and each.code == self.code.lower() for each in self.profile.procedures):
            return procedures.start(self)
        raise UnknownCommand(f"“{self.code}” isn't a command. Press F1 for the list.")

    def _is_countys_own(self, code: str) -> bool:
        own = [*self.profile.codes, *self.profile.service_codes]
        return code not in RESERVED and code in (each.upper() for each in own)
