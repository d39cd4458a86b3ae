from datetime import timedelta

import pytest
from django.utils import timezone
from lxml import etree

from dispatch.incidents.formats import nemsis
from dispatch.incidents.models import Incident, Response
from divert.models import Area
from divert.services import overload
from portal.clock.sweep import sweep
from tests.dispatch.helpers import cad, send
from tests.dispatch.test_eido import eido, resource, take
from tests.divert.helpers import declare, end, renew
from tests.helpers import LGH, at, command, person, shared

pytestmark = pytest.mark.usefixtures("region", "clock")
MEDIC = "Medic 6-1"
CALLED = 36
NOTIFIED = 38
ACKNOWLEDGED = 39
AT_DESTINATION = 46
CANCELED = 49


def require_valid(content, schema):
    etree.XMLSchema(file=str(shared(f"standards/{schema}"))).assertValid(etree.fromstring(content))


def minutes_of(element, response=None):
    """A NEMSIS time as minutes from now, or None if it is left out."""
    document = etree.fromstring(nemsis.document(response or Response.objects.get()))
    text = document.findtext(f".//{{*}}eCad.{element}")
    return (at(text) - timezone.now()) / timedelta(minutes=1) if text else None


def send_whole_call():
    send(
        cad(-50, "received", address="1 Example Street"),
        cad(-49, "dispatched", MEDIC),
        cad(-48, "acknowledged", MEDIC),
        cad(-30, "transporting", MEDIC, hospital=LGH),
        cad(-20, "at_hospital", MEDIC),
    )


def test_a_units_times_are_valid_nemsis(api):
    send_whole_call()
    send(cad(-10, "cancelled"))
    reply = api("crew").get(f"/api/v1/incidents/{Incident.objects.get().pk}/nemsis.xml?unit={MEDIC}")
    require_valid(reply.content, "nemsis-cad-3.4.0/xsd/CADDataset_v3.xsd")


@pytest.mark.parametrize(
    ("element", "minutes"), [(CALLED, -50), (NOTIFIED, -49), (ACKNOWLEDGED, -48), (AT_DESTINATION, -20)]
)
def test_each_time_has_its_element(element, minutes):
    send_whole_call()
    assert minutes_of(element) == minutes


def test_there_is_no_call_time_without_a_call():
    send(cad(-9, "dispatched", MEDIC))
    assert minutes_of(CALLED) is None


def test_an_import_without_a_call_time_gives_none(table):
    export = table("Event Number,Radio Name,Time Assigned\n8B,Medic 6-1,1/15/2026 22:01\n")
    command("import_incidents", export, "--center", "lancaster")
    assert minutes_of(CALLED) is None


def test_an_eido_that_begins_with_the_dispatch_gives_no_call_time():
    take(eido(minutes=-9, resources=[resource("Dispatched", -9)]))
    assert minutes_of(CALLED) is None


def test_a_corrected_call_time_stands():
    wrong = cad(-20, "received")
    send(wrong, cad(-9, "dispatched", MEDIC), cad(-10, "received", corrects=wrong["id"]))
    assert minutes_of(CALLED) == -10


def test_a_confirmed_crew_has_acknowledged():
    send(cad(-9, "dispatched", MEDIC), cad(-8, "crew_confirmed", MEDIC), cad(-7, "acknowledged", MEDIC))
    assert minutes_of(ACKNOWLEDGED) == -8


def test_an_acknowledgement_on_scene_is_not_of_the_dispatch():
    send(cad(-9, "dispatched", MEDIC), cad(-5, "on_scene", MEDIC), cad(-4, "acknowledged", MEDIC))
    assert minutes_of(ACKNOWLEDGED) is None


def test_a_unit_sent_twice_has_an_acknowledgement_for_each_time():
    send(cad(-9, "dispatched", MEDIC), cad(-8, "acknowledged", MEDIC), cad(-7, "available", MEDIC))
    send(cad(-5, "dispatched", MEDIC), cad(-4, "acknowledged", MEDIC))
    assert [minutes_of(ACKNOWLEDGED, response) for response in Response.objects.all()] == [-8, -4]


def test_cancelling_the_incident_cancels_its_unit():
    send(cad(-9, "dispatched", MEDIC), cad(-6, "cancelled"), cad(-5, "available", MEDIC))
    assert minutes_of(CANCELED) == -6


def test_a_unit_that_had_left_is_not_cancelled_with_the_incident():
    send(cad(-9, "dispatched", MEDIC), cad(-7, "available", MEDIC), cad(-6, "cancelled"))
    assert minutes_of(CANCELED) is None


def test_closing_the_incident_cancels_nobody():
    send(cad(-9, "dispatched", MEDIC), cad(-6, "closed"))
    assert minutes_of(CANCELED) is None


def have(client):
    return client.get("/api/v1/board/have.xml").content


def entry(client, slug):
    hospitals = etree.fromstring(have(client))
    return next(each for each in hospitals if each.findtext("{*}Organization/{*}CommentText") == slug)


def updated_at(client, slug=LGH):
    return at(entry(client, slug).findtext("{*}LastUpdateTime"))


def test_the_board_is_valid_have(client):
    declare("ed")
    require_valid(have(client), "have-1.0/have.xsd")


@pytest.mark.parametrize(("code", "word"), [("ed", "Closed"), ("trauma", "Advisory"), ("total", "Normal")])
def test_a_divert_gives_its_traffic_status(client, code, word):
    declare(code)
    assert entry(client, LGH).findtext(".//{*}EMSTrafficStatus") == word


@pytest.mark.parametrize("change", [renew, end])
def test_a_hospital_was_updated_at_its_last_change(client, clock, change):
    declare("ed")
    clock.shift(600)
    change("ed")
    changed_at = timezone.now()
    clock.shift(600)
    assert updated_at(client) == changed_at


@pytest.mark.parametrize("is_swept", [False, True])
def test_an_expiry_is_an_update(client, clock, is_swept):
    divert = declare("ed", minutes=30)
    clock.shift(3600)
    if is_swept:
        sweep()
    assert updated_at(client) == divert.expires_at


@pytest.mark.parametrize(("waited", "minutes"), [(10, 0), (90, 60)])
def test_an_overloads_start_and_end_are_updates(client, clock, waited, minutes):
    started_at = timezone.now()
    overload.declare(actor=person("admin"), area=Area.objects.get(name="York area"), minutes=60, reason="Storm")
    clock.shift(waited * 60)
    assert updated_at(client, "york-hospital") == started_at + timedelta(minutes=minutes)


def test_a_hospital_that_never_changed_keeps_one_time(client, clock):
    first = updated_at(client)
    clock.shift(600)
    declare("ed", "york-hospital")
    assert updated_at(client) == first
