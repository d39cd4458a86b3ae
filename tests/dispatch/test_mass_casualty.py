import pytest

from dispatch.mci import services
from dispatch.mci.models import MassCasualty
from dispatch.patching.services import patches
from dispatch.units.models import CenterSetup
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from tests.dispatch.helpers import act, center, request
from tests.helpers import LGH, hospital, person

pytestmark = pytest.mark.usefixtures("region")


def declare(count, profile="york", **options):
    CenterSetup.objects.filter(center=center()).update(profile=profile)
    return services.declare(
        actor=person("dispatcher"), center=center(), location="the mill", patient_count=count, **options
    )


def left(mci):
    return [each["left"] for each in MassCasualty.objects.get(pk=mci.pk).polls.get(hospital=hospital()).places]


@pytest.mark.parametrize(
    ("profile", "levels"),
    [
        ("centre", {1: "1", 9: "1", 10: "2", 25: "2", 26: "3"}),
        ("york", {3: None, 4: "V", 9: "V", 10: "IV", 25: "IV", 26: "III", 50: "III", 51: "I/II"}),
    ],
)
def test_level_boundaries(profile, levels):
    mci = declare(1, profile)
    for mci.patient_count, level in levels.items():
        assert (mci.level and mci.level.name.removeprefix("Level ")) == level


def test_york_alerts_hospitals_from_eleven_and_upgrading_keeps_what_was_done(web, mailoutbox):
    mci = declare(10, is_drill=True)
    first = mci.resources[0][0]
    services.mark_sent(actor=person("dispatcher"), mci=mci, resource=first)
    assert not mci.polls.exists()
    services.recount(actor=person("dispatcher"), mci=mci, patient_count=11)
    assert sweep()
    assert {mail.subject for mail in mailoutbox} == {"DRILL: Mass casualty at the mill: 11 patients, Level IV"}
    assert "DRILL: Mass casualty at the mill" in web("user").get("/").text
    services.recount(actor=person("dispatcher"), mci=mci, patient_count=30)
    assert (first, True) in MassCasualty.objects.get().resources


def test_assigning_takes_capacity_and_reassigning_redirecting_or_closing_returns_it(api, web):
    mci, desk = declare(30), api("dispatcher")
    url, poll = f"/api/v1/mci/{mci.pk}/", api("user").get("/api/v1/polls/").json()["results"][0]
    offer = {"immediate": 1, "delayed": 0, "minor": 5}
    assert "delayed" in api("user").post(f"/api/v1/polls/{poll['id']}/answer/", offer | {"delayed": -1}).json()
    api("user").post(f"/api/v1/polls/{poll['id']}/answer/", offer)
    patient = {"triage": "immediate", "unit": "Medic 6-1", "hospital": LGH}
    replies = [desk.post(url + "patients/", patient | {"tag": tag}).json() for tag in ("a1", "A2", "A1")]
    assert (replies[0]["warning"], "already assigned" in replies[2]["tag"][0], left(mci)) == ("", True, [-1, 0, 5])
    assert "Over capacity" in replies[1]["warning"] in replies[1]["events"][-1]["text"]
    assert "tag A2" in web("user").get(f"/inbound/{LGH}/").text
    desk.post(url + "reassign/", patient | {"tag": "A2", "hospital": "community-hospital"})
    assert (left(mci), "tag A2 isn't coming" in web("user").get(f"/inbound/{LGH}/").text) == ([0, 0, 5], True)
    patches.redirect(actor=person("crew"), trip=mci.patients.first().trip, hospital=hospital("community-hospital"))
    assert left(mci) == [1, 0, 5]
    desk.post(url + "patients/", patient | {"tag": "A3"})
    desk.post(url + "close/")
    assert (left(mci), api("user").get("/api/v1/polls/").json()["count"]) == ([1, 0, 5], 0)
    assert "Over capacity" in web("supervisor").get(mci.get_absolute_url()).text


def test_york_grants_only_class_1_command_patches_while_it_lasts():
    declare(30, is_drill=True)
    assert act(request(), "assign").channel
    mci, waiting = declare(30), request(patient_class=1)
    with pytest.raises(Conflict, match="only class 1 command"):
        act(waiting, "assign")
    assert act(request(patient_class=1, kind="command"), "assign").channel
    services.close(actor=person("dispatcher"), mci=mci)
    assert act(waiting, "assign").channel
