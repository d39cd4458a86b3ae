"""A CAD's own words for hospitals, units and statuses."""

import re
from html import unescape

import pytest

from dispatch.incidents.models import Incident, Response
from dispatch.patching.models import Trip
from tests.dispatch.helpers import EPHRATA, cad, cards, center, free_units, request, run, send, unit
from tests.helpers import LGH, hospital

pytestmark = pytest.mark.usefixtures("region", "clock")


def transport(word, incident="26-A1", name="Medic 6-1"):
    send(
        cad(-5, "dispatched", name, incident=incident),
        cad(-1, "transporting", name, hospital=word, incident=incident),
    )


@pytest.fixture
def teach(web):
    def from_the_flag(means):
        supervisor = web("supervisor")
        page = supervisor.get(f"/incidents/{Incident.objects.last().pk}/").text
        link = unescape(re.search(r'href="([^"]*/teach/[^"]*)"', page)[1])
        assert supervisor.post(link, {"means": means}).status_code == 302

    return from_the_flag


@pytest.mark.parametrize("word", ["LGH", "lgh", "L.G.H.", "Lancaster General Hospital"])
def test_a_hospital_is_known_by_its_initials(word):
    transport(word)
    assert cards() == [("coming", "")]


@pytest.mark.parametrize("word", ["CH", "Lancaster"])
def test_a_word_that_could_be_two_hospitals_is_flagged_and_not_guessed(word):
    transport(word)
    assert Incident.objects.get().flags == [f"Unknown hospital {word}"]
    assert not Trip.objects.exists()


def test_teaching_a_hospitals_code_mends_every_open_trip(teach):
    transport("H12")
    transport("h12", "26-A2", "Medic 82-1")
    teach(hospital().pk)
    assert cards() == [("coming", ""), ("coming", "")]
    assert not Incident.objects.filter(needs_review=True).exists()


def test_a_taught_code_serves_the_next_call_and_the_console(teach):
    transport("H12")
    teach(hospital(EPHRATA).pk)
    transport("H12", "26-A2", "Medic 82-1")
    run("NEW C2 1 Demo Road", "D 6-2", "T 6-2 H12")
    assert len(cards(EPHRATA)) == 3


def test_a_code_is_its_own_centers(teach):
    transport("H12")
    teach(hospital().pk)
    send(cad(0, "transporting", "Medic 46", hospital="H12", center="york"))
    assert Incident.objects.get(center=center("york")).flags == ["Unknown hospital H12"]


def test_putting_a_wrong_code_right_redirects_the_open_trip(teach, web):
    transport("H12")
    teach(hospital().pk)
    code = center().cad_codes.get()
    form = {"center": center().pk, "code": "H12", "hospital": hospital(EPHRATA).pk}
    web("supervisor").post(f"/manage/cad-codes/{code.pk}/", form)
    assert cards() == [("not coming", "")]
    assert cards(EPHRATA) == [("coming", "")]


def test_teaching_a_units_code_puts_it_on_the_call_with_its_trip(teach):
    transport(LGH, name="M61")
    trip = Trip.objects.get()
    teach(unit().pk)
    assert "Medic 6-1" not in free_units()
    assert Trip.objects.values_list("pk", "unit").get() == (trip.pk, unit().pk)


def test_a_unit_added_to_the_roster_takes_up_its_call(web):
    transport(LGH, name="M99")
    form = {"name": "M99", "level": "ALS", "agency": unit().agency_id, "center": center().pk, "is_active": "on"}
    web("supervisor").post("/manage/units/add/", form)
    assert Response.objects.get().unit == unit("M99")


def test_an_unknown_status_is_kept_as_a_note_and_costs_nothing_else(api, web):
    batch = [cad(-2, "dispatched", "Medic 6-1"), cad(-1, "ENRT", "Medic 6-1")]
    reply = api("dispatcher").post("/api/v1/cad/events/", batch).json()
    incident = Incident.objects.get()
    assert len(reply["stored"]) == 2
    assert reply["flags"] == [{"center": "lancaster", "incident": "26-A1", "flag": "Unknown status ENRT"}]
    assert "unknown status ENRT" in web("dispatcher").get(f"/incidents/{incident.pk}/").text


def test_teaching_a_status_gives_it_its_true_time(teach):
    send(cad(-9, "dispatched", "Medic 6-1"), responding := cad(-8, "ENRT", "Medic 6-1"))
    teach("responding")
    assert Response.objects.get().responding.isoformat() == responding["at"]
    assert not Incident.objects.get().prompts.filter(answered_at=None).exists()


def test_an_event_sent_again_after_its_code_was_taught_is_a_repeat(teach):
    send(event := cad(-8, "ENRT", "Medic 6-1"))
    teach("responding")
    assert send(event).duplicates == [event["id"]]


def test_a_cads_correction_strikes_an_event_that_was_mended(teach):
    send(event := cad(-1, "transporting", "Medic 6-1", hospital="H12"))
    teach(hospital().pk)
    send(cad(-1, "transporting", "Medic 6-1", hospital=EPHRATA, corrects=event["id"]))
    assert cards() == [("not coming", "")]


@pytest.mark.parametrize(
    ("meaning", "words"),
    [({}, "Choose one"), ({"status": "responding", "code": "closed"}, "already means")],
)
def test_a_code_needs_one_meaning_and_cant_change_one_of_ours(web, meaning, words):
    form = {"center": center().pk, "code": "X1"} | meaning
    assert words in web("supervisor").post("/manage/cad-codes/add/", form).text


def test_teaching_a_units_code_makes_one_card_of_its_status_and_its_crews_report(teach):
    transport(LGH, name="M61")
    request(by="crew", complaint="Croup")
    teach(unit().pk)
    assert cards() == [("coming", "Croup")]
