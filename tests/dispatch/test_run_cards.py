"""Which units the console recommends, and the run cards that decide it."""

import pytest
from django.core.management import CommandError

from dispatch.incidents.models import Incident, RunCard
from dispatch.incidents.services import actions
from dispatch.units.models import Unit
from portal.core.errors import Conflict
from tests.dispatch.helpers import (
    cad,
    center,
    incident_card,
    open_call,
    recommended,
    run,
    send,
    typed,
    unit,
)
from tests.helpers import command, staff
from tests.pages import seen, seen_in

pytestmark = pytest.mark.usefixtures("region", "clock")


ADD = "/manage/run-cards/add/"


def add_card(client, **fields):
    return client.post(ADD, {"center": center().pk, "box": "9"} | fields, follow=True)


def test_the_run_cards_first_station_is_recommended():
    typed("NEW C1 12 Example Street @1")
    assert recommended() == ["Medic 6-1", "Ambulance 6-2"]


def test_units_out_of_service_are_skipped_and_a_micu_counts_once():
    run("NEW C1 12 Example Street @1", "OOS 6-1 flat tire", "OOS 6-2 no crew")
    assert recommended() == ["MICU 6-3", "Ambulance 82-2"]


def test_a_station_with_no_unit_in_service_is_passed_over_but_alerted():
    run("NEW C1 12 Example Street @1", "OOS 6-1 flat tire", "OOS 6-2 no crew", "OOS 6-3 repairs")
    assert recommended() == ["Medic 82-1", "Ambulance 82-2"]
    assert [str(station) for station in incident_card().recommendation.also_alert] == ["Station 6"]


def test_a_unit_out_of_service_cant_be_dispatched():
    run("NEW C1 12 Example Street @1", "OOS 6-1 flat tire")
    with pytest.raises(Conflict, match="out of service"):
        typed("D 6-1")


def test_when_the_card_runs_out_the_nearest_unit_is_next():
    RunCard.objects.all().delete()
    north = unit("Medic 82-1").station
    send(cad(0, "received", type="C2", latitude=north.latitude, longitude=north.longitude))
    assert recommended() == ["Ambulance 82-2"]


def test_a_unit_with_no_station_is_recommended_last():
    Unit.objects.filter(center=center()).exclude(name__in=["Ambulance 6-2", "Ambulance 82-2"]).update(in_service=False)
    Unit.objects.filter(name="Ambulance 6-2").update(station=None)
    open_call("lancaster")
    assert recommended() == ["Ambulance 82-2"]
    typed("OOS 82-2 no crew")
    assert recommended() == ["Ambulance 6-2"]


@pytest.mark.parametrize(
    ("line", "units", "words"),
    [
        ("NEW FALL 1 Demo Road @2", ["Ambulance 46"], "Fall Victim, Ambulance 46 is due,"),
        ("NEW FALL 1 Demo Road @2 !1", ["Medic 46", "Ambulance 46"], "Fall Victim, Class 1,"),
        ("NEW ELECHAZ !3 1 Demo Road @2", ["Engine 46", "Ambulance 46"], "Class 3,"),
    ],
)
def test_a_response_class_chooses_the_ambulances_and_is_announced(line, units, words):
    typed(line, "york")
    assert recommended("york") == units
    assert words in incident_card("york").announcement


def test_a_cads_class_chooses_the_ambulances():
    send(cad(0, "received", type="Unlisted", box="1", priority="1"))
    assert recommended() == ["Medic 6-1", "Ambulance 6-2"]
    assert Incident.objects.get().urgency == "Class 1"


def test_a_new_priority_replaces_a_cads_class():
    send(cad(0, "received", type="Unlisted", box="1", priority="1"))
    send(cad(1, "updated", priority="routine"))
    assert recommended() == ["Ambulance 6-2"]
    assert Incident.objects.get().urgency == "Non-emergency"


def upgrade_a_class_3_call(priority):
    typed("NEW FALL 1 Demo Road @2 !3", "york")
    typed("D", "york")
    actions.update(actor=staff(center("york")), incident=Incident.objects.get(), priority=priority)


def test_an_upgrade_that_needs_no_more_units_recommends_none():
    upgrade_a_class_3_call("2")
    assert incident_card("york").recommendation is None


def test_an_upgraded_call_gets_the_units_that_it_still_needs():
    upgrade_a_class_3_call("1")
    assert recommended("york") == ["Medic 46"]
    assert typed("D", "york").said.startswith("Dispatched Medic 46 to")
    assert incident_card("york").recommendation is None


def test_a_supervisors_new_run_card_is_followed(web):
    add_card(web("supervisor"), stations="82\n6", needs="2 ALS")
    typed("NEW C3 1 Demo Road @9")
    assert recommended() == ["Medic 82-1", "Medic 6-1"]


def test_a_run_card_takes_stations_with_commas(web):
    assert "Station 82, Station 6" in seen_in(add_card(web("supervisor"), stations="Station 82, 6"), "//td")


def test_a_run_card_refuses_an_unknown_station(web):
    assert "no station “Station 7”" in seen(add_card(web("supervisor"), stations="Station 82\nStation 7"))


def test_a_run_card_refuses_a_misspelt_need(web):
    assert "isn't one of: ALS" in seen(add_card(web("supervisor"), stations="6", needs="1 ASL"))


def test_an_import_updates_the_run_card_of_an_open_incident(web, table):
    add_card(web("supervisor"), stations="82\n6", needs="2 ALS")
    typed("NEW C3 1 Demo Road @9")
    assert "1 updated" in command("import_run_cards", table('center,box,stations,needs\nLancaster,9,"56, 6",1 QRS'))
    assert recommended() == ["QRS 56"]


def test_an_import_names_the_row_with_a_bad_need(table):
    with pytest.raises(CommandError, match=r"Row 2: .*isn't a number and a type"):
        command("import_run_cards", table("center,box,stations,needs\nLancaster,9,6,lots of them"))
