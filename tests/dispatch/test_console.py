"""What the dispatcher's console shows, and what its command line refuses."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from dispatch.console import demo
from dispatch.incidents.models import Incident
from dispatch.patching.models import Trip
from dispatch.prompts.models import Prompt
from portal.clock.sweep import sweep
from portal.core.errors import Refused
from portal.region.models import Region
from tests.dispatch.helpers import cad, incident_card, send, typed
from tests.pages import filled_in, seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")


CONSOLE = "/console/lancaster/"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ZZ", "isn't a command"),
        ("R 99", "no unit"),
        ("NEW 14 Oak Street", "isn't an incident type"),
        ("NEW C1 1 Demo Road !9", "!1, !2, !3, !emergency"),
        ("R 6-1", "isn't on"),
        ("D 6-1", "Say which"),
    ],
)
def test_a_bad_command_says_why(line, message):
    send(cad(0, "received"), cad(0, "received", incident="2"))
    with pytest.raises(Refused, match=message):
        typed(line)


def test_the_announcement_gives_the_address():
    typed("NEW C1 12 Example Street @1")
    assert "12 Example Street" in incident_card().announcement


def test_the_consoles_queries_do_not_grow_with_its_incidents(web):
    client = web("dispatcher")

    def queries_after_adding(size):
        for number in range(size):
            send(cad(-7, "dispatched", "Medic 6-1", incident=f"{size}-{number}"))
            send(cad(0, "received", incident=f"n{number}"))
        with CaptureQueriesContext(connection) as queries:
            reply = client.get(CONSOLE)
        assert f"{size}-{size - 1}" in seen(reply)
        return len(queries)

    # A session's first request makes queries that later ones don't.
    queries_after_adding(2)
    few = queries_after_adding(2)
    assert queries_after_adding(12) == few


def test_due_prompts_that_dont_fit_are_counted(web, monkeypatch):
    monkeypatch.setattr("dispatch.console.state.MOST_SHOWN", 2)
    send(*(cad(-7, "dispatched", f"Unit {number}") for number in range(5)))
    assert "Older prompts that are also due: 3" in seen(web("dispatcher").get(CONSOLE))


def test_a_unit_on_two_incidents_is_pointed_out_on_both(web):
    send(cad(-1, "on_scene", "Medic 6-1"), cad(-90, "dispatched", "Medic 6-1", incident="26-A0"))
    page = web("dispatcher").get(CONSOLE)
    assert seen_in(page, "//*[@id='incidents']")[0].count("Check") == 2
    assert "Medic 6-1 is on another incident too" in seen(page)
    assert "On scene (1)" in seen(page)


def test_a_repeated_address_is_pointed_out(web):
    send(cad(-1, "on_scene", "Medic 6-1", address="1 Demo Road"))
    typed("NEW C1 1 demo road")
    assert seen(web("dispatcher").get(CONSOLE)).count("has this address") == 1


def test_only_the_demo_plays_a_shift(web):
    assert web("dispatcher").post(f"{CONSOLE}shift/").status_code == 404


def test_the_demos_shift_plays_through_the_intake(web, clock):
    Region.objects.update(is_demo=True)
    web("dispatcher").post(f"{CONSOLE}shift/")
    clock.shift(121)
    assert sweep()
    assert Incident.objects.count() == 3
    assert Trip.objects.get().outcome == "transferred"
    assert Prompt.objects.filter(is_raised=True, answered_at=None).count() == 1


def test_the_demo_opens_on_a_shift_at_every_start_and_links_to_yorks(web, clock):
    Region.objects.update(is_demo=True)
    for _ in range(2):
        demo.begin(timezone.now())
        clock.shift(3600)
    assert Incident.objects.filter(center__slug="lancaster", is_open=True).count() == 4
    assert Trip.objects.filter(outcome="").count() == 1
    client = web("dispatcher")
    page = client.get(CONSOLE)
    fields = {name: filled_in(page, name)[0] for name in ("username", "password", "next")}
    assert "Structure Fire Residential" in seen(client.post(reverse("sign-in"), fields, follow=True))
