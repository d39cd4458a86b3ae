"""The words that the command line completes. They are on the page, so that Tab never waits for the server."""

from dispatch.console.commands.codes import event_codes
from dispatch.console.commands.details import SETTABLE
from dispatch.console.commands.line import COMMANDS
from dispatch.console.state import ConsoleState
from dispatch.incidents.queries.names import initials
from dispatch.mci.models import TRIAGE
from dispatch.profiles.schema import Profile
from portal.region.models import Center

# What follows the code of an event, where that isn't just a unit.
AFTER_EVENT = {
    "dispatched": "unit unit unit unit unit unit",
    "transporting": "unit hospital",
    "note": "text",
    "closed": "disposition",
}


def _grammar(profile: Profile) -> dict[str, list[str]]:
    takes = {code: command.takes for code, command in COMMANDS.items()}
    takes |= {code: AFTER_EVENT.get(event, "unit") for code, event in event_codes(profile).items()}
    takes |= {code.upper(): "unit" for code in ["IN", "OOS", *profile.service_codes]}
    return {code: words.split() for code, words in takes.items()}


def for_script(state: ConsoleState) -> dict[str, object]:
    """Each word is given with another name that it answers to. The script finds the units on the console."""
    profile = state.setup.sop
    hospitals = [status.hospital.name for status in state.nearby.nearest_to(None)]
    words = {
        "type": [(each.name, each.code) for each in profile.types],
        "hospital": [(name, initials(name)) for name in hospitals],
        "procedure": [(each.code, each.title) for each in profile.procedures],
        "center": list(Center.objects.exclude(pk=state.center.pk).values_list("slug", "name")),
        "fact": [(word, "") for word in SETTABLE],
        "triage": [(word, "") for word in TRIAGE],
    }
    return {"grammar": _grammar(profile), "words": words}
