import json

import pytest

from dispatch.incidents.models import Incident
from dispatch.incidents.queries.log import describe
from portal.core.errors import Refused
from tests.dispatch.helpers import cad, incident_card, run, send, typed, use_profile
from tests.helpers import command


@pytest.fixture(autouse=True)
def multnomah(region, clock):
    use_profile("multnomah")


def latest_entry():
    return describe(Incident.objects.get().events.order_by("pk").last())


def test_b_12_slowed_is_a_status(table):
    assert command("sop_replay", "--profile", "multnomah", table(json.dumps(cad(0, "SLOWED", "M317")), "e.jsonl")) == ""


@pytest.mark.parametrize(("priority", "said"), [("1", ""), ("2", "Priority 2, "), ("3", "Priority 3, ")])
def test_c_2_the_priority_is_given_unless_it_is_1(priority, said):
    send(cad(0, "received", type="UN1", address="SE 122 and Division", talkgroup="OPS 2", priority=priority, box="1"))
    assert incident_card().announcement == f"Ambulance 6-2, {said}UN1, SE 122 and Division, OPS 2, 1200."


def test_e_a_unit_says_where_it_responds_from():
    run("NEW UN1 1 Demo Road", "D 6-2", "ENROUTE 6-2 SE 122 and Division")
    assert [note.text for note in Incident.objects.get().notes] == ["SE 122 and Division"]


def test_f_a_transport_has_its_priority_and_its_number_of_patients():
    run("NEW UN1 1 Demo Road", "D 6-2", "TRANSPORT 6-2 LGH !1 x2")
    assert latest_entry() == "Ambulance 6-2 transporting: to Lancaster General Hospital; priority 1; patients aboard 2"


def test_g_each_ambulance_gives_its_own_disposition():
    run("NEW UN1 1 Demo Road", "D 6-1 6-2")
    with pytest.raises(Refused, match="disposition"):
        typed("AV 6-1")
    run("AV 6-1 q7", "AV 6-2 E3P", "CLOSE")
    incident = Incident.objects.get()
    assert incident.facts["dispositions"] == {"Medic 6-1": "Q7", "Ambulance 6-2": "E3P"}
    assert not incident.is_open


def test_g_one_that_cleared_by_itself_is_asked_for_it():
    send(cad(-2, "dispatched", "Medic 6-1"), cad(-1, "available", "Medic 6-1"))
    assert incident_card().doubts == ["Medic 6-1 has given no disposition."]
    typed("DISPO 6-1 S1")
    assert incident_card().doubts == []
