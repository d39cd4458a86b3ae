"""Hospitals' names, as other publishers write them. Every row here is invented."""

import pytest

from portal.region.capitals import readable
from tests.portal.lists.helpers import names


def test_a_hospital_with_no_trading_name_goes_by_its_legal_one(load):
    load("Legal Name,DBA Name\nOak Holdings LLC,Oak Hospital\nAsh Hospital,")
    assert names() == ["Ash Hospital", "Oak Hospital"]


@pytest.mark.parametrize(
    "name",
    [
        "UPMC St. Mary's Hospital of McKeesport",
        "The O'Connor VA Medical Center",
        "Oak Regional Med Ctr II, LLC",
        "Hospital at 42nd Street - The Annex",
        "4 Oak Street, Elmton, OH 43001",
        "Hôpital Saint-René",
    ],
)
def test_capitals_are_made_readable(name):
    assert readable(name.upper()) == name


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("LINDEN CENTER for MOTHERS and BABIES", "Linden Center for Mothers and Babies"),
        ("ST. ANNE's HOSPITAL of McKEE", "St. Anne's Hospital of McKee"),
        ("OAK HOSPITAL at 5th STREET", "Oak Hospital at 5th Street"),
        ("AVERA ASH Hospital", "AVERA ASH Hospital"),
        ("MUSC east", "MUSC east"),
    ],
)
def test_a_few_small_words_dont_keep_a_name_in_capitals(name, expected):
    assert readable(name) == expected


def test_junior_isnt_taken_for_initials():
    assert readable("LINDEN JR. MEMORIAL HOSPITAL") == "Linden Jr. Memorial Hospital"


def test_an_accent_saved_apart_from_its_letter_is_joined_to_it(load):
    load("name\nSan Jose\u0301 Hospital")
    assert names() == ["San Jos\u00e9 Hospital"]


def test_a_streets_name_isnt_the_hospitals(load):
    load("Street Name,Facility\nElm,Oak Hospital\nFir,Ash Hospital")
    assert names() == ["Ash Hospital", "Oak Hospital"]
