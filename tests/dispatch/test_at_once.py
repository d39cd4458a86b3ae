"""Two people, or a person and a CAD, at the same moment. On PostgreSQL these would show a deadlock."""

from functools import partial

import pytest

from dispatch.incidents.models import Response
from dispatch.patching.models import Trip
from dispatch.patching.services import patches
from tests.dispatch.helpers import cad, cards, center, send, unit
from tests.helpers import LGH, hospital, member, person, together

YORK = "york-hospital"


@pytest.fixture(autouse=True)
def on_scene(transactional_db, region):
    send(cad(-9, "dispatched", "Medic 6-1"), cad(-5, "on_scene", "Medic 6-1"))


def report(actor, name, slug, complaint):
    sent = {"kind": "notification", "patient_class": 2, "complaint": complaint}
    return partial(patches.request, actor=actor, unit=unit(name), hospital=hospital(slug), **sent)


def test_a_report_and_the_cads_transporting_make_one_card():
    transporting = partial(send, cad(0, "transporting", "Medic 6-1", hospital=LGH))
    together(report(person("crew"), "Medic 6-1", LGH, "Croup"), transporting)
    assert cards() == [("coming", "Croup")]


def test_the_crew_the_ed_and_the_cad_mark_one_arrival():
    send(cad(-1, "transporting", "Medic 6-1", hospital=LGH))
    presses = [
        partial(patches.act_on_trip, actor=person(name), trip=Trip.objects.get(), action="arrive")
        for name in ("crew", "user")
    ]
    together(*presses, partial(send, cad(0, "at_hospital", "Medic 6-1")))
    assert cards() == [("waiting", "")]
    assert Response.objects.get().status == "at_hospital"


def test_two_counties_units_report_to_each_others_hospitals():
    send(cad(-5, "on_scene", "Medic 46", center="york"))
    york_crew = member("york-crew", unit("Medic 46").agency)
    together(
        report(person("crew"), "Medic 6-1", YORK, "Croup"),
        report(york_crew, "Medic 46", LGH, "Burn"),
        partial(send, cad(0, "transporting", "Medic 6-1", hospital=YORK), cad(0, "note", center=center("york").slug)),
    )
    assert cards(YORK) == [("coming", "Croup")]
    assert cards(LGH) == [("coming", "Burn")]
