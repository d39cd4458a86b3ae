"""Cancelling a unit, and closing or reopening an incident."""

import pytest

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services import actions
from dispatch.profiles import loading
from dispatch.prompts.models import Prompt
from dispatch.units.models import CenterSetup
from portal.core.errors import Refused
from tests.dispatch.helpers import (
    cad,
    open_call,
    recommended,
    run,
    send,
    typed,
)
from tests.helpers import LGH, staff
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")


def cancel(name, **details):
    incident = Incident.objects.get()
    return actions.cancel(actor=staff(incident.center), incident=incident, unit=name, **details)


def certified_provider():
    return next(rule.who for rule in loading.named("ehsf").may_cancel if rule.certification)


def test_someone_whom_the_sop_doesnt_list_cant_cancel_a_unit():
    run("NEW C2 1 Demo Road", "D 6-2")
    with pytest.raises(Refused, match="only by"):
        cancel("Ambulance 6-2", who="Someone else")


def test_a_provider_cant_cancel_without_a_certification_number():
    run("NEW C2 1 Demo Road", "D 6-2")
    with pytest.raises(Refused, match="certification number"):
        cancel("Ambulance 6-2", who=certified_provider())


def test_a_provider_with_a_certification_number_cancels_a_unit():
    run("NEW C2 1 Demo Road", "D 6-2")
    assert cancel("Ambulance 6-2", who=certified_provider(), certification="123456")
    assert Response.objects.get().status == "cancelled"


def test_centre_relays_a_request_from_someone_who_may_not_cancel_als():
    open_call("centre")
    typed("D Medic 25", "centre")
    police = next(rule.who for rule in loading.named("centre").may_cancel if "olice" in rule.who)
    assert not cancel("Medic 25", who=police)
    assert Response.objects.get().is_active


@pytest.fixture
def transporting(region, clock):
    send(cad(-2, "dispatched", "Medic 6-1"), cad(-1, "transporting", "Medic 6-1", hospital=LGH))


def test_close_wont_take_a_unit(transporting):
    with pytest.raises(Refused, match="whole incident"):
        typed("CLOSE 6-1")


def test_close_asks_first_about_a_patient_on_the_way(transporting, web):
    question = typed("CLOSE").go_to
    assert "is still on the way" in seen(web("dispatcher").get(question))
    assert Incident.objects.get().is_open


def test_a_unit_still_carrying_a_patient_isnt_recommended_after_closing(transporting, web):
    web("dispatcher").post(typed("CLOSE").go_to)
    assert not Incident.objects.get().is_open
    typed("NEW C1 1 Demo Road @1")
    assert "Medic 6-1" not in recommended()


@pytest.fixture
def closed(region, clock):
    send(cad(-1, "dispatched", "Medic 6-1", type="C2", box="1"))
    typed("CLOSE")
    return Incident.objects.get()


def test_undoing_a_close_gives_back_the_units_and_their_prompts(closed, web):
    web("dispatcher").post(f"/incidents/{closed.pk}/act/", {"action": "undo_closing"})
    assert Response.objects.get().is_active
    assert Prompt.objects.filter(answered_at=None).count() == 1


def test_reopening_recommends_afresh(closed, web):
    web("dispatcher").post(f"/incidents/{closed.pk}/act/", {"action": "reopen"})
    assert typed("D").said == "Dispatched Ambulance 6-2 to 26-A1."


@pytest.fixture
def multnomah_call(region, clock):
    CenterSetup.objects.update(profile="multnomah")
    run("NEW SICK 1 Demo Road", "D 6-1")


def test_multnomah_refuses_an_incomplete_disposition(multnomah_call):
    with pytest.raises(Refused):
        typed("CLOSE E3")


def test_multnomah_closes_with_a_disposition(multnomah_call):
    typed("CLOSE e3t")
    assert Incident.objects.get().disposition == "E3T"
    assert not Response.objects.get().is_active
