"""STEMI, stroke and trauma alerts: the ED's screen, the hospital's team and the report."""

import pytest
from django.core import mail

from dispatch.patching.models import Activation, Team
from dispatch.patching.services import patches
from divert.models import Need
from portal.alerts.models import Channel
from portal.clock.sweep import sweep
from tests.dispatch.helpers import EPHRATA, request, step, wait
from tests.divert.helpers import TIME_CRITICAL, adopt
from tests.helpers import LGH, hospital, member, person
from tests.pages import OpenForm, seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")


@pytest.fixture(autouse=True)
def teams(region):
    adopt(TIME_CRITICAL)
    for slug, code, name in [
        (LGH, "stemi", "Cath lab"),
        (LGH, "stroke", "Neurology"),
        (EPHRATA, "stemi", "Cardiology"),
    ]:
        channel = Channel.objects.create(hospital=hospital(slug), name=name, address="team@example.org", direct=False)
        Team.objects.create(hospital=hospital(slug), need=need(code), name=name, channel=channel)


def need(code):
    return Need.objects.get(code=code)


def paged():
    """What teams have been sent since this was last asked."""
    mail.outbox.clear()
    assert sweep()
    return sorted(f"{message.subject} {message.body.splitlines()[0]}" for message in mail.outbox)


def cards(web):
    return seen_in(web("user").get(f"/inbound/{LGH}/"), "//section[starts-with(@id, 'trip-')]")


def test_the_team_for_that_need_is_told_once_with_the_eta_and_nothing_of_the_patient():
    first = request(need=need("stemi"), eta_minutes=9, complaint="Crushing pain")
    request(need=need("stemi"), same_patient=first.trip_id, complaint="Crushing pain", pulse=110)
    [message] = paged()
    assert "Cath lab: Medic 6-1 is bringing a patient to Lancaster General Hospital ETA 12:09." in message
    assert "Crushing" not in mail.outbox[0].body


def test_a_need_that_is_not_time_critical_calls_nobody_in():
    request(need=need("trauma"))
    assert not Activation.objects.exists()


def test_a_redirect_stands_one_team_down_and_calls_the_other_in():
    trip = request(need=need("stemi")).trip
    paged()
    patches.redirect(actor=person("crew"), trip=trip, hospital=hospital(EPHRATA), eta_minutes=20)
    called_in, stood_down = paged()
    assert "Cardiology: Medic 6-1 is bringing a patient to Ephrata Community Hospital ETA 12:20." in called_in
    assert "Cath lab: stand down for Medic 6-1" in stood_down


def test_a_changed_need_changes_the_team():
    first = request(need=need("stemi"))
    paged()
    request(need=need("stroke"), same_patient=first.trip_id)
    stood_down, called_in = paged()
    assert "Cath lab: stand down" in stood_down
    assert "Neurology: Medic 6-1 is bringing" in called_in


def test_a_team_is_not_called_in_late_for_a_patient_who_is_no_longer_coming():
    step(request(need=need("stemi")), "cancel")
    assert not [message for message in paged() if "is bringing" in message]


def test_the_time_critical_patient_with_the_latest_eta_comes_first(web):
    request(complaint="Ankle", patient_class=3, eta_minutes=2)
    step(request(complaint="Answered", patient_class=3, eta_minutes=1), "acknowledge")
    request(complaint="Sepsis", patient_class=1, eta_minutes=15)
    request(complaint="Chest pain", patient_class=2, need=need("stemi"), eta_minutes=25, onset="11:20")
    first, *rest = cards(web)
    assert first.startswith("25 min ETA 12:25 STEMI alert Class 2 Chest pain")
    assert "Onset or last known well 11:20" in first
    assert [word for card in rest for word in ("Sepsis", "Ankle", "Answered") if word in card] == [
        "Sepsis",
        "Ankle",
        "Answered",
    ]


def test_a_patient_is_marked_late_a_minute_after_their_eta(web):
    request(eta_minutes=5)
    wait(5.9)
    assert "Late" not in cards(web)[0]
    wait(0.1)
    assert cards(web)[0].startswith("Due ETA 12:05 Late")


def test_the_report_form_asks_only_what_a_time_critical_need_asks(web):
    form = seen(web("crew").get("/patches/new/"))
    assert "Stroke scale" in form
    assert "Mechanism" not in form


def test_the_report_gives_the_warning_and_the_time_to_answer_even_after_an_update(web, api):
    patch = request(need=need("stemi"))
    wait(2)
    step(patch, "acknowledge")
    request(need=need("stemi"), same_patient=patch.trip_id, pulse=110)
    wait(10)
    step(patch, "acknowledge")
    step(patch, "arrive")
    step(request(name="Ambulance 6-2", need=need("stemi")), "cancel")
    path = "/api/v1/reports/time-critical/?start=2026-06-10&end=2026-06-10"
    [row] = api("manager").get(path).json()["tables"]["time_critical"]
    assert row["alerts"] == 2
    assert row["stood_down"] == 1
    assert row["median_warning_min"] == 12
    assert row["median_answer_min"] == 2
    member("rival", hospital(EPHRATA), manager=True)
    assert api("rival").get(path).json()["tables"]["time_critical"] == []


def test_a_team_cannot_be_given_another_hospitals_channel(web):
    theirs = Channel.objects.get(name="Cardiology")
    form = OpenForm(web("admin"), "/manage/teams/add/", "need")
    reply = form.save(name="Team", hospital=hospital().pk, need="", channel=theirs.pk)
    assert "That channel belongs to Ephrata Community Hospital." in seen(reply)


def test_a_team_is_not_stood_down_while_another_patient_is_coming(web):
    leaving = request(need=need("stemi"), complaint="First")
    request(need=need("stemi"), complaint="Second")
    assert any("That makes 2 on their way." in message for message in paged())
    step(leaving, "cancel")
    [message] = paged()
    assert "DON'T stand down, 1 still coming" in message
    assert "One of Medic 6-1's patients isn't coming." in seen(web("user").get(f"/inbound/{LGH}/"))


@pytest.mark.parametrize(("minutes", "messages"), [(15, 1), (16, 0)])
def test_a_team_is_told_again_if_the_patient_will_be_five_minutes_sooner(minutes, messages):
    first = request(need=need("stemi"), eta_minutes=20)
    paged()
    request(need=need("stemi"), same_patient=first.trip_id, eta_minutes=minutes)
    assert len(paged()) == messages
