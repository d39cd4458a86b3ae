"""Policies of other regions, each expressed in a file with no code, and a night under it."""

from dataclasses import dataclass

import pytest

from tests.dispatch.helpers import wait
from tests.divert.helpers import FLOOD
from tests.helpers import LGH, command

pytestmark = pytest.mark.usefixtures("region", "clock")

HANOVER = "hanover-general-hospital"
MEMORIAL = "memorial-hospital"
YORK = "york-hospital"


@dataclass
class Post:
    by: str
    path: str
    body: dict
    status: int

    def take(self, api):
        reply = api(self.by).post(f"/api/v1/hospitals/{self.path}/", self.body)
        assert reply.status_code == self.status, (self, reply.text)


@dataclass
class Wait:
    minutes: int

    def take(self, api):
        wait(self.minutes)


@dataclass
class Says:
    verdict: str
    need: str
    slug: str = LGH

    def take(self, api):
        found = api("crew").get("/api/v1/destinations/", {"need": self.need}).json()["results"]
        assert [each["verdict"] for each in found if each["slug"] == self.slug] == [self.verdict], self


def declares(code, status, slug=LGH, **body):
    return Post("user" if slug == LGH else "admin", f"{slug}/diverts", {"type": code, **body}, status)


SATURATION = """
[[needs]]
code = "als"
name = "ALS"

[[needs]]
code = "bls"
name = "BLS"

[[diverts]]
code = "als_saturation"
name = "ALS saturation"
meaning = "The ED can't take ALS patients."
minutes = 120
covers = ["als"]

[[diverts]]
code = "bls_saturation"
name = "BLS saturation"
meaning = "The ED can't take BLS patients either."
minutes = 240
covers = ["bls"]
approval = true
"""
STEMI_REGARDLESS = """
[[diverts]]
code = "ed"
covers = ["general", "stroke", "burn", "ob", "pediatric", "psychiatric"]

[[diverts]]
code = "cath"
name = "Cath lab"
meaning = "The cath lab is down."
minutes = 180
covers = ["stemi"]
"""
ON_THEN_OFF = """
[[diverts]]
code = "ed"
minutes = 60
most_minutes = 60
cool_off_minutes = 90
"""
REASONS = """
[[diverts]]
code = "ed"
reasons = ["Beds", "Staff"]
authorizer = true
"""

CASES = {
    "ALS and BLS saturation, the second with approval": (
        SATURATION,
        [
            declares("als_saturation", 201),
            declares("bls_saturation", 202, mode="add"),
            Says("diverting", "als"),
            Says("accepting", "bls"),
            Post("user", f"{LGH}/diverts/bls_saturation/approve", {}, 403),
            Post("admin", f"{LGH}/diverts/bls_saturation/approve", {}, 200),
            Says("diverting", "bls"),
            Says("diverting", "als"),
        ],
    ),
    "a STEMI goes to a cath lab whatever its ED's status": (
        STEMI_REGARDLESS,
        [
            declares("ed", 201),
            Says("diverting", "general"),
            Says("accepting", "stemi"),
            Says("unsuited", "stemi", HANOVER),
            declares("cath", 201),
            Says("diverting", "stemi"),
            Says("accepting", "general"),
        ],
    ),
    "60 minutes on, then 90 off": (
        ON_THEN_OFF,
        [
            declares("ed", 201),
            Wait(59),
            Post("user", f"{LGH}/diverts/ed/renew", {}, 409),
            Says("diverting", "general"),
            Wait(1),
            Says("accepting", "general"),
            Wait(89),
            declares("ed", 409),
            Wait(1),
            declares("ed", 201),
        ],
    ),
    "an internal disaster during an overload": (
        FLOOD,
        [
            declares("ed", 201, HANOVER),
            declares("ed", 201, MEMORIAL),
            declares("ed", 201, YORK),
            Says("accepting", "general", YORK),
            declares("flood", 201, YORK),
            Says("closed", "general", YORK),
            Says("closed", "trauma", YORK),
            Says("accepting", "general", HANOVER),
            Post("admin", f"{YORK}/diverts/flood/end", {}, 200),
            Says("accepting", "general", YORK),
            Says("diverting", "general", HANOVER),
        ],
    ),
    "one hospital forced open": (
        FLOOD,
        [
            declares("ed", 201),
            Post("user", f"{LGH}/force-open", {"minutes": 60}, 403),
            Post("admin", f"{LGH}/force-open", {"minutes": 60}, 200),
            Says("accepting", "general"),
            declares("trauma", 409),
            declares("total", 201),
            declares("ed", 201, YORK),
            declares("flood", 201, minutes=30),
            Says("closed", "general"),
            Wait(59),
            declares("ed", 409),
            Wait(1),
            declares("ed", 201),
        ],
    ),
    "a reason from a list, and who authorized it": (
        REASONS,
        [
            declares("ed", 400, authorized_by="Charge nurse"),
            declares("ed", 400, authorized_by="Charge nurse", reason="Bedside manner"),
            declares("ed", 400, reason="Beds"),
            declares("ed", 201, authorized_by="Charge nurse", reason="beds"),
            Post("user", f"{LGH}/diverts/ed/renew", {}, 200),
        ],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_policy_file_expresses(name, api, table):
    policy, steps = CASES[name]
    command("import_policy", table(policy, "policy.toml"))
    for step in steps:
        step.take(api)
