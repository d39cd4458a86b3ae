import pytest

from dispatch.mci import services
from dispatch.mci.models import MassCasualty
from dispatch.patching.services import patches
from dispatch.units.models import CenterSetup
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from tests.dispatch.helpers import act, center, request
from tests.helpers import LGH, hospital, person
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region")


def declare(count, profile="york", **options):
    CenterSetup.objects.filter(center=center()).update(profile=profile)
    return services.declare(
        actor=person("dispatcher"), center=center(), location="the mill", patient_count=count, **options
    )


def left(mci):
    """Lancaster General's places left for immediate, delayed and minor patients."""
    return [each["left"] for each in MassCasualty.objects.get(pk=mci.pk).polls.get(hospital=hospital()).places]


def recount(mci, count):
    services.recount(actor=person("dispatcher"), mci=mci, patient_count=count)


@pytest.mark.parametrize(
    ("profile", "levels"),
    [
        ("centre", {1: "1", 9: "1", 10: "2", 25: "2", 26: "3"}),
        ("york", {4: "V", 9: "V", 10: "IV", 25: "IV", 26: "III", 50: "III", 51: "I/II"}),
    ],
)
def test_the_count_of_patients_sets_the_level(profile, levels):
    mci = declare(1, profile)
    for count, level in levels.items():
        mci.patient_count = count
        assert mci.level.name == f"Level {level}"


def test_york_has_no_level_for_three_patients():
    assert declare(3).level is None


def test_york_polls_no_hospital_for_ten_patients():
    assert not declare(10).polls.exists()


def test_york_alerts_hospitals_from_eleven_patients(web, mailoutbox):
    recount(declare(10, is_drill=True), 11)
    assert sweep()
    assert {mail.subject for mail in mailoutbox} == {"DRILL: Mass casualty at the mill: 11 patients, Level IV"}
    assert "DRILL: Mass casualty at the mill" in seen(web("user").get("/"))


def test_upgrading_keeps_what_was_sent():
    mci = declare(10)
    first, _ = mci.resources[0]
    services.mark_sent(actor=person("dispatcher"), mci=mci, resource=first)
    recount(mci, 30)
    assert (first, True) in MassCasualty.objects.get().resources


OFFER = {"immediate": 1, "delayed": 0, "minor": 5}
PATIENT = {"triage": "immediate", "unit": "Medic 6-1", "hospital": LGH}


def answer_poll(api, offer):
    nurse = api("user")
    [poll] = nurse.get("/api/v1/polls/").json()["results"]
    return nurse.post(f"/api/v1/polls/{poll['id']}/answer/", offer)


@pytest.fixture
def mci(api):
    """A mass casualty for which Lancaster General has offered one immediate place."""
    declared = declare(30)
    answer_poll(api, OFFER)
    return declared


@pytest.fixture
def assign(api, mci):
    client = api("dispatcher")
    return lambda tag: client.post(f"/api/v1/mci/{mci.pk}/patients/", PATIENT | {"tag": tag}).json()


def test_a_hospital_cant_offer_a_negative_number(api):
    declare(30)
    reply = answer_poll(api, OFFER | {"delayed": -1})
    assert reply.status_code == 400
    assert "delayed" in reply.json()


def test_assigning_a_patient_takes_a_place(mci, assign):
    assert assign("A1")["warning"] == ""
    assert left(mci) == [0, 0, 5]


def test_the_ed_sees_an_assigned_patient(assign, web):
    assign("A2")
    assert "tag A2" in seen(web("user").get(f"/inbound/{LGH}/"))


def test_a_tag_is_assigned_only_once(mci, assign):
    assign("a1")
    assert "already assigned" in assign("A1")["tag"][0]
    assert left(mci) == [0, 0, 5]


def test_assigning_over_capacity_is_allowed_with_a_warning(mci, assign):
    assign("A1")
    reply = assign("A2")
    assert "Over capacity" in reply["warning"]
    assert reply["warning"] in reply["events"][-1]["text"]
    assert left(mci) == [-1, 0, 5]


def test_reassigning_returns_the_place_and_tells_the_ed(mci, assign, api, web):
    assign("A2")
    api("dispatcher").post(f"/api/v1/mci/{mci.pk}/reassign/", PATIENT | {"tag": "A2", "hospital": "community-hospital"})
    assert left(mci) == [1, 0, 5]
    assert "tag A2 isn't coming" in seen(web("user").get(f"/inbound/{LGH}/"))


def test_a_crews_redirect_returns_the_place(mci, assign):
    assign("A1")
    patches.redirect(actor=person("crew"), trip=mci.patients.get().trip, hospital=hospital("community-hospital"))
    assert left(mci) == [1, 0, 5]


def test_closing_returns_the_places_and_ends_the_poll(mci, assign, api):
    assign("A1")
    api("dispatcher").post(f"/api/v1/mci/{mci.pk}/close/")
    assert left(mci) == [1, 0, 5]
    assert api("user").get("/api/v1/polls/").json()["count"] == 0


def test_a_warning_stays_in_the_record_after_closing(mci, assign, web):
    assign("A1")
    assign("A2")
    services.close(actor=person("dispatcher"), mci=mci)
    assert "Over capacity" in seen(web("supervisor").get(mci.get_absolute_url()))


def test_york_grants_only_class_1_command_patches_while_it_lasts():
    declare(30)
    with pytest.raises(Conflict, match="only class 1 command"):
        act(request(patient_class=1), "assign")
    assert act(request(patient_class=1, kind="command"), "assign").channel


def test_a_patch_that_waited_is_granted_after_closing():
    mci = declare(30)
    waiting = request(patient_class=1)
    services.close(actor=person("dispatcher"), mci=mci)
    assert act(waiting, "assign").channel


def test_a_drill_holds_back_no_patch():
    declare(30, is_drill=True)
    assert act(request(), "assign").channel
