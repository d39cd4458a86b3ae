import pytest
from django.core.management import CommandError

from dispatch.incidents.models import Incident, Response, RunCard
from dispatch.units.models import Station, Unit
from divert.models import Divert, DivertType
from divert.services.history import void
from portal.accounts import services as accounts
from portal.accounts.models import AuditEntry, Membership, User
from portal.region.models import Agency, Center, County, Division, Hospital
from portal.tables import undo
from portal.tables.models import Import, ImportStep
from tests.dispatch.helpers import cad, send
from tests.divert.helpers import declare
from tests.helpers import LGH, command, hospital, member, person
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region")
HOSPITALS = "name,county,division,phone\nOak,Elm,Hills,\nAsh,Elm,,\nYork Hospital,York,Hills,555-0199\n"
DIVERTS = (
    "hospital,type,start,end\nOak,Flood,2026-01-15 22:00,2026-01-16 03:00\nOak,ed,2026-01-17 01:00,2026-01-17 02:00"
)
CALLS = "incident,unit,received,dispatched\n7,Z1,2026-01-15 22:00,2026-01-15 22:01\n"
ROSTER = "unit,type,agency,center,station\nZ9,ALS,Oak EMS,lancaster,Oak House\n"
MODELS = [Hospital, County, Division, Center, Agency, Station, Unit, RunCard, DivertType, Divert, Incident, Response]


def everything():
    return {model: list(model.objects.order_by("pk").values()) for model in MODELS}


@pytest.fixture(params=[undo.BATCH, 1], ids=["one batch", "many"])
def batch(request, monkeypatch):
    monkeypatch.setattr(undo, "BATCH", request.param)


@pytest.mark.parametrize(
    ("name", "text", "flags"),
    [
        ("hospitals", HOSPITALS, []),
        ("diverts", DIVERTS, ["--create-missing"]),
        ("incidents", CALLS, ["--center", "elm", "--create-missing"]),
        ("units", ROSTER + "Medic 6-1,BLS,Lancaster Example EMS,lancaster,", []),
        ("run_cards", "center,box,stations\nlancaster,99,Station 6\nlancaster,1,Station 82", []),
        ("policy", '[[diverts]]\ncode = "ed"\nminutes = 45\n[[diverts]]\ncode = "x"\nname = "X"\nmeaning = "X."', []),
    ],
)
def test_undoing_leaves_everything_as_it_was(batch, table, name, text, flags):
    before = everything()
    command(f"import_{name}", table(text), *flags)
    imported = everything()
    assert imported != before
    foreseen = undo.foresee(actor=None, record=Import.objects.get())
    assert everything() == imported
    said = command("undo_import")
    assert foreseen.summary in said
    assert everything() == before
    assert "kept" not in said.lower()


@pytest.fixture
def imported(table):
    command("import_hospitals", table(HOSPITALS))
    return Import.objects.get()


def test_a_hospital_that_has_been_used_is_named_and_kept(imported):
    member("nurse", hospital("oak"))
    said = command("undo_import")
    assert "Kept: Hospital Oak: it has staff." in said
    assert "Kept: County Elm: it has hospitals." in said
    assert not Hospital.objects.filter(slug="ash").exists()


def test_a_hospital_that_has_been_edited_is_kept(imported):
    Hospital.objects.filter(slug="ash").update(phone="555-0100")
    assert "Kept: Hospital Ash: its phone changed afterwards." in command("undo_import")


def test_a_later_edit_to_what_it_changed_stands(imported):
    Hospital.objects.filter(slug="york-hospital").update(phone="555-0123")
    assert "its phone changed again afterwards" in command("undo_import")
    assert hospital("york-hospital").phone == "555-0123"


def test_a_later_edit_to_another_field_doesnt_stop_the_undoing(imported):
    Hospital.objects.filter(slug="york-hospital").update(address="1 New Road")
    command("undo_import")
    assert hospital("york-hospital").division.name == "South"
    assert hospital("york-hospital").address == "1 New Road"


def test_a_change_that_a_running_divert_needs_is_kept(table):
    command("import_hospitals", table("name,trauma_center\nMemorial Hospital,yes\nHoly Spirit Hospital,yes"))
    declare("trauma", "memorial-hospital")
    assert "Kept: Hospital Memorial Hospital: The Trauma divert" in command("undo_import")
    assert not hospital("holy-spirit-hospital").trauma_center


def test_an_old_value_that_no_longer_exists_isnt_put_back(table):
    command("import_hospitals", table("name,division\nOak,Hills"))
    command("import_hospitals", table("name,division\nOak,South"))
    Division.objects.get(name="Hills").delete()
    assert "its old values no longer fit" in command("undo_import")


def test_a_voided_divert_is_kept(table):
    command("import_diverts", table(DIVERTS), "--create-missing")
    void(actor=person("admin"), divert=Divert.objects.get(type__code="ed"), reason="A mistake")
    command("undo_import")
    assert Divert.objects.get().is_void


def test_an_incident_that_a_later_import_added_to_is_kept(table):
    command("import_incidents", table(CALLS), "--center", "lancaster")
    command("import_incidents", table(CALLS.replace("Z1", "Z2")), "--center", "lancaster")
    command("undo_import", Import.objects.last().pk)
    assert Response.objects.get().unit_name == "Z2"


def test_a_unit_that_has_been_dispatched_is_kept(table):
    command("import_units", table(ROSTER))
    send(cad(0, "dispatched", "Z9"))
    assert "Kept: Unit Z9" in command("undo_import")


def test_a_station_on_a_run_card_is_kept(table):
    command("import_units", table(ROSTER))
    command("import_run_cards", table("center,box,stations\nlancaster,99,Oak House"))
    assert "Station Oak House: it is on a run card" in command("undo_import", Import.objects.last().pk)


def test_the_undoing_is_logged(imported):
    command("undo_import")
    assert AuditEntry.objects.first().text.startswith(f"Undid import {imported.pk} (Import hospitals from table.csv)")


def test_an_import_that_changed_nothing_isnt_the_latest(imported, table):
    command("import_hospitals", table(HOSPITALS))
    command("import_hospitals", table("name\nYew"), "--dry-run")
    assert Import.objects.get() == imported


def test_running_it_twice_doesnt_undo_an_earlier_import(imported, table):
    command("import_hospitals", table("name\nYew"))
    command("undo_import")
    with pytest.raises(CommandError, match="To undo another, give its ID"):
        command("undo_import")
    assert hospital("oak")


@pytest.mark.parametrize("pk", [0, 2**70])
def test_an_unknown_id_gets_the_list(imported, pk):
    with pytest.raises(CommandError, match=r"Import hospitals from table\.csv\. 3 rows"):
        command("undo_import", pk)


def test_the_page_undoes_and_names_what_it_kept(imported, web):
    member("nurse", hospital("oak"))
    page = seen(web("admin").post(f"/manage/imports/{imported.pk}/", follow=True))
    assert "1 hospital removed" in page
    assert "Hospital Oak: it has staff." in page


@pytest.fixture
def supervisors_import(web, table):
    client = web("supervisor")
    with table(ROSTER).open() as file:
        upload = client.post("/manage/import/units/", {"file": file}).context["upload"]
    client.post("/manage/import/units/", {"upload": upload.pk, "confirm": 1})
    return f"/manage/imports/{Import.objects.get().pk}/"


def test_a_manager_undoes_their_own_import(supervisors_import, web):
    web("supervisor").post(supervisors_import)
    assert not Unit.objects.filter(name="Z9").exists()


def test_a_manager_who_has_moved_cant_undo_it(supervisors_import, web):
    Membership.objects.filter(user=person("supervisor")).update(center=Center.objects.get(slug="york"))
    assert web("supervisor").post(supervisors_import).status_code == 403


def test_what_is_kept_is_foreseen(batch, imported, table):
    command("import_hospitals", table("name,trauma_center\nMemorial Hospital,yes\nHoly Spirit Hospital,yes"))
    declare("trauma", "memorial-hospital")
    declare("ed", "oak")
    for record in Import.objects.all():
        foreseen = undo.foresee(actor=None, record=record)
        assert foreseen.kept
        assert undo.undo(actor=None, record=record).kept == foreseen.kept


def test_a_hospital_that_has_been_on_divert_is_said_to_have_diverts(imported):
    declare("ed", "oak")
    Membership.objects.filter(hospital=hospital("oak")).delete()
    assert "Kept: Hospital Oak: it has diverts." in command("undo_import")


@pytest.fixture
def staff(table):
    command("import_people", table(f"name,email,place\nAnn,ann@example.org,{LGH}\nBo,bo@example.org,{LGH}"))
    return Import.objects.get()


@pytest.fixture
def give_ann(table):
    return lambda place, role: command("import_people", table(f"email,place,role\nann@example.org,{place},{role}"))


def test_someone_whom_a_later_import_made_a_manager_is_named_and_kept(staff, give_ann):
    give_ann(LGH, "manager")
    said = command("undo_import", staff.pk)
    assert "Kept: Ann (ann@example.org): their role was changed afterwards." in said
    assert "1 person removed, 1 person kept." in said
    assert person("ann@example.org").roles == "Manager, Lancaster General Hospital"


@pytest.mark.parametrize("later", [(LGH, "manager"), ("york-hospital", "user")])
def test_so_is_someone_from_an_import_that_noted_no_values(staff, give_ann, later):
    for step in ImportStep.objects.all():
        step.added = dict.fromkeys(step.added)
        step.save()
    give_ann(*later)
    assert "Kept: Ann" in command("undo_import", staff.pk)


def test_someone_goes_once_the_later_import_is_undone_too(staff, give_ann):
    give_ann(LGH, "manager")
    assert "1 role put back." in command("undo_import")
    assert "2 people removed." in command("undo_import", staff.pk)


@pytest.mark.parametrize(
    "edit", [{"full_name": "Ann Oak"}, {"email": "oak@example.org"}, {"is_admin": True}, {"at": [LGH, "york-hospital"]}]
)
def test_someone_edited_on_their_page_is_kept_with_their_roles(staff, edit):
    details = {"full_name": "Ann", "email": "ann@example.org", "at": [LGH]} | edit
    roles = {hospital(slug): False for slug in details.pop("at")}
    accounts.change_person(actor=person("admin"), person=person("ann@example.org"), roles=roles, **details)
    assert "Kept: Ann" in command("undo_import")
    assert set(person("ann@example.org").places()) == set(roles)


def test_someone_who_lost_one_of_two_places_is_kept(table):
    command("import_people", table(f"email,place\nann@example.org,{LGH}\nann@example.org,york-hospital"))
    person("ann@example.org").memberships.first().delete()
    assert "1 person kept." in command("undo_import")


def test_someone_deleted_since_isnt_said_to_be_kept(staff):
    accounts.delete_person(actor=person("admin"), person=person("ann@example.org"))
    assert "kept" not in command("undo_import").lower()


def test_the_page_first_says_what_will_go_and_be_kept(batch, staff, give_ann, web):
    give_ann(LGH, "manager")
    page = seen(web("admin").get(f"/manage/imports/{staff.pk}/undo/"))
    assert "Will be removed 1 person: Bo (bo@example.org)" in page
    assert "will stop working, whether they were printed or e-mailed" in page
    assert "Will be kept Ann (ann@example.org)" in page
    assert User.objects.filter(username="bo@example.org").exists()


def test_an_undone_import_isnt_offered_again(staff, web):
    command("undo_import")
    assert "That import was undone on" in seen(web("admin").get(f"/manage/imports/{staff.pk}/undo/", follow=True))


def test_the_list_says_what_the_undoing_did(staff, web):
    command("undo_import")
    assert "2 rows: 2 invited. Then undone 2 people removed." in seen(web("admin").get("/manage/imports/"))
