"""A part that a stream has already carried comes as its differences from that drawing."""

import json

import pytest

from portal.screens.alterations import alterations, altered
from tests.dispatch.helpers import cad, send
from tests.helpers import person
from tests.screens import Screen

CONSOLE = "/console/lancaster/"
ROWS = [f'<p id="row-{number}">Call {number} 🚑</p>' for number in range(4)]


@pytest.mark.parametrize(
    "rows",
    [ROWS, ROWS[::-1], ROWS[1:], [*ROWS, ROWS[0]], [ROWS[0], '<p id="new">7</p>'], ['id="id="'], ["3"], []],
)
def test_any_drawing_can_be_put_together_from_the_one_before(rows):
    before = "".join(ROWS)
    html = "".join(rows)
    sent = json.dumps(alterations(before, html))
    assert altered(before, json.loads(sent)) == html


def lists_heard_by(screen):
    return [data for name, data in screen.heard if name == "part" and data["key"].startswith("console/")]


def open_calls(room, *addresses):
    for address in addresses:
        send(cad(0, "received", incident=address, address=address))
        room.settle()


def test_a_new_call_does_not_bring_the_others_again(region, room):
    console = room.open(person("dispatcher"), CONSOLE)
    open_calls(room, "1 Elm Street", "2 Oak Street", "3 Ash Street")
    sent = str(lists_heard_by(console)[-1]["pieces"])
    assert "3 Ash Street" in sent
    assert "1 Elm Street" not in sent
    console.assert_is_current()


def test_a_stream_that_does_not_ask_for_alterations_gets_each_drawing_whole(region, room):
    console = Screen(room, person("dispatcher"), CONSOLE)
    console.connect(takes_alterations=False)
    open_calls(room, "1 Elm Street", "2 Oak Street")
    assert ["pieces" in drawing for drawing in lists_heard_by(console)] == [False, False]


def test_a_screen_that_joins_later_is_first_sent_a_whole_drawing(region, room):
    first = room.open(person("dispatcher"), CONSOLE)
    open_calls(room, "1 Elm Street")
    second = room.open(person("supervisor"), CONSOLE)
    open_calls(room, "2 Oak Street", "3 Ash Street")
    assert ["pieces" in drawing for drawing in lists_heard_by(second)] == [False, True]
    first.assert_is_current()
    second.assert_is_current()


def test_a_drawing_that_only_a_newcomer_was_sent_is_no_base_for_the_others(region, room):
    first = room.open(person("dispatcher"), CONSOLE)
    second = Screen(room, person("supervisor"), CONSOLE)
    open_calls(room, "1 Elm Street")
    second.connect()
    room.settle()
    open_calls(room, "2 Oak Street")
    assert "pieces" not in lists_heard_by(first)[-1]
    assert "pieces" in lists_heard_by(second)[-1]
    first.assert_is_current()
    second.assert_is_current()
