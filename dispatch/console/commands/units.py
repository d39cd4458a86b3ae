"""The commands that send units, take their statuses, and put them in and out of service."""

import re
from functools import partial

from django.urls import reverse
from django.utils.http import urlencode

from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services import actions, transport
from dispatch.profiles.course import OF_THE_INCIDENT
from dispatch.units import services as roster
from divert.queries import board
from divert.queries.verdicts import verdict
from portal.core.errors import Refused
from portal.core.formats import words

# These are about the incident, whatever follows them.
NEVER_OF_A_UNIT = ["note", *OF_THE_INCIDENT]
# These are about the incident if nothing follows them.
MAYBE_OF_A_UNIT = ["hold", "cancelled"]


def service(line: TypedLine, code: str) -> Outcome:
    """Changes a unit's service status. `code` is IN, OOS or one of the profile's service codes."""
    unit = line.unit()
    own_codes = {each.upper(): each for each in line.profile.service_codes}
    if code == "OOS" and line.words and line.words[0].upper() in own_codes:
        code = own_codes[line.words.pop(0).upper()]
    if code == "OOS" and not line.words:
        raise Refused(f"Say why {unit} is out of service, after its name.")
    if code in ("IN", "OOS"):
        roster.set_service(actor=line.actor, unit=unit, in_service=code == "IN", reason=line.rest[:200])
    else:
        roster.set_service(actor=line.actor, unit=unit, code=code, location=line.rest[:200])
    return Outcome(f"{unit} is in service." if unit.in_service else f"{unit} is out of service.")


def dispatch(line: TypedLine) -> Outcome:
    incident = line.incident(prefer_new=True)
    if not line.words:
        return Outcome(actions.send_recommended(line.actor, incident))
    method = "telephone" if line.take_last_word("phone") else ""
    units = [line.unit()]
    while line.words:
        units.append(line.unit())
    for unit in units:
        actions.dispatch(actor=line.actor, incident=incident, unit=unit, method=method)
    return Outcome(f"Dispatched {', '.join(map(str, units))} to {incident}.")


def status(line: TypedLine, event: str) -> Outcome:
    if event in NEVER_OF_A_UNIT:
        return _incident_status(line, event)
    if response := line.response(event):
        return _unit_status(line, response, event)
    if event in MAYBE_OF_A_UNIT and not line.words:
        return _incident_status(line, event)
    raise line.no_unit()


def _incident_status(line: TypedLine, event: str) -> Outcome:
    incident = line.incident()
    if event == "cancelled":
        return _ask_who_cancels(incident)
    actions.note(actor=line.actor, incident=incident, event=event, note=line.rest)
    return Outcome(f"{incident}: {words(event)}.")


def _unit_status(line: TypedLine, response: Response, event: str) -> Outcome:
    if event == "cancelled" and response.incident.profile.may_cancel:
        return _ask_who_cancels(response.incident, response.unit_name)
    if event == "transporting":
        return _transporting(line, response)
    set_status = partial(actions.set_status, actor=line.actor, response=response, event=event)
    if event == "crew_confirmed" and re.fullmatch(r"\d{1,3}", line.rest):
        set_status(members=int(line.rest))
    elif line.words:
        set_status(note=line.rest)
    else:
        set_status()
    return Outcome(f"{response}: {words(event)}.")


def _transporting(line: TypedLine, response: Response) -> Outcome:
    actions.set_status(actor=line.actor, response=response, event="transporting", hospital=line.hospital())
    trip = transport.under_way(response.incident).filter(transport__response=response).order_by("pk").last()
    if trip is None:
        return Outcome(f"{response}: transporting.")
    message = f"{response}: transporting to {trip.hospital}."
    status = board.status(trip.hospital, line.state.now)
    answer = verdict(status, trip.judged_as)
    if not trip.need_id and status.for_crews:
        message += f" It is on {status.for_crews}."
    elif not answer.is_accepting:
        message += f" {answer}"
    return Outcome(message)


def _ask_who_cancels(incident: Incident, unit: str = "") -> Outcome:
    page = reverse("cancel-incident", args=[incident.pk])
    return Outcome(go_to=f"{page}?{urlencode({'unit': unit})}")
