from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.test import Client

from divert.models import Display
from portal.region.models import Region
from tests.dispatch.helpers import center, request, step
from tests.divert.helpers import declare, report_numbers, use_every_measure
from tests.helpers import LGH
from tests.pages import links, seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")
ROW = f"//tr[@id='load-of-{LGH}']"


@pytest.fixture
def busy(region, clock):
    use_every_measure()
    report_numbers(ed_census=36, ed_beds=30, waiting=14)
    step(request(), "arrive")
    clock.shift(timedelta(minutes=12))


def test_a_plain_region_sees_nothing_new(web):
    for name in ("user", "dispatcher", "crew", "admin"):
        assert not {"/load/", "/bulletins/"} & set(links(web(name).get("/")))
    assert web("user").get("/load/").status_code == 404
    assert "ED census" not in seen(web("user").get(f"/status/{LGH}/"))


def test_a_row_has_status_load_and_ambulances(busy, web):
    declare()
    [row] = seen_in(web("crew").get("/load/"), ROW)
    assert "ED divert" in row
    assert "120% Over capacity" in row
    assert row.endswith("1 12 min")


def test_it_sorts_by_a_column_with_the_silent_last(busy, web):
    report_numbers("york-hospital", ed_census=90, ed_beds=30)
    report_numbers("memorial-hospital", ed_census=0, ed_beds=30)
    assert "?sort=is-occupancy" in links(web("crew").get("/load/"))
    names = seen_in(web("crew").get("/load/?sort=is-occupancy"), "//tbody//th")
    assert names[:3] == ["York Hospital", "Lancaster General Hospital", "Memorial Hospital"]


def test_the_small_line_breaks_where_nothing_was_reported(busy, web, clock):
    for hours in (1, 5, 1):
        clock.shift(timedelta(hours=hours))
        report_numbers(ed_census=24)
    assert 'd="M50 8h0L60 19M110 19h0L120 19"' in web("crew").get("/load/").text


def test_the_public_sees_none_of_it_by_default(busy):
    assert Client().get("/load/").url.startswith("/sign-in/")
    board = Client().get("/")
    assert "/load/" not in links(board)
    assert "120%" not in board.text


def test_the_public_sees_only_the_chosen_parts(busy):
    Region.objects.update(public_load=["ambulances"])
    page = Client().get("/load/")
    assert seen_in(page, "//thead//th") == ["Hospital", "Status", "Ambulances inbound", "Ambulances waiting"]
    assert "120%" not in page.text


def test_a_registered_wall_shows_it_only_while_the_region_does(busy):
    link = urlsplit(Display.objects.create(center=center(), name="Floor", shows_load=True).link).path
    assert "120%" in seen(Client().get(link))
    Region.objects.update(shows_load=False)
    assert "120%" not in Client().get(link).text
