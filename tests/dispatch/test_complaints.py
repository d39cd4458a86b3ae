from datetime import timedelta

import pytest

from dispatch.sop.models import Complaint
from dispatch.sop.services import complaints
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from portal.region.models import Agency
from tests.dispatch.helpers import center, typed, unit
from tests.helpers import at, member, person
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")


def filed(when="2026-06-01T00:00Z"):
    return complaints.file(
        actor=person("supervisor"),
        center=center(),
        against=unit().agency,
        occurred_at=at(when),
        problem="Late",
        officer="Chief",
    )


def advance(complaint, step):
    return complaints.advance(actor=person("supervisor"), complaint=complaint, step=step)


@pytest.fixture(params=["letter", "commissioners"])
def almost_due(request, region, clock):
    """The name of a complaint's next step, a second before it is due: at 60 days, and then at 90."""
    complaint = advance(filed(), "reprimanded")
    clock.shift(timedelta(days=60, seconds=-1))
    if request.param == "commissioners":
        clock.shift(1)
        assert sweep()
        advance(complaint, "letter")
        clock.shift(timedelta(days=30, seconds=-1))
    return request.param


def test_a_step_cant_be_taken_until_it_is_due(almost_due, clock):
    with pytest.raises(Conflict, match="isn't due"):
        advance(Complaint.objects.get(), almost_due)
    clock.shift(1)
    advance(Complaint.objects.get(), almost_due)


def test_the_supervisor_sees_a_step_once_it_is_due(almost_due, web, clock):
    words = {"letter": "Write to the municipality", "commissioners": "Refer it"}[almost_due]
    assert words not in seen(web("supervisor").get("/"))
    clock.shift(1)
    assert sweep()
    assert words in seen(web("supervisor").get("/"))


def test_the_supervisor_is_mailed_once_when_a_step_is_due(almost_due, clock, mailoutbox):
    assert sweep()
    mailoutbox.clear()
    clock.shift(1)
    assert sweep()
    assert sweep()
    subjects = [mail.subject for mail in mailoutbox if mail.to == ["supervisor@example.org"]]
    assert subjects == [f"{Complaint.objects.get()} has a step due"]


def test_nothing_is_due_once_the_fault_is_corrected(almost_due):
    assert advance(Complaint.objects.get(), "corrected").due_at is None


def test_infractions_a_year_apart_count_as_new():
    dates = ["2023-01-10T12:00:00Z", "2024-01-10T11:59:59Z", "2025-01-10T11:59:59Z"]
    advance(filed("2024-12-01T00:00Z"), "dismissed")
    assert [advance(filed(when), "reprimanded").infraction for when in dates] == [1, 2, 1]


AGAINST_NORTH = {
    "center": "lancaster",
    "filed_for": "lancaster-example-ems",
    "against": "lancaster-north-ems",
    "occurred_at": "2026-06-10T11:00:00-04:00",
    "problem": "Late",
    "officer": "Chief",
}


def test_a_crew_member_cant_file_for_the_agency(api):
    assert api("crew").post("/api/v1/complaints/", AGAINST_NORTH).status_code == 400


def test_a_complaint_names_its_incident(api):
    typed("NEW C1 1 Demo Road")
    reply = api("officer").post("/api/v1/complaints/", AGAINST_NORTH | {"incident": "26-M0001"})
    assert reply.json()["incident"] == "26-M0001"


@pytest.fixture
def between_agencies(api, clock):
    member("accused", Agency.objects.get(slug="lancaster-north-ems"), manager=True)
    api("officer").post("/api/v1/complaints/", AGAINST_NORTH)
    return Complaint.objects.get()


def test_only_the_parties_and_administrators_see_a_complaint(between_agencies, api):
    everyone = ["officer", "accused", "admin", "crew", "supervisor", "manager"]
    readers = [name for name in everyone if api(name).get("/api/v1/complaints/").json()["count"]]
    assert readers == ["officer", "accused", "admin"]


@pytest.mark.parametrize(("name", "status"), [("officer", 403), ("accused", 403), ("admin", 200)])
def test_only_a_reviewer_decides_a_complaint(between_agencies, api, name, status):
    reply = api(name).post(f"/api/v1/complaints/{between_agencies.pk}/steps/", {"step": "dismissed"})
    assert reply.status_code == status
