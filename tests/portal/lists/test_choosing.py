"""Choosing a list's rows and columns. Every row here is invented."""

import pytest
from django.core.management import CommandError

from portal.region.models import Hospital
from tests.portal.lists.helpers import names


@pytest.mark.parametrize("asked_for", ["NM", "new mexico"])
def test_a_state_goes_by_its_name_or_its_letters(load, asked_for):
    load("Name,County,Site State\nOak Hospital,Elm,New Mexico\nAsh Hospital,Elm,TX", "--state", asked_for)
    assert list(Hospital.objects.values_list("name", "county__state")) == [("Oak Hospital", "NM")]


THREE_COUNTIES = "name,county,state\nOak,Elm,PA\nAsh,Fir County,PA\nYew,GUM,PA\nBay,Teak,PA\n"


@pytest.mark.parametrize("flags", [["--county", "Elm, Fir,Gum"], ["--county", "Elm", "--county", "Fir, Gum"]])
def test_several_counties_can_be_chosen(load, flags):
    load(THREE_COUNTIES, *flags)
    assert names() == ["Ash", "Oak", "Yew"]


def test_a_misspelt_county_is_named(load):
    assert "No row is in Fur County" in load(THREE_COUNTIES, "--county", "Elm, Fur")


def test_a_county_in_two_states_is_pointed_out(load):
    assert "Elm County is in each of OH, PA" in load(THREE_COUNTIES + "Box,Elm,OH", "--county", "Elm")


def test_a_file_with_every_row_left_out_fails(load):
    with pytest.raises(CommandError, match="every row was left out"):
        load(THREE_COUNTIES, "--county", "Pine")


def test_rows_can_be_left_out_by_any_column(load):
    said = load("name,Owner\nOak,State\nAsh,Private\nYew,Federal", "--without", "owner=State, Fedral")
    assert names() == ["Ash", "Yew"]
    assert "No row has “Fedral” as its Owner" in said


def test_one_cause_gets_one_line_whatever_the_values(load):
    rows = "".join(f"Oak {number},place {number},1\n" for number in range(3000))
    with pytest.raises(CommandError) as refusal:
        load("name,latitude,longitude\n" + rows)
    [_, line] = str(refusal.value).splitlines()
    assert "The same in 2,999 more rows" in line


def test_a_question_prints_the_flags_that_settle_it(load):
    with pytest.raises(CommandError) as refusal:
        load("name,Fac Type\nOak,Z1\nAsh,Z2")
    assert "--column 'type=Fac Type'    It holds: Z1, Z2" in str(refusal.value)
    assert "--column type= " in str(refusal.value)
    assert names() == []


def test_an_answer_is_remembered(load):
    load("name,Fac Type\nOak,Z1\nAsh,Z2", "--column", "type=")
    assert "2 added" in load("name,Fac Type\nYew,Z1\nBay,Z2")


def test_skipping_invalid_rows_isnt_advised_when_all_are(load):
    with pytest.raises(CommandError, match="no row could be"):
        load("name,county\nAsh Hospital,York,PA")
