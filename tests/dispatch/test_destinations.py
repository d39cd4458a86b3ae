import pytest

from divert.models import DivertType
from portal.region.models import Hospital
from tests.divert.helpers import declare
from tests.helpers import LGH
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region")
EVERY_NEED = {"general", "trauma", "stroke", "ob", "pediatric", "psychiatric", "direct"}


def check(client, need="general", **place):
    return {
        each["slug"]: each for each in client.get("/api/v1/destinations/", {"need": need, **place}).json()["results"]
    }


@pytest.mark.parametrize(
    ("code", "blocked"),
    [
        ("ed", EVERY_NEED - {"trauma", "direct"}),
        ("trauma", {"trauma"}),
        ("ct_neuro", {"stroke"}),
        ("psychiatric", set()),
        ("total", set()),
    ],
)
def test_each_divert_blocks_only_the_needs_that_it_covers(client, code, blocked):
    divert = declare(code)
    answers = {need: check(client, need)[LGH] for need in EVERY_NEED}
    assert {need for need, answer in answers.items() if answer["verdict"] != "accepting"} == blocked
    assert all(divert.type.name in answer["why"][0] for answer in answers.values())


def test_an_overload_lifts_ed_divert_and_no_other(client):
    for slug in ("hanover-general-hospital", "memorial-hospital", "york-hospital"):
        declare("ed", slug)
    declare("ct_neuro", "york-hospital", mode="add")
    assert check(client, "general")["york-hospital"]["verdict"] == "accepting"
    assert check(client, "stroke")["york-hospital"]["verdict"] == "diverting"


def test_a_regions_own_divert_is_never_waved_through(client):
    DivertType.objects.create(code="cath", name="Cath Lab", matters_to_crews=True)
    declare("cath")
    assert check(client)[LGH]["verdict"] == "ask"


GETTYSBURG = {"latitude": 39.824, "longitude": -77.234}


def test_hospitals_come_nearest_first(client):
    found = [(slug, round(each["miles"], 1)) for slug, each in check(client, **GETTYSBURG).items()]
    assert found[:2] == [("gettysburg-hospital", 0), ("hanover-general-hospital", 13.4)]


def test_trauma_centers_come_first_for_trauma(client):
    verdicts = [each["verdict"] for each in check(client, "trauma", **GETTYSBURG).values()]
    assert verdicts[:4] == ["accepting", "accepting", "accepting", "unsuited"]


def test_a_county_stands_in_for_a_position(client):
    assert next(iter(check(client, county="perry"))) == "carlisle-regional-medical-center"


def test_a_diverting_hospital_says_whom_to_call(client):
    declare()
    assert "Call medical command at Lancaster General Hospital" in seen(client.get("/destination/"))


def test_a_diverting_hospital_that_gives_no_command_names_the_nearest_that_does(client):
    declare()
    Hospital.objects.filter(slug=LGH).update(medical_command=False)
    assert check(client, latitude=40.047, longitude=-76.304)[LGH]["call"] == "lancaster-regional-medical-center"
