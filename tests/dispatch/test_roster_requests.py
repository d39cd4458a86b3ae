"""A center decides which units from other counties join its fleet."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from dispatch.incidents.models import Incident
from dispatch.units.importer import RosterImporter
from dispatch.units.models import RosterRequest, Station, Unit
from portal.alerts.models import Message
from portal.region.models import Agency
from portal.tables.importer import open_table, run_import
from tests.dispatch.helpers import cad, center, send, unit
from tests.helpers import member, person
from tests.pages import OpenForm

PAGE = "/manage/roster-requests/"


@pytest.fixture(autouse=True)
def york_supervisor(region):
    return member("york-supervisor", center("york"), manager=True)


@pytest.fixture
def add(web):
    def add_unit(slug="york", by="officer", **fields):
        fields = {"name": "Medic 77", "level": "ALS", "agency": unit().agency_id, "is_active": "on"} | fields
        return web(by).post("/manage/units/add/", {"center": center(slug).pk} | fields, follow=True)

    return add_unit


@pytest.fixture
def answer(web):
    def press(action, by="york-supervisor"):
        url = reverse("answer-roster-request", args=[RosterRequest.objects.latest("pk").pk])
        return web(by).post(url, {"action": action}, follow=True)

    return press


def edit_unit(web, **fields):
    return OpenForm(web("officer"), f"/manage/units/{unit().pk}/").save(**fields)


def import_as_officer(*rows, dry_run=False):
    content = "\n".join(["unit,type,agency,center,station", *rows]).encode()
    table = open_table(RosterImporter, SimpleUploadedFile("roster.csv", content))
    options = {"skip_invalid": False}
    return run_import(RosterImporter, table, actor=person("officer"), options=options, dry_run=dry_run)


def in_york(name="Medic 77"):
    return Unit.objects.filter(center=center("york"), name=name)


def test_a_unit_for_another_county_waits(add):
    page = add().text
    assert not in_york().exists()
    assert "must agree first" in page
    assert "1 request is waiting" in page


def test_the_agency_reads_none_of_that_centers_incidents_meanwhile(web, add):
    add()
    send(cad(-2, "dispatched", "Medic 77", center="york"))
    assert web("officer").get(reverse("incident", args=[Incident.objects.get().pk])).status_code == 404


def test_the_supervisor_is_told(web, add, york_supervisor):
    add()
    assert Message.objects.get(kind="roster").user == york_supervisor
    assert PAGE in web("york-supervisor").get("/account/").text


def test_administrators_are_told_if_the_center_has_no_supervisor(add, york_supervisor):
    york_supervisor.memberships.all().delete()
    admin = person("admin")
    admin.email = "admin@example.org"
    admin.save()
    add()
    assert Message.objects.get(kind="roster").user == admin


@pytest.mark.parametrize("by", ["york-supervisor", "admin"])
def test_agreeing_adds_the_unit(add, answer, by):
    add()
    answer("agree", by)
    assert in_york().get().agency == unit().agency
    assert in_york().get().level == "ALS"


def test_the_officer_sees_a_refusal(web, add, answer):
    add()
    answer("decline")
    assert not in_york().exists()
    assert "Declined by Test york-supervisor" in web("officer").get(PAGE).text


@pytest.mark.parametrize(("by", "status"), [("officer", 403), ("supervisor", 404)])
def test_nobody_else_can_agree(add, answer, by, status):
    add()
    assert answer("agree", by).status_code == status
    assert not in_york().exists()


def test_a_withdrawn_request_cannot_be_agreed_to(add, answer):
    add()
    answer("withdraw", "officer")
    assert "already been withdrawn" in answer("agree").text
    assert not in_york().exists()


def test_a_name_taken_meanwhile_is_refused(add, answer):
    add()
    Unit.objects.create(center=center("york"), name="medic 77")
    assert "has a unit of that name" in answer("agree").text
    assert RosterRequest.objects.get().state == "waiting"


def test_asking_twice_is_one_request(add):
    add()
    add()
    assert RosterRequest.objects.count() == 1


def test_asking_again_with_other_details_replaces_the_request(add):
    add()
    add(level="BLS")
    assert RosterRequest.objects.get(state="waiting").values["level"] == "BLS"


def test_the_agencys_own_county_needs_no_agreement(add):
    add("lancaster")
    assert unit("Medic 77").center == center()


def test_the_centers_supervisor_needs_no_agreement(add):
    add(by="york-supervisor")
    assert in_york().exists()


def test_agreeing_to_one_unit_is_not_agreeing_to_the_next(add, answer):
    add()
    answer("agree")
    add(name="Medic 78")
    assert not in_york("Medic 78").exists()


def test_an_agency_with_no_county_is_at_home_only_where_it_has_units(add):
    Agency.objects.update(county=None)
    add("lancaster")
    add("york")
    assert unit("Medic 77").center == center()


def test_an_officer_cannot_move_the_agency_to_that_county(web):
    agency = unit().agency
    web("officer").post(f"/manage/agencies/{agency.pk}/", {"name": agency.name, "county": center("york").county_id})
    assert unit().agency.county == center().county


def test_a_moved_unit_stays_where_it_is_until_the_center_agrees(web, answer):
    edit_unit(web, center=center("york").pk, station="")
    assert unit().center == center()
    answer("agree")
    assert unit().center == center("york")


def test_a_unit_given_to_another_agency_meanwhile_is_not_moved(web, answer):
    edit_unit(web, center=center("york").pk, station="")
    Unit.objects.filter(pk=unit().pk).update(agency=unit("Medic 46").agency)
    assert "no longer manages" in answer("agree").text
    assert unit().center == center()


def test_an_agreed_unit_cannot_take_another_radio_name_unasked(web):
    Unit.objects.filter(pk=unit().pk).update(center=center("york"), station=None)
    edit_unit(web, name="Medic 90")
    assert not in_york("Medic 90").exists()


def test_a_unit_taken_off_the_roster_cannot_come_back_unasked(web):
    Unit.objects.filter(pk=unit().pk).update(center=center("york"), station=None, is_active=False)
    edit_unit(web, is_active="on")
    assert not unit().is_active


def test_other_changes_to_an_agreed_unit_do_not_wait(web):
    Unit.objects.filter(pk=unit().pk).update(center=center("york"), station=None)
    edit_unit(web, level="BLS")
    assert unit().level == "BLS"


def test_a_station_waits_too(web, answer):
    fields = {"name": "Station 77", "agency": unit().agency_id, "center": center("york").pk}
    web("officer").post("/manage/stations/add/", fields | {"latitude": 40, "longitude": -76.7})
    assert not Station.objects.filter(name="Station 77").exists()
    answer("agree")
    assert Station.objects.get(name="Station 77").position == (40, -76.7)


def test_an_import_adds_at_home_and_asks_elsewhere():
    agency = unit().agency
    result = import_as_officer(f"Medic 76,ALS,{agency},Lancaster,", f"Medic 77,ALS,{agency},York,Station 77")
    assert result.summary == "2 rows: 1 added, 1 awaiting the center's agreement."
    assert not in_york().exists()
    assert not Station.objects.filter(name="Station 77").exists()


def test_agreeing_to_imported_units_makes_their_station_once(web):
    import_as_officer(*(f"Medic {number},ALS,{unit().agency},York,Station 77" for number in (77, 78)))
    for waiting in RosterRequest.objects.all():
        web("york-supervisor").post(reverse("answer-roster-request", args=[waiting.pk]), {"action": "agree"})
    assert Station.objects.get(name="Station 77").unit_set.count() == 2


def test_an_import_sends_one_message():
    import_as_officer(*(f"Medic {number},ALS,{unit().agency},York," for number in (77, 78)))
    assert Message.objects.filter(kind="roster").count() == 1


def test_a_trial_import_asks_nobody():
    import_as_officer(f"Medic 77,ALS,{unit().agency},York,", dry_run=True)
    assert not RosterRequest.objects.exists()
