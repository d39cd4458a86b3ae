"""The commands that add to what is known of an incident."""

from dispatch.console.commands.natures import type_and_place
from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine, handed_warning, in_brief
from dispatch.incidents.rules.hand_overs import OWN_FACTS
from dispatch.incidents.services import actions
from dispatch.incidents.services.actions.incidents import free_talkgroup
from dispatch.incidents.services.actions.units import needs_to_waive
from dispatch.profiles.schema import Profile
from dispatch.profiles.schema.values import in_words
from portal.core.errors import Refused

# The word that is typed for each fact, the fact's name, and its longest text.
TEXTS = {
    "address": ("address", 200),
    "box": ("box", 30),
    "cross": ("cross_streets", 200),
    "town": ("municipality", 100),
    "caller": ("caller", 150),
    "callback": ("callback", 40),
    "talkgroup": ("talkgroup", 50),
    "safety": ("safety", 200),
}
# And each count's largest.
COUNTS = {"patients": 9999, "alarm": 9}
SETTABLE = ["type", "class", "hospital", *COUNTS, *TEXTS]


def set_fact(line: TypedLine) -> Outcome:
    word = line.words.pop(0).lower() if line.words else ""
    if word not in SETTABLE:
        raise Refused(f"SET takes one of: {', '.join(SETTABLE)}.")
    if not line.words:
        raise Refused(f"Say what the {word} is.")
    incident = line.incident()
    name, value = _fact(line, word, incident.profile)
    warning = "" if name in OWN_FACTS else handed_warning(incident)
    line.intend(f"Set the {word} of {in_brief(incident)} to {value}.", warning)
    actions.update(actor=line.actor, incident=incident, **{name: value})
    return Outcome(f"{incident}: {word} {value}. {warning}".strip(), is_warning=bool(warning))


def _fact(line: TypedLine, word: str, profile: Profile) -> tuple[str, str | int]:
    if word == "hospital":
        return "requested_hospital", line.hospital_called(line.rest).name
    if word == "type":
        type, more = type_and_place(profile, line.words)
        return "type", (line.rest if more else type)[:100]
    if word == "class":
        if not profile.priority(line.rest):
            raise Refused(f"Give one of: {', '.join([*profile.classes, *profile.priorities])}.")
        return "priority", line.rest
    if word in COUNTS:
        if not line.rest.isdecimal() or not 1 <= int(line.rest) <= COUNTS[word]:
            raise Refused(f"Give a number from 1 to {COUNTS[word]}.")
        return word, int(line.rest)
    name, longest = TEXTS[word]
    return name, line.rest[:longest]


def tell(line: TypedLine) -> Outcome:
    if not line.words:
        raise Refused("TELL needs what the crews are to know.")
    incident = line.incident_for_text()
    warning = handed_warning(incident)
    line.intend(f"Put a note on the crews' screens for {in_brief(incident)}.", warning)
    actions.note(actor=line.actor, incident=incident, note=line.rest, for_crews=True)
    return Outcome(f"{incident}: the note is on its crews' screens. {warning}".strip(), is_warning=bool(warning))


def talkgroup(line: TypedLine) -> Outcome:
    incident = line.incident()
    line.intend(f"Assign {free_talkgroup(incident, line.rest)} to {in_brief(incident)}.")
    name = actions.assign_talkgroup(actor=line.actor, incident=incident, beginning=line.rest)
    return Outcome(f"{incident}: talkgroup {name}.")


def enough(line: TypedLine) -> Outcome:
    """Waives an incident's unmet needs: those of the kind that is named first, or else all."""
    incident = line.incident()
    kinds = {kind.lower() for kind in line.state.fleet.needs(incident)} | {"als", "bls"}
    kind = line.words.pop(0) if line.words and line.words[0].lower() in kinds else ""
    line.intend(f"Stop asking for {in_words(needs_to_waive(incident, kind))} on {in_brief(incident)}.")
    return Outcome(actions.waive_needs(actor=line.actor, incident=incident, kind=kind, reason=line.rest))
