"""The ED's screen agrees with a unit's statuses, through every change of mind."""

import pytest
from django.utils import timezone

from dispatch.incidents.models import IncidentEvent, Response
from dispatch.incidents.services import actions
from dispatch.patching.models import Trip
from dispatch.patching.services import trips
from dispatch.profiles.course import Course
from tests.dispatch.helpers import cad, request, send, stage, typed, unit
from tests.helpers import person
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region")
LGH = "T 6-1 LGH"
EPHRATA = "T 6-1 Ephrata"


def strike(name):
    incident = IncidentEvent.objects.first().incident
    entry = [event for event in Course(incident.history).events if event.name == name][-1]
    actions.correct(actor=person("dispatcher"), incident=incident, key=entry.key, reason="Wrong")


@pytest.fixture
def play(clock):
    def steps(*lines):
        send(cad(0, "dispatched", "Medic 6-1", address="1 Demo Road"))
        for line in lines:
            clock.shift(60)
            if line.startswith("strike "):
                strike(line.split()[1])
            elif line == "not coming":
                trips.cancel(actor=person("dispatcher"), trip=Trip.objects.get(outcome=""))
            elif line == "patch Ephrata":
                request("ephrata-community-hospital")
            else:
                typed(line)

    return steps


def screens():
    shown = [trip for trip in Trip.objects.all() if trip.unnoted or not trip.outcome]
    return sorted(f"{trip.hospital.name.split()[0]} {stage(trip)}" for trip in shown)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([LGH, "strike transporting"], ["Lancaster not coming"]),
        ([LGH, EPHRATA, "strike transporting"], ["Ephrata not coming", "Lancaster coming"]),
        ([LGH, EPHRATA, *["strike transporting"] * 2], ["Ephrata not coming", "Lancaster not coming"]),
        ([LGH, EPHRATA, LGH], ["Ephrata not coming", "Lancaster coming"]),
        ([LGH, "AV 6-1", "strike available"], ["Lancaster coming"]),
        ([LGH, "AH 6-1", "strike at_hospital"], ["Lancaster coming"]),
        ([LGH, "AH 6-1", "CT 6-1", "strike care_transferred"], ["Lancaster waiting"]),
        ([LGH, "AH 6-1", "CT 6-1", LGH], ["Lancaster coming"]),
        ([LGH, "AH 6-1", "CT 6-1", LGH, "AH 6-1"], ["Lancaster waiting"]),
        ([LGH, "CT 6-1", "AV 6-1"], []),
        ([LGH, "AH 6-1", "CT 6-1", LGH, "strike transporting"], ["Lancaster not coming"]),
        ([LGH, "not coming", "NOTE Refused"], ["Lancaster not coming"]),
        ([LGH, "not coming", LGH], ["Lancaster coming"]),
        ([LGH, "not coming", EPHRATA, "strike transporting"], ["Ephrata not coming", "Lancaster not coming"]),
        ([LGH, "patch Ephrata"], ["Ephrata coming", "Lancaster not coming"]),
        ([LGH, "patch Ephrata", EPHRATA, LGH], ["Ephrata not coming", "Lancaster coming"]),
    ],
    ids=", ".join,
)
def test_each_ed_is_told_the_truth(play, lines, expected):
    play(*lines)
    assert screens() == expected
    typed("NOTE Rebuilding the incident changes nothing")
    assert screens() == expected


def test_after_not_coming_the_unit_has_no_hospital_and_the_crew_can_choose_one(play, web):
    play("T 6-1 Harrisburg", "not coming")
    assert Response.objects.get().hospital == ""
    assert "Choose the hospital" in seen(web("crew").get(f"/crew/{unit().pk}/"))


def test_a_patient_left_inbound_is_pointed_out_on_the_units_next_call(play, web):
    play(LGH)
    send(cad(1, "closed"), cad(2, "dispatched", "Medic 6-1", incident="26-A2"))
    assert "It is now on 26-A2" in seen(web("dispatcher").get("/console/lancaster/"))


@pytest.mark.parametrize("name", ["Medic 6-1", None])
def test_a_cancelled_crew_is_told_to_stand_down(play, web, name):
    play("R 6-1")
    client = web("crew")
    url = f"/crew/{unit().pk}/"
    assert "Stand down" not in seen(client.get(url))
    send(cad(0, "cancelled", name, at=timezone.now().isoformat()))
    assert "Stand down" in seen(client.get(url))
