"""The commands that send units, take their statuses, and put them in and out of service."""

import re
from typing import Any

from django.urls import reverse
from django.utils.http import urlencode

from dispatch.console.commands.destinations import hospital_warning
from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.releases import release_warning
from dispatch.console.commands.typed import TypedLine, handed_warning, in_brief
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services import actions, statuses, transport
from dispatch.incidents.services.actions.units import require_can_go
from dispatch.profiles.course import OF_THE_INCIDENT
from dispatch.units import services as roster
from divert.queries import board
from portal.core.errors import Refused
from portal.core.formats import words
from portal.region.models import Hospital

# These are about the incident, whatever follows them.
NEVER_OF_A_UNIT = ["note", "extricated", *OF_THE_INCIDENT]
# These are about the incident if nothing follows them.
MAYBE_OF_A_UNIT = ["hold", "cancelled", "slowed"]
# These can be given for several units at once.
FOR_SEVERAL = ["responding", "staged", "on_scene", "patient_contact", "available", "at_station", "status_ok", "slowed"]
# These are only logged.
NOT_STATUSES = ["returning", "left_hospital"]


def service(line: TypedLine, code: str) -> Outcome:
    """Changes a unit's service status. `code` is IN, OOS or one of the profile's service codes."""
    unit = line.unit()
    own_codes = {each.upper(): each for each in line.profile.service_codes}
    if code == "OOS" and line.words and line.words[0].upper() in own_codes:
        code = own_codes[line.words.pop(0).upper()]
    if code == "OOS" and not line.words:
        raise Refused(f"Say why {unit} is out of service, after its name.")
    stays_in = code == "IN" or (code != "OOS" and line.profile.service_codes[code].in_service)
    call = None if stays_in else line.state.fleet.calls.get(unit.pk)
    warning = f"It stays on {call} until you release it." if call else ""
    line.intend(f"Put {unit} {'in' if stays_in else 'out of'} service.", warning)
    if code in ("IN", "OOS"):
        roster.set_service(actor=line.actor, unit=unit, in_service=code == "IN", reason=line.rest[:200])
    else:
        roster.set_service(actor=line.actor, unit=unit, code=code, location=line.rest[:200])
    said = f"{unit} is in service." if unit.in_service else f"{unit} is out of service."
    return Outcome(f"{said} {warning}".strip(), is_warning=bool(warning))


def dispatch(line: TypedLine) -> Outcome:
    incident = line.incident(prefer_new=True)
    if not line.words:
        return _send_recommended(line, incident)
    method = "telephone" if line.take_last_word("phone") else ""
    units = [line.unit()]
    while line.words:
        units.append(line.unit())
    for unit in units:
        require_can_go(incident, unit)
    names = ", ".join(map(str, units))
    line.intend(f"Dispatch {names} to {in_brief(incident)}.")
    for unit in units:
        actions.dispatch(actor=line.actor, incident=incident, unit=unit, method=method)
    return Outcome(f"Dispatched {names} to {incident}.", incident=incident)


def _send_recommended(line: TypedLine, incident: Incident) -> Outcome:
    found = line.state.recommendation(incident)
    if found is None:
        raise Refused(f"There is no recommendation for {in_brief(incident)}: it needs no more units. Name one.")
    shortage = found.shortage_in_full
    if not found.units:
        raise Refused(f"There is no recommendation for {incident}. {shortage}")
    line.intend(f"Dispatch {', '.join(found.unit_names)} to {in_brief(incident)}.", shortage)
    said = actions.send_recommended(line.actor, incident, found.unit_names)
    return Outcome(f"{said} {shortage}".strip(), is_warning=bool(shortage), incident=incident)


def status(line: TypedLine, event: str) -> Outcome:
    if event in NEVER_OF_A_UNIT:
        return _incident_status(line, event)
    if event in FOR_SEVERAL and _is_list_of_units(line):
        return _several(line, event)
    if response := line.response(event):
        return _unit_status(line, response, event)
    if event in MAYBE_OF_A_UNIT and not line.words:
        return _incident_status(line, event)
    raise line.no_unit()


def _is_list_of_units(line: TypedLine) -> bool:
    """Words after one unit are a note, unless they look like a mistyped unit."""
    names = line.leading_units()
    ends_like_a_unit = len(line.words) > 1 and re.fullmatch(r"\d+-\d+", line.words[-1]) is not None
    return len(names) > 1 or (ends_like_a_unit and bool(names) and not names[0].endswith(line.words[-1]))


def _several(line: TypedLine, event: str) -> Outcome:
    responses = []
    while line.words:
        responses.append(_on_a_call(line, event))
    details = [_details(line, response, event) for response in responses]
    said = f"{', '.join(map(str, responses))}: {words(event)}"
    warning = " ".join(filter(None, (release_warning(response, event) for response in responses)))
    line.intend(f"{said}, on {' and '.join(dict.fromkeys(str(each.incident) for each in responses))}.", warning)
    for response, own in zip(responses, details, strict=True):
        actions.set_status(actor=line.actor, response=response, event=event, **own)
    return _entered(f"{said}.", warning)


def _entered(said: str, warning: str) -> Outcome:
    if not warning:
        return Outcome(said)
    return Outcome(f"{said} {warning} If that was a mistake, UNDO.", is_warning=True)


def _incident_status(line: TypedLine, event: str) -> Outcome:
    incident = line.incident_for_text()
    if event == "cancelled":
        return _ask_who_cancels(incident)
    if event == "note" and not line.words:
        raise Refused("A note needs its text.")
    warning = handed_warning(incident) if line.words else ""
    line.intend(f"Record “{words(event)}” on {in_brief(incident)}.", warning)
    actions.note(actor=line.actor, incident=incident, event=event, note=line.rest)
    return Outcome(f"{incident}: {words(event)}. {warning}".strip(), is_warning=bool(warning))


def _unit_status(line: TypedLine, response: Response, event: str) -> Outcome:
    if event == "cancelled" and response.incident.profile.may_cancel:
        return _ask_who_cancels(response.incident, response.unit_name, release_warning(response, event))
    if event == "transporting":
        return _transporting(line, response)
    if event == "crew_confirmed" and line.words and line.words[0].lower() == "needs":
        line.words.pop(0)
        return _needs_crew(line, response)
    details = _details(line, response, event)
    warning = release_warning(response, event)
    line.intend(f"{response}: {words(event)}, on {in_brief(response.incident)}.", warning)
    record = actions.note_of_unit if event in NOT_STATUSES else actions.set_status
    record(actor=line.actor, response=response, event=event, **details)
    return _entered(f"{response}: {words(event)}.", warning)


def _details(line: TypedLine, response: Response, event: str) -> dict[str, Any]:
    """What the words after the unit mean."""
    profile = response.incident.profile
    if event == "crew_confirmed" and re.fullmatch(r"\d{1,3}", line.rest):
        return {"members": int(line.rest)}
    if event in ("available", "cancelled") and profile.disposition_for_each_unit and response.level != "FIRE":
        has_given_one = response.unit_name in response.incident.facts.get("dispositions", {})
        if line.words or not has_given_one:
            return {"disposition": _disposition(line, response)}
    return {"note": line.rest} if line.words else {}


def _disposition(line: TypedLine, response: Response) -> str:
    codes = response.incident.profile.every_disposition
    if line.rest.upper() not in codes:
        raise Refused(f"Give {response}'s disposition after its name, such as {next(iter(codes), 'none')}.")
    return line.rest.upper()


def _on_a_call(line: TypedLine, event: str) -> Response:
    response = line.response(event)
    if response is None:
        raise line.no_unit()
    return response


def disposition(line: TypedLine) -> Outcome:
    """For a unit that cleared without giving one."""
    response = _on_a_call(line, "disposition")
    if not response.incident.profile.dispositions:
        raise Refused("Your SOP has no dispositions.")
    code = _disposition(line, response)
    line.intend(f"{response}: disposition {code}, on {in_brief(response.incident)}.")
    actions.note_of_unit(actor=line.actor, response=response, disposition=code)
    return Outcome(f"{response}: disposition {code}.")


def needs_crew(line: TypedLine) -> Outcome:
    return _needs_crew(line, _on_a_call(line, "crew_confirmed"))


def _needs_crew(line: TypedLine, response: Response) -> Outcome:
    """Part of a crew stops no timer."""
    if not line.words:
        raise Refused(f"Say who {response} still needs, such as a driver or an EMT.")
    said = f"{response} still needs: {line.rest[:40]}."
    line.intend(f"{said} Its timers go on.")
    actions.note_of_unit(actor=line.actor, response=response, needed=line.rest[:40])
    return Outcome(said)


def _transporting(line: TypedLine, response: Response) -> Outcome:
    details: dict[str, Any] = {}
    if priority := line.take_marked("!"):
        details["transport_priority"] = priority[:40]
    if line.words and (count := re.fullmatch(r"[xX](\d{1,2})", line.words[-1])):
        details["patients_aboard"] = int(count[1])
        line.words.pop()
    hospital = line.hospital()
    bound_for = hospital or statuses.destination(response)
    intention = f"{response}: transporting to {bound_for}, from {in_brief(response.incident)}."
    line.intend(intention, _divert_warning(line, response, bound_for))
    actions.set_status(actor=line.actor, response=response, event="transporting", hospital=hospital, **details)
    warning = _divert_warning(line, response, bound_for)
    return Outcome(f"{response}: transporting to {bound_for}. {warning}".strip(), is_warning=bool(warning))


def _divert_warning(line: TypedLine, response: Response, hospital: Hospital) -> str:
    trip = transport.under_way(response.incident).filter(transport__response=response).order_by("pk").last()
    return hospital_warning(board.status(hospital, line.state.now), trip)


def _ask_who_cancels(incident: Incident, unit: str = "", warning: str = "") -> Outcome:
    page = reverse("cancel-incident", args=[incident.pk])
    said = f"Ask who is cancelling {unit or 'every unit'} on {in_brief(incident)}."
    return Outcome(f"{said} {warning}".strip(), go_to=f"{page}?{urlencode({'unit': unit})}", is_warning=bool(warning))
