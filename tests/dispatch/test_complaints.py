from datetime import timedelta

import pytest

from dispatch.sop.models import Complaint
from dispatch.sop.services import complaints
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from portal.region.models import Agency
from tests.dispatch.helpers import center, typed, unit
from tests.helpers import at, member, person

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


def test_the_sixty_and_ninety_day_steps_prompt_until_it_is_corrected(web, clock, mailoutbox):
    complaint = advance(filed(), "reprimanded")
    for days, step, words in ((60, "letter", "Write to the municipality"), (30, "commissioners", "Refer it")):
        clock.shift(timedelta(days=days, seconds=-1))
        assert words not in web("supervisor").get("/").text
        with pytest.raises(Conflict, match="isn't due"):
            advance(complaint, step)
        clock.shift(1)
        assert sweep()
        assert sweep()
        assert words in web("supervisor").get("/").text
        advance(complaint, step)
    assert [mail.subject for mail in mailoutbox if mail.to == ["supervisor@example.org"]].count(
        f"{complaint} has a step due"
    ) == 2
    assert advance(complaint, "corrected").due_at is None


def test_infractions_a_year_apart_count_as_new():
    dates = ["2023-01-10T12:00:00Z", "2024-01-10T11:59:59Z", "2025-01-10T11:59:59Z"]
    advance(filed("2024-12-01T00:00Z"), "dismissed")
    assert [advance(filed(when), "reprimanded").infraction for when in dates] == [1, 2, 1]


def test_only_the_parties_and_administrators_see_one_and_only_a_reviewer_decides(api):
    typed("NEW C1 1 Demo Road")
    member("accused", Agency.objects.get(slug="lancaster-north-ems"), manager=True)
    body = {"center": "lancaster", "filed_for": "lancaster-example-ems", "against": "lancaster-north-ems"}
    body |= {"incident": "26-M0001", "occurred_at": "2026-06-10T11:00:00-04:00", "problem": "Late", "officer": "Chief"}
    assert api("crew").post("/api/v1/complaints/", body).status_code == 400
    assert api("officer").post("/api/v1/complaints/", body).json()["incident"] == "26-M0001"
    everyone = ["officer", "accused", "admin", "crew", "supervisor", "manager"]
    assert [name for name in everyone if api(name).get("/api/v1/complaints/").json()["count"]] == everyone[:3]
    url = f"/api/v1/complaints/{Complaint.objects.get().pk}/steps/"
    assert [api(name).post(url, {"step": "dismissed"}).status_code for name in everyone[:3]] == [403, 403, 200]
