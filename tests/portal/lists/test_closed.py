"""Which rows of another publisher's list are closed. Every row here is invented."""

import pytest

from tests.portal.lists.helpers import names


@pytest.mark.parametrize("status", ["Not Operating", "Non-operational"])
def test_a_hospital_that_isnt_operating_is_left_out(load, status):
    load(f"Facility,Operating\nOak Hospital,Active\nAsh Hospital,{status}")
    assert names() == ["Oak Hospital"]


TWO_STATUSES = """Name,License Status,Site Status Code
Oak Hospital,Active,Open
Ash Hospital,Active,Closed
Yew Hospital,Revoked,Open"""


def test_either_of_two_statuses_closes_a_hospital(load):
    said = load(TWO_STATUSES)
    assert names() == ["Oak Hospital"]
    assert "closed, according to" in said


def test_a_second_status_can_be_set_aside(load):
    load(TWO_STATUSES, "--column", "status=License Status", "--column", "other_status=")
    assert names() == ["Ash Hospital", "Oak Hospital"]


def test_choosing_by_a_second_status_overrides_it(load):
    load(TWO_STATUSES, "--only", "Site Status Code=Closed")
    assert names() == ["Ash Hospital"]


def test_a_status_that_was_set_aside_isnt_read_as_the_second(load):
    load("Name,Status\nOak Hospital,Closed", "--column", "status=")
    assert names() == ["Oak Hospital"]


def test_the_status_of_something_else_closes_nothing(load):
    load("Name,Status,Accreditation Status\nOak Hospital,Open,Expired")
    assert names() == ["Oak Hospital"]
