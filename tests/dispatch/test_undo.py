import pytest
from django.urls import reverse

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services import actions
from dispatch.patching.models import Patch, Trip
from dispatch.prompts.models import Prompt
from portal.core.errors import Refused
from tests.dispatch.helpers import act, cards, center, due_prompts, previewed, request, run, step, typed, unit, wait
from tests.helpers import staff
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")


def statuses():
    return dict(Response.objects.filter(is_active=True).values_list("unit_name", "status"))


@pytest.fixture
def on_scene(region, clock):
    run("NEW C1 1 Demo Road @1", "D", "OS 6-1", "OS 6-2")


@pytest.mark.parametrize("line", ["AV 6-1", "PC 6-2", "T 6-2 LGH", "CLOSE"])
def test_a_status_or_a_closing_is_taken_back(on_scene, line):
    run(line, "UNDO")
    assert statuses() == {"Medic 6-1": "on_scene", "Ambulance 6-2": "on_scene"}
    assert ("coming", "") not in cards()


def test_the_undoing_is_on_the_record(on_scene, web):
    run("AV 6-1", "UNDO")
    page = seen(web("dispatcher").get(f"/incidents/{Incident.objects.get().pk}/"))
    assert "Medic 6-1 available" in page
    assert "Undone" in page


def test_each_undo_goes_one_further_back_and_a_unit_narrows_it(on_scene):
    run("PC 6-1", "PC 6-2", "UNDO 6-1", "UNDO 6-1")
    assert statuses() == {"Medic 6-1": "dispatched", "Ambulance 6-2": "patient_contact"}


def test_a_colleagues_entry_is_left_alone(on_scene):
    typed("AV 6-1", by="supervisor")
    run("UNDO")
    assert statuses() == {"Ambulance 6-2": "dispatched"}


def test_nothing_older_than_a_quarter_of_an_hour_is_undone(on_scene):
    with pytest.raises(Refused, match="last 15 minutes"):
        run("UNDO", minutes=15)


def test_a_new_incident_is_closed_and_not_undone():
    with pytest.raises(Refused, match="close it"):
        run("NEW C1 1 Demo Road", "UNDO")


def test_undoing_a_release_warns_if_the_unit_has_gone_elsewhere(on_scene):
    run("AV 6-1")
    typed("NEW C1 2 Demo Road", by="supervisor")
    typed("D 6-1", by="supervisor")
    assert "Medic 6-1 is on 26-M0002 too" in typed("UNDO", by="dispatcher").said


def test_undoing_a_turnover_puts_the_crew_back_in_service():
    typed("NEW BLS 1 Demo Road @1", "berks")
    typed("D", "berks")
    wait(6)
    due_prompts("berks")
    actions.answer(actor=staff(center("berks")), prompt=Prompt.objects.get(name="next_due"), how="next_due", unit="683")
    typed("UNDO", "berks")
    typed("UNDO", "berks")
    assert statuses() == {"682": "dispatched"}
    assert unit("682").in_service


def test_a_cleared_patch_gets_its_channel_back():
    request()
    run("ASSIGN 6-1", "ALERT 6-1", "CLEAR 6-1", "UNDO")
    patch = Patch.objects.get()
    assert (patch.state, patch.channel.name) == ("alerted", "MED 6")
    assert patch.trip.events.last().text == "Undid clearing the patch"


def test_a_cleared_patch_waits_again_if_its_channel_has_gone():
    first = request()
    run("ASSIGN 6-1", "CLEAR 6-1")
    act(request(name="Ambulance 6-2"), "assign")
    assert typed("UNDO", by="dispatcher").is_warning
    assert Patch.objects.get(pk=first.pk).state == "waiting"


def test_a_status_that_a_colleague_has_built_on_isnt_undone(on_scene):
    run("T 6-2 LGH")
    typed("AH 6-2", by="supervisor")
    with pytest.raises(Refused, match="has been entered since"):
        run("UNDO")


def test_undoing_a_transport_says_when_the_ed_still_expects_a_reported_patient(on_scene):
    run("T 6-2 LGH", "PATCH 6-2 ephrata 2 pain")
    assert "Ephrata Community Hospital still expects the patient" in typed("UNDO", by="dispatcher").said


def undo():
    wait(1)
    return typed("UNDO", by="dispatcher")


@pytest.fixture
def on_the_way(on_scene):
    run("PATCH 6-2 LGH 2 confused", "T 6-2 LGH", "ASSIGN 6-2")
    return Patch.objects.get()


@pytest.mark.parametrize("line", ["AV 6-2", "AV 6-1 6-2"])
@pytest.mark.parametrize("enter", [previewed, typed])
def test_a_release_says_that_a_patient_is_still_on_the_way(on_the_way, enter, line):
    outcome = enter(line)
    assert outcome.is_warning
    assert "A patient is still on the way to Lancaster General Hospital." in outcome.said
    assert "tells the ED that they aren't coming, and clears the patch." in outcome.said


def test_a_release_with_nobody_on_the_way_has_no_warning(on_the_way):
    assert not previewed("AV 6-1").is_warning
    run("AH 6-2")
    assert not previewed("AV 6-2").is_warning


@pytest.mark.parametrize("line", ["AV 6-2", "AH 6-2", "T 6-2 ephrata"])
def test_undoing_a_status_gives_back_the_patch_that_it_cleared(on_the_way, line):
    run(line)
    assert Patch.objects.get().state == "cleared"
    assert f"is open again, on {on_the_way.channel_name}." in undo().said
    assert Patch.objects.get().channel == on_the_way.channel
    assert cards() == [("coming", "confused")]


def strike_out(web, name):
    """Uses Correct on the incident's page, and gives the page that follows."""
    incident = Incident.objects.get()
    wait(1)
    form = {"entry": incident.events.get(name=name).key, "strike": "on", "reason": "Wrong unit"}
    return seen(web("supervisor").post(reverse("correct-incident", args=[incident.pk]), form, follow=True))


@pytest.mark.parametrize(("line", "name"), [("AV 6-2", "available"), ("AH 6-2", "at_hospital")])
def test_striking_out_a_status_gives_back_the_patch_that_it_cleared(on_the_way, web, line, name):
    run(line)
    page = strike_out(web, name)
    assert f"is open again, on {on_the_way.channel_name}." in page
    assert "Wrong unit" in page
    assert Patch.objects.get().state == "assigned"


def test_striking_out_a_release_says_that_the_ed_was_stood_down(on_the_way, web):
    run("AV 6-2")
    assert "must acknowledge again" in strike_out(web, "available")


def test_both_of_a_patients_patches_come_back(on_the_way):
    step(on_the_way, "command")
    run("AV 6-2", "UNDO")
    assert Patch.objects.filter(cleared_at=None).count() == 2


def test_an_ed_that_was_stood_down_must_answer_again(on_the_way):
    run("ALERT 6-2", "ANSWERED 6-2", "AV 6-2")
    assert "must acknowledge again" in undo().said
    assert Patch.objects.get().state == "alerted"


def test_a_patch_that_a_person_cleared_stays_cleared(on_the_way):
    run("CLEAR 6-2", "AV 6-2", "UNDO")
    assert cards() == [("coming", "confused")]
    assert Patch.objects.get().state == "cleared"


def test_an_old_clearing_doesnt_stand_in_the_way_of_undoing_a_release(on_the_way):
    run("CLEAR 6-2", "UNDO", "AV 6-2", "UNDO")
    assert Patch.objects.get().state == "assigned"


def test_undoing_a_release_names_a_channel_that_has_gone(on_the_way):
    run("AV 6-2")
    act(request(), "assign", channel=on_the_way.channel_name)
    assert f"back in the queue, since another patch has {on_the_way.channel_name}." in undo().said
    assert Patch.objects.get(pk=on_the_way.pk).state == "waiting"


def test_undoing_a_release_names_a_patch_that_was_asked_for_again(on_the_way):
    run("AV 6-2", "PATCH 6-2 LGH 2 still confused")
    assert "stays cleared, since it has asked for another" in undo().said
    assert Patch.objects.get(pk=on_the_way.pk).state == "cleared"


def test_undoing_a_release_names_another_centers_patch(on_scene):
    patch = request("york-hospital")
    run("AV 6-1")
    assert f"stays cleared, since {patch.center} had it" in undo().said
    assert Patch.objects.get().state == "cleared"


@pytest.fixture
def earlier_patient(region, clock):
    """Nobody marked their arrival, and the unit is on another call."""
    patch = request(complaint="Croup")
    step(patch, "acknowledge")
    wait(20)
    run("NEW C1 1 Demo Road @1", "D 6-1", "OS 6-1")
    return patch.trip


def test_a_release_says_that_it_closes_an_earlier_patients_trip(earlier_patient):
    assert "An earlier patient is still shown on the way to Lancaster General" in previewed("AV 6-1").said


def test_undoing_a_release_gives_back_an_earlier_patients_card(earlier_patient):
    run("AV 6-1")
    assert cards() == []
    assert "earlier patient is back on the screen" in undo().said
    run("NOTE Rebuilt")
    assert cards() == [("coming", "Croup")]
    assert Trip.objects.get().is_left_behind
    assert Trip.objects.get().acknowledged_at


def test_an_earlier_patient_stays_closed_if_the_unit_has_finished_another_call_since(earlier_patient):
    run("AV 6-1")
    for line in ("NEW C1 2 Demo Road", "D 6-1", "OS 6-1", "AV 6-1"):
        wait(1)
        typed(line, by="supervisor")
    assert "stays over: not marked" in undo().said
    assert cards() == []
