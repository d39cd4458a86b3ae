"""The console's command line: a code, then a unit, then whatever that code needs."""

from collections.abc import Callable

from dispatch.console.commands import casualties, incidents, procedures, units
from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine
from dispatch.incidents.services.statuses import Unclear
from portal.core.errors import Refused
from portal.live import topics

COMMANDS: dict[str, Callable[[TypedLine], Outcome]] = {
    "NEW": incidents.new,
    "PROC": procedures.start,
    "LOG": procedures.write,
    "MCI": casualties.declare,
}
# The codes for events. A profile's own code wins over these.
SHORT = {
    "D": "dispatched",
    "CC": "crew_confirmed",
    "R": "responding",
    "ST": "staged",
    "OS": "on_scene",
    "PC": "patient_contact",
    "T": "transporting",
    "AH": "at_hospital",
    "CT": "care_transferred",
    "AV": "available",
    "AS": "at_station",
    "OK": "status_ok",
    "WAIVE": "waived",
    "HOLD": "hold",
    "ACK": "acknowledged",
    "WF": "working_fire",
    "UC": "under_control",
    "NOTE": "note",
    "CANCEL": "cancelled",
    "CLOSE": "closed",
}
# These events come from a form or a button.
NOT_TYPED = ["received", "updated", "reopened", "correction", "answered", "advised"]


class CommandLine(TypedLine):
    @topics.atomic()
    def run(self) -> Outcome:
        code = self.code.upper()
        if code in COMMANDS:
            return COMMANDS[code](self)
        service_codes = {each.upper(): each for each in ["IN", "OOS", *self.profile.service_codes]}
        if code in service_codes:
            return units.service(self, service_codes[code])
        event = self.profile.event(code) or SHORT.get(code)
        if event is None or event in NOT_TYPED:
            raise Refused(f"“{self.code}” isn't a command. Press ? for the list.")
        if event == "closed":
            return incidents.close(self)
        if event == "dispatched":
            return units.dispatch(self)
        try:
            return units.status(self, event)
        except Unclear as question:
            return Outcome(go_to=question.url)
