"""The map views, the pin, and a wall that has to turn pages."""

import pytest
from playwright.sync_api import expect

from portal.region.models import Hospital
from tests.divert.helpers import declare, end
from tests.helpers import hospital

NAME = "Lancaster General Hospital"


def marker(page, status):
    return page.get_by_role("button", name=f"{NAME}: {status}").locator(".shape")


@pytest.mark.parametrize(
    ("path", "is_open", "is_diverting"),
    [
        ("/?view=map", "Open", "ED divert"),
        ("/display/?view=map", "Open", "ED divert"),
        ("/destination/?view=map&county=lancaster", "Accepting", "Diverting"),
    ],
)
@pytest.mark.parametrize("name", [None, "crew"])
def test_a_marker_follows_its_hospital(window, path, is_open, is_diverting, name):
    page = window(path, name)
    expect(marker(page, is_open)).to_be_visible()
    declare()
    expect(marker(page, is_diverting)).to_be_visible()
    end()
    expect(marker(page, is_open)).to_be_visible()


def test_the_list_loads_none_of_the_map_and_the_map_nothing_from_elsewhere(window, server):
    page = window("/destination/")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/")
    assert not [url for url in asked if "leaflet" in url or "map" in url]
    page.get_by_role("link", name="Map").click()
    expect(page.locator("path.state-line")).to_be_attached()
    assert all(url.startswith(server.url) for url in asked)


def test_the_map_works_by_keyboard_on_a_phone(window):
    page = window("/?view=map&q=lancaster+general", width=360, height=740)
    page.locator("#map").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    popup = page.locator(".leaflet-popup")
    expect(popup).to_contain_text("OPEN")
    declare()
    expect(popup).to_contain_text("ED divert")
    page.keyboard.press("Escape")
    expect(popup).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_map_follows_the_filters_and_counts_what_it_cannot_place(window):
    Hospital.objects.create(name="Mercy", slug="mercy")
    declare("ed", "mercy")
    page = window("/?view=map")
    expect(page.locator("#map-key")).to_contain_text("no known position: 1, of which 1 on divert")
    page.get_by_label("Capability").select_option("trauma")
    expect(page.locator(".marker")).to_have_count(3)


def test_dragging_the_pin_gives_a_hospital_an_exact_position(window):
    Hospital.objects.filter(name=NAME).update(latitude=None, longitude=None, zip_latitude=40, zip_longitude=-76.3)
    page = window(f"/manage/hospitals/{hospital().pk}/", "admin")
    page.locator(".pin-marker").hover()
    page.mouse.down()
    box = page.locator(".pin-marker").bounding_box()
    page.mouse.move(box["x"] + 60, box["y"] - 60, steps=5)
    page.mouse.up()
    page.get_by_role("button", name="Save with this position").click()
    expect(page.locator("#messages")).to_contain_text("Saved")
    assert 40.01 < hospital().latitude < 40.1
    assert -76.29 < hospital().longitude < -76.2


NAMES_ON_PAGE = """(index) => {
  const board = document.getElementById("board");
  board.scrollLeft = index * (board.clientWidth + 12);
  const frame = board.getBoundingClientRect();
  return [...board.querySelectorAll(".name")]
    .filter((name) => name.getBoundingClientRect().left >= frame.left)
    .filter((name) => name.getBoundingClientRect().left < frame.right)
    .map((name) => name.textContent);
}"""


def test_a_wall_that_turns_pages_keeps_every_divert_in_view_and_repeats_no_hospital(window):
    Hospital.objects.bulk_create(Hospital(name=f"Hospital {number:03}", slug=f"h{number}") for number in range(150))
    wall = window("/display/", width=1920, height=1080)
    declare("ed", "h149")
    declare("total", "h148")
    # Fitting so many is slow beside other tests' browsers.
    expect(wall.locator("#wall-diverts")).to_have_text("Hospital 149 ED divert", timeout=60_000)
    pages = int(wall.locator("#wall-page").inner_text().split()[-1])
    names = [name for index in range(pages) for name in wall.evaluate(NAMES_ON_PAGE, index)]
    assert pages > 1
    assert sorted(names) == sorted(Hospital.objects.values_list("name", flat=True))
