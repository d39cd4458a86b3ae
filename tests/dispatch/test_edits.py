"""An incident or a mass casualty changes while someone has its form open."""

import pytest
from django.urls import reverse

from dispatch.incidents.models import Incident
from dispatch.mci import services as casualties
from tests.dispatch.helpers import cad, center, send
from tests.helpers import hospital, person
from tests.pages import OpenForm


def incident():
    return Incident.objects.get(number="26-A1")


@pytest.fixture
def update(web):
    def open_form(**facts):
        facts = {"type": "Fall", "address": "4 Elm Court", "box": "6-2", "callback": "555-0117"} | facts
        send(cad(-5, "received", **facts))
        return OpenForm(web("dispatcher"), reverse("edit-incident", args=[incident().pk]))

    return open_form


def test_the_cads_new_address_survives_an_update(update):
    form = update()
    send(cad(-1, "updated", address="40 Elm Court"))
    form.save(callback="555-0199")
    assert incident().address == "40 Elm Court"
    assert incident().facts["callback"] == "555-0199"


def test_an_address_clashes_with_the_cads(update):
    form = update()
    send(cad(-1, "updated", address="40 Elm Court"))
    assert "changed to “40 Elm Court”" in form.save(address="14 Elm Court").text
    form.save()
    assert incident().address == "14 Elm Court"


def test_a_box_and_a_callback_number_can_be_blanked(update):
    update().save(box="", callback="")
    assert incident().box == ""
    assert not incident().facts.get("callback")


def test_the_timeline_says_what_was_blanked(web, update):
    update().save(box="")
    assert "box cleared" in web("dispatcher").get(reverse("incident", args=[incident().pk])).text


def test_a_blanked_box_can_be_given_again(update):
    update().save(box="")
    send(cad(1, "updated", box="6-3"))
    assert incident().box == "6-3"


def test_a_field_that_a_script_leaves_out_is_not_blanked(update):
    form = update()
    form.client.post(form.url, {"type": "Fall", "address": "14 Elm Court"})
    assert incident().address == "14 Elm Court"
    assert incident().box == "6-2"


def test_an_untouched_form_records_nothing(update):
    update().save()
    assert incident().events.count() == 1


def test_a_priority_that_the_profile_lacks_survives_an_update(update):
    update(priority="zulu").save(box="6-3")
    assert incident().box == "6-3"
    assert incident().priority == "zulu"


@pytest.fixture
def mci(region):
    return casualties.declare(actor=person("dispatcher"), center=center(), location="Route 283", patient_count=8)


def test_two_counts_clash(web, mci):
    form = OpenForm(web("dispatcher"), mci.get_absolute_url(), having="count-shown")
    casualties.recount(actor=person("supervisor"), mci=mci, patient_count=14)
    assert "changed to “14”" in form.save(**{"action": "count", "count-patient_count": 9}).text
    mci.refresh_from_db()
    assert mci.patient_count == 14


def test_a_polls_answers_merge(web, mci):
    casualties.poll(actor=person("dispatcher"), mci=mci, hospital=hospital())
    poll = mci.polls.get(hospital=hospital())
    casualties.answer(actor=person("user"), poll=poll, immediate=2, delayed=4, minor=6)
    form = OpenForm(web("dispatcher"), reverse("answer-poll", args=[poll.pk]))
    OpenForm(web("user"), form.url).save(immediate=0)
    form.save(minor=9)
    poll.refresh_from_db()
    assert poll.immediate == 0
    assert poll.minor == 9


def test_changing_a_casualtys_unit_keeps_their_new_class(web, mci):
    sent = {"actor": person("dispatcher"), "unit": "Medic 6-1", "hospital": hospital()}
    casualties.assign(mci=mci, tag="K4", triage="minor", **sent)
    form = OpenForm(web("supervisor"), reverse("reassign", args=[mci.patients.get().pk]))
    casualties.reassign(patient=mci.patients.get(), triage="immediate", **sent)
    form.save(unit="Bus 2")
    assert mci.patients.get().triage == "immediate"
    assert mci.patients.get().trip.unit_name == "Bus 2"
