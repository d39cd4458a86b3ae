"""What a crew and an ED say to each other."""

import pytest

from dispatch.patching.models import TripMessage
from dispatch.patching.services import messages, patches
from portal.clock.sweep import sweep
from portal.core.errors import Conflict, Refused
from tests.dispatch.helpers import EPHRATA, request, step, unit, wait
from tests.helpers import LGH, hospital, person

pytestmark = pytest.mark.usefixtures("region", "clock")


def say(trip, text, by="crew"):
    return messages.send(actor=person(by), trip=trip, text=text)


def test_each_side_sees_the_others_message_without_a_name(room):
    trip = request().trip
    crew = room.open(person("crew"), f"/crew/{unit().pk}/")
    ed = room.open(person("user"), f"/inbound/{LGH}/")
    say(trip, "Pressure is falling")
    say(trip, "Call us back", by="user")
    room.settle()
    for screen in (crew, ed):
        assert "Crew, 12:00: Pressure is falling ED, 12:00: Call us back" in screen.text
        screen.assert_is_current()


def test_the_api_lists_messages_oldest_first(api):
    path = f"/api/v1/trips/{request().trip_id}/messages/"
    api("user").post(path, {"text": "Call us back"})
    api("crew").post(path, {"text": "Understood"})
    found = api("dispatcher").get(path).json()["results"]
    assert [(each["sender"], each["text"]) for each in found] == [("hospital", "Call us back"), ("crew", "Understood")]


def test_an_administrator_sees_no_message_on_the_eds_screen(web):
    say(request().trip, "Pressure is falling")
    assert "Pressure is falling" not in web("admin").get(f"/inbound/{LGH}/").text


def test_a_hospital_that_the_patient_has_left_can_no_longer_read_or_send(api):
    trip = request().trip
    say(trip, "Pressure is falling")
    patches.redirect(actor=person("crew"), trip=trip, hospital=hospital(EPHRATA))
    assert api("user").get(f"/api/v1/trips/{trip.pk}/messages/").status_code == 403
    with pytest.raises(Conflict, match="is over"):
        say(trip, "Call us back", by="user")


def test_a_double_tap_sends_one_message_and_a_later_repeat_another():
    trip = request().trip
    assert say(trip, "Call us back") == say(trip, "Call us back")
    wait(1)
    say(trip, "Call us back")
    assert TripMessage.objects.count() == 2


@pytest.mark.parametrize("text", [" ", "x" * 201])
def test_an_empty_or_long_message_is_refused(text):
    with pytest.raises(Refused, match="from 1 to 200 characters"):
        say(request().trip, text)


def test_messages_are_erased_with_the_patients_other_details():
    patch = request()
    say(patch.trip, "Pressure is falling")
    step(patch, "cancel")
    wait(30 * 24 * 60)
    assert sweep()
    assert not TripMessage.objects.exists()


def test_the_crew_is_told_the_bay_and_then_a_changed_one(room, api):
    path = f"/api/v1/trips/{request().trip_id}/acknowledge/"
    crew = room.open(person("crew"), f"/crew/{unit().pk}/")
    for bay in ("Bay 4", "Trauma 1"):
        assert api("user").post(path, {"bay": bay}).json()["bay"] == bay
        room.settle()
        assert f"Go to {bay}." in crew.text


def test_a_second_nurses_bay_does_not_replace_the_first_unseen(web):
    trip = request().trip
    path = f"/trips/{trip.pk}/"
    web("user").post(path, {"action": "acknowledge", "bay": "12", "shown_bay": ""})
    reply = web("manager").post(path, {"action": "acknowledge", "bay": "11", "shown_bay": ""}, follow=True)
    assert "A colleague has just sent Medic 6-1 to bay 12." in reply.text
    web("manager").post(path, {"action": "acknowledge", "bay": "11", "shown_bay": "12"})
    trip.refresh_from_db()
    assert trip.bay == "11"
