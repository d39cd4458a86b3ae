"""What mass casualties add to the console's command line."""

from django.urls import reverse
from django.utils.http import urlencode

from dispatch.console.commands.destinations import hospital_warning
from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine
from dispatch.mci import queries, services
from dispatch.mci.models import TRIAGE, MassCasualty
from divert.queries import board
from portal.core.errors import Refused
from portal.core.formats import counted
from portal.region.models import Hospital

# The tags' colours, in the order of the classes.
COLOURS = ["red", "yellow", "green"]


def declare(line: TypedLine) -> Outcome:
    """Opens the form with what was typed. Hospitals will be alerted, so it is always shown first."""
    given: dict[str, str | int] = {}
    if line.words and line.words[0].isdecimal():
        given["patient_count"] = line.words.pop(0)
    given["location"] = line.rest
    if line.number:
        incident = line.incident()
        given["incident"] = incident.pk
        given["location"] = line.rest or incident.address
    page = reverse("declare-mci", args=[line.center.slug])
    return Outcome("Open the form to declare a mass casualty.", go_to=f"{page}?{urlencode(given)}")


def assign(line: TypedLine) -> Outcome:
    """Takes a triage tag, its class, a unit and a hospital. With nothing, it opens the mass casualty."""
    mci = _mass_casualty(line)
    if not line.words:
        return Outcome(f"Open {mci}.", go_to=mci.get_absolute_url())
    if len(line.words) < 4:
        raise Refused("Give the tag, its class (immediate, delayed or minor), the unit and the hospital.")
    tag = line.words.pop(0)[:30]
    triage = _triage(line.words.pop(0))
    # A unit from outside is on no roster.
    unit = line.take_unit(line.roster_names) or line.words.pop(0)[:40]
    hospital = line.hospital_called(line.rest, likeliest=set(mci.polls.values_list("hospital", flat=True)))
    if earlier := mci.patients.filter(tag__iexact=tag).first():
        raise Refused(f"{earlier} is already assigned to {earlier.trip.hospital}. Reassign it instead.")
    intention = f"Send tag {tag} ({triage}) to {hospital} by {unit}."
    doubts = [hospital_warning(board.status(hospital, line.state.now), None)]
    if others := [name for name in queries.destinations(mci.center, unit) if name != hospital.name]:
        doubts.append(f"{unit} has a patient for {others[0]}.")
    left = _places_left(mci, hospital, triage)
    if left is None:
        doubts.append("It hasn't said what it can take.")
    elif left > 0:
        intention += f" It has {counted(left, 'place')} left."
    else:
        doubts.append("It has no place left.")
    line.intend(intention, " ".join(filter(None, doubts)))
    warning = services.assign(actor=line.actor, mci=mci, tag=tag, triage=triage, unit=unit, hospital=hospital)
    warnings = " ".join(filter(None, [warning, *services.unit_warnings(mci, unit)]))
    said = f"Tag {tag} goes to {hospital}. {warnings}".strip()
    return Outcome(said, go_to=mci.get_absolute_url(), is_warning=bool(warnings))


def _mass_casualty(line: TypedLine) -> MassCasualty:
    found = MassCasualty.objects.filter(center=line.center, closed_at=None)
    if pk := line.selected_id("mci"):
        found = found.filter(pk=pk)
    if len(found) != 1:
        raise Refused("Open the mass casualty first." if found else "No mass casualty is open.")
    return found[0]


def _triage(typed: str) -> str:
    for number, (triage, colour) in enumerate(zip(TRIAGE, COLOURS, strict=True), start=1):
        if triage.startswith(typed.lower()) or typed.lower() in (colour, str(number)):
            return triage
    raise Refused(f"“{typed}” isn't a class. Give immediate, delayed or minor.")


def _places_left(mci: MassCasualty, hospital: Hospital, triage: str) -> int | None:
    poll = mci.polls.filter(hospital=hospital, answered_at__isnull=False).first()
    return poll.places[TRIAGE.index(triage)]["left"] if poll else None
