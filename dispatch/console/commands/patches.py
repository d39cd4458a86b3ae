"""The commands that take a request for a patch, and work the queue."""

from django.urls import reverse

from dispatch.console.commands.destinations import hospital_warning
from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine
from dispatch.patching.models import Patch, Trip
from dispatch.patching.services import patches
from dispatch.units.models import Unit
from divert.queries import board
from portal.core.errors import Refused
from portal.region.models import Hospital

CLASSES = ["1", "2", "3", "4"]
# For each of a patch's actions, what it will do and what it did.
WORDS = {
    "assign": ("Assign a channel to {unit}, for {hospital}.", "{unit} has {channel}."),
    "alert": ("Alert {hospital} for {unit}.", "Alerted {hospital} for {unit}."),
    "answer": ("Record that {hospital} answered {unit}.", "{hospital} answered {unit}."),
    "clear": ("Clear {unit}'s patch to {hospital}.", "Cleared {unit}'s patch."),
}


def request(line: TypedLine) -> Outcome:
    """Takes a unit, a hospital, a class and the complaint. With nothing, it opens the whole form."""
    if not line.words:
        return Outcome("Open the form for a patch.", go_to=reverse("request-patch"))
    unit = line.unit()
    kind = "command" if line.take_last_word("command") else "notification"
    place = next((index for index, word in enumerate(line.words) if word in CLASSES), 0)
    complaint = " ".join(line.words[place + 1 :])
    if not place or not complaint:
        raise Refused("After the unit, give the hospital, the class (1 to 4) and the complaint.")
    hospital = line.hospital_called(" ".join(line.words[:place]))
    patient_class = int(line.words[place])
    warnings = [_redirect_warning(unit, hospital), hospital_warning(board.status(hospital, line.state.now), None)]
    warning = " ".join(filter(None, warnings))
    purpose = "medical command" if kind == "command" else "a notification"
    line.intend(f"Patch {unit} to {hospital} for {purpose}: class {patient_class}, {complaint}.", warning)
    patch, _ = patches.request(
        actor=line.actor,
        unit=unit,
        hospital=hospital,
        kind=kind,
        patient_class=patient_class,
        complaint=complaint[:200],
    )
    return Outcome(
        f"{unit}'s request is with {patch.center} and {patch.hospital}. {warning}".strip(), is_warning=bool(warning)
    )


def _redirect_warning(unit: Unit, hospital: Hospital) -> str:
    coming = Trip.objects.filter(unit=unit, outcome="", arrived_at=None, is_left_behind=False)
    trip = coming.exclude(hospital=hospital).select_related("hospital").first()
    if trip is None:
        return ""
    if trip.is_reported:
        return f"It already has a patient for {trip.hospital}. If this is the same one, use Redirect instead."
    return f"It was bound for {trip.hospital}: this changes where it is shown as going."


def act(line: TypedLine, action: str) -> Outcome:
    patch = _patch(line)
    will_do, did = WORDS[action]
    line.intend(_filled(will_do, patch))
    channel = line.rest if action == "assign" else ""
    return Outcome(_filled(did, patches.act(actor=line.actor, patch=patch, action=action, channel=channel)))


def _filled(words: str, patch: Patch) -> str:
    return words.format(unit=patch.trip.unit_name, hospital=patch.hospital, channel=patch.channel_name)


def _patch(line: TypedLine) -> Patch:
    queue = list(Patch.objects.filter(center=line.center, cleared_at=None).select_related("trip", "hospital"))
    name = line.take_unit([patch.trip.unit_name for patch in queue])
    found = [patch for patch in queue if patch.trip.unit_name == name]
    if not found:
        waiting = ", ".join(patch.trip.unit_name for patch in queue[:6]) or "none"
        raise Refused(f"{line.code.upper()} needs a unit that has a patch: {waiting}.")
    if len(found) > 1:
        raise Refused(f"{name} has {len(found)} patches. Choose one in the queue.")
    return found[0]
