"""A unit's statuses on a call, its service status, and its divert decisions."""

from django.urls import reverse

from dispatch.console.presses.press import Anyway, Overtaken, Press, Taken, require_valid
from dispatch.incidents.models import Response
from dispatch.incidents.queries import log
from dispatch.incidents.services import actions
from dispatch.incidents.services.transport import hospital_named
from dispatch.patching.forms import DecisionForm
from dispatch.patching.services import trips
from dispatch.units import queries as roster
from dispatch.units.forms import ServiceForm
from dispatch.units.services import set_service
from portal.core.errors import Conflict, Refused
from portal.core.formats import clock
from portal.region.models import Hospital

# These move a patient, so they mean something else once dispatch has named another hospital.
WITH_A_PATIENT = ["transporting", "at_hospital", "care_transferred", "available"]


def _require_same_destination(press: Press, response: Response, hospital: Hospital | None) -> None:
    """`bound_for` has the destination on the phone's page, and the slug of any that its crew has chosen since."""
    if not response.hospital or (hospital and hospital.name == response.hospital):
        return
    believed = [each.replace("\0", "") for each in press.fields.getlist("bound_for")]
    if response.hospital in believed or Hospital.objects.filter(slug__in=believed, name=response.hospital).exists():
        return
    news = f"Dispatch now has you bound for {response.hospital}."
    fields = {"bound_for": response.hospital}
    if hospital:
        raise Overtaken(news, Anyway(f"We are going to {hospital}", fields, is_new_press=True))
    raise Overtaken(news, Anyway(f"We went to {response.hospital}", fields))


def status(press: Press) -> Taken:
    response = log.responses(press.actor).filter(incident=press.subject, pk=press.number("response")).first()
    event = press.text("event")
    if response is None or event not in actions.CREW_EVENTS:
        raise Refused("You are no longer on that call.")
    if event == "available" and not response.may_answer:
        return Taken()
    if response.is_called_off:
        raise Conflict(f"You were stood down from {response.incident}. If you are still on it, call dispatch.")
    hospital = hospital_named(press.text("hospital")) if event == "transporting" else None
    if event in WITH_A_PATIENT:
        _require_same_destination(press, response, hospital)
    actions.set_status(actor=press.actor, response=response, event=event, hospital=hospital, at=press.at)
    return Taken()


def service_status(press: Press) -> Taken:
    unit = roster.units(press.actor).filter(pk=press.subject).first()
    if unit is None:
        raise Refused("That is no longer one of your units.")
    form = ServiceForm(press.fields, unit=unit)
    require_valid(form)
    if unit.service and unit.service.at > press.at:
        news = f"The service status of {unit} was changed at {clock(unit.service.at)}, after you pressed this."
        raise Overtaken(news, Anyway("Change it again", is_new_press=True))
    set_service(actor=press.actor, unit=unit, at=press.at, **form.cleaned_data)
    state = "in service" if unit.in_service else "out of service"
    return Taken(f"{unit} is {state}.")


def decision(press: Press) -> Taken:
    form = DecisionForm(press.fields, user=press.actor)
    require_valid(form)
    recorded = trips.record_decision(actor=press.actor, at=press.at, **form.cleaned_data)
    return Taken("The divert decision is recorded.", then=reverse("decision", args=[recorded.pk]))
