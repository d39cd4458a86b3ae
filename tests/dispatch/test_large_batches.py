"""A large batch is added an incident at a time, and is still all or nothing."""

import httpx
import pytest

from dispatch.incidents.models import Incident, IncidentEvent, WaitingEvent
from dispatch.incidents.services import record, waiting
from dispatch.incidents.services.intake import Intake
from portal.clock.models import Failure
from portal.clock.sweep import sweep
from tests.dispatch.helpers import cad, send, wait
from tests.helpers import together
from tests.servers import wait_for

pytestmark = pytest.mark.usefixtures("region")


def batch(size=12):
    return [cad(0, "received", incident=f"B{number}", address=f"{number} Demo Road") for number in range(size)]


class Killed(BaseException):
    pass


@pytest.fixture
def cut_off(clock, monkeypatch):
    """A batch of 12 whose request died after its fifth incident."""
    events = batch()
    add = waiting.add_to_incident

    def add_or_die(center, number):
        if number == "B5":
            raise Killed
        add(center, number)

    with monkeypatch.context() as patch:
        patch.setattr(waiting, "add_to_incident", add_or_die)
        with pytest.raises(Killed):
            send(*events)
    assert Incident.objects.count() == 5
    return events


def test_it_is_all_there_when_it_is_answered():
    receipt = send(*batch())
    assert receipt.status == 201
    assert sorted(Incident.objects.values_list("address", flat=True)) == sorted(f"{n} Demo Road" for n in range(12))
    assert not WaitingEvent.objects.exists()


def test_its_reply_gives_what_it_newly_flagged():
    send(cad(0, "dispatched", "Old Stranger", incident="B0"))
    receipt = send(*batch(), cad(0, "dispatched", "New Stranger", incident="B0"))
    assert [flag["flag"] for flag in receipt.flags] == ["Unknown unit New Stranger"]


def test_a_reused_id_at_its_end_refuses_it_whole():
    first = cad(0, "received")
    send(first)
    receipt = Intake(None).take([*batch(), first | {"address": "Elsewhere"}])
    assert receipt.status == 409
    assert Incident.objects.count() == 1
    assert not WaitingEvent.objects.exists()


def test_an_imported_incident_at_its_end_refuses_it_whole():
    send(cad(0, "received", incident="B11"))
    Incident.objects.update(is_imported=True)
    receipt = Intake(None).take(batch())
    assert receipt.errors[0]["index"] == 11
    assert Incident.objects.count() == 1
    assert not WaitingEvent.objects.exists()


def test_sending_it_again_finishes_it(cut_off):
    receipt = send(*cut_off)
    assert len(receipt.duplicates) == 12
    assert IncidentEvent.objects.count() == 12


def test_an_id_that_is_still_waiting_cannot_be_reused(cut_off):
    assert Intake(None).take(cut_off[-1] | {"address": "Elsewhere"}).status == 409


def test_the_sweep_finishes_it_once_it_is_surely_abandoned(cut_off):
    wait(29 / 60)
    sweep()
    assert Incident.objects.count() == 5
    wait(1 / 60)
    sweep()
    assert Incident.objects.count() == 12


def test_an_incident_that_fails_is_shown_under_health_and_the_rest_go_on(cut_off, monkeypatch):
    rebuild = record.rebuild
    monkeypatch.setattr(record, "rebuild", lambda incident: 1 / 0 if incident.number == "B6" else rebuild(incident))
    waiting.finish_before_serving()
    assert Incident.objects.count() == 11
    assert Failure.objects.get().error == "ZeroDivisionError"


def test_the_same_batch_twice_at_once_is_stored_once(transactional_db):
    events = batch()
    receipts = together(lambda: send(*events), lambda: send(*events))
    assert sorted(receipt.status for receipt in receipts) == [200, 201]
    assert IncidentEvent.objects.count() == 12


def test_after_a_kill_it_is_whole_before_the_server_answers_again(server, token):
    def post():
        with server.client(key) as client, pytest.raises(httpx.TransportError):
            client.post("/api/v1/cad/events/", json=batch(300))

    def kill_part_way():
        wait_for(Incident.objects.exists)
        server.kill()

    key = token("dispatcher")
    together(post, kill_part_way)
    left = WaitingEvent.objects.count()
    server.start()
    assert left > 0
    assert Incident.objects.exclude(address="").count() == 300
