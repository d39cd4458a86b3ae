"""The policy as a file, and its lists as pages."""

from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from divert.models import DivertType, Need
from portal.accounts.models import AuditEntry
from portal.core.errors import Refused
from portal.region.models import Capability
from tests.dispatch.helpers import request
from tests.divert.helpers import FLOOD, adopt, declare, verdict_for
from tests.helpers import command
from tests.pages import OpenForm, seen

pytestmark = pytest.mark.usefixtures("region")
ED = '[[diverts]]\ncode = "ed"\n'


def ed():
    return DivertType.objects.get(code="ed")


def test_importing_an_export_changes_nothing():
    DivertType.objects.create(code="odd", name="Odd", meaning="Ask.", matters_to_crews=True)
    adopt(FLOOD)
    assert adopt(command("export_policy")).changes == []


def test_an_export_undoes_later_changes():
    saved = command("export_policy")
    adopt(ED + 'most_minutes = 60\nreasons = ["Beds"]\napproval = true\ncloses = true\ncovers = []')
    adopt('[[diverts]]\ncode = "total"\ncovers = ["direct"]\n[[needs]]\ncode = "ob"\nrequires = "ob"')
    adopt(saved)
    assert command("export_policy") == saved


def test_what_a_file_does_not_name_is_left():
    covers = ed().covers
    assert adopt(ED + "minutes = 90").changes == ["Change diverts.ed.minutes from 120 to 90"]
    assert ed().covers == covers
    assert DivertType.objects.count() == 10


def test_a_type_matters_to_crews_just_when_it_covers_a_need():
    adopt('[[diverts]]\ncode = "ob_gyn"\ncovers = ["ob"]\n[[diverts]]\ncode = "trauma"\ncovers = []')
    assert {kind.code for kind in DivertType.objects.filter(matters_to_crews=True)} == {"ed", "ct_neuro", "ob_gyn"}


def test_a_need_that_no_divert_covers_is_warned_of():
    [warning] = adopt('[[needs]]\ncode = "sepsis"\nname = "Sepsis"').warnings
    assert "No divert covers the need “sepsis”" in warning


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (ED + "minuts = 5", "diverts.ed.minuts: there is no such key"),
        (ED + 'minutes = "60"', "diverts.ed.minutes: this must be a whole number"),
        (ED + "minutes = true", "diverts.ed.minutes: this must be a whole number"),
        (ED + "minutes = 0", "diverts.ed.minutes: Ensure this value is greater"),
        (ED + "cool_off_minutes = -5", "diverts.ed.cool_off_minutes: Ensure this value is greater"),
        (ED + f"position = {2**62}", "diverts.ed.position: Ensure this value is less"),
        (ED + 'covers = ["stemmi"]', "diverts.ed.covers: There is no need “stemmi”"),
        (ED + 'covers = "general"', "diverts.ed.covers: this must be a list"),
        (ED + 'reasons = ["Beds", "beds"]', "diverts.ed.reasons: “beds” is there twice"),
        (ED + 'name = "Trauma"', "diverts.ed.name: Another divert type has that name"),
        (ED + 'name = "E\\u0000D"', "diverts.ed.name: this must be plain text"),
        (ED + "matters_to_crews = false", "diverts.ed.matters_to_crews: it can't be false"),
        ('[[diverts]]\ncode = "ED"\nname = "E"\nmeaning = "E."', "diverts.ED.code: It differs from “ed” only"),
        (ED + ED, "diverts.ed.code: it is in the file twice"),
        ('[[diverts]]\ncode = "new"', "diverts.new.name: This field cannot be blank"),
        ('[[diverts]]\ncode = "a b"\nname = "A"\nmeaning = "A."', "diverts.a b.code: Enter a valid"),
        ('[[diverts]]\nname = "New"', "diverts, entry 1: code: each entry needs one"),
        ('[diverts]\ncode = "ed"', "in double brackets"),
        ('[[divert]]\ncode = "ed"', "divert: there is no such table"),
        ('[[needs]]\ncode = "ob"\nrequires = "labor"', "needs.ob.requires: there is no capability “labor”"),
        ('[[capabilities]]\ncode = "stroke"\nlevels = ["a"]', "capabilities.stroke.levels: Carlisle .* has the level"),
        ("[approval]\nminutes = 0", "approval.minutes: Ensure this value is greater"),
        ("[[diverts]\n", "isn't valid TOML.*line 4"),
    ],
)
def test_a_mistake_is_named_by_its_key_and_changes_nothing(mistake, message):
    before = command("export_policy")
    with pytest.raises(Refused, match=message):
        adopt(f'[[capabilities]]\ncode = "dialysis"\nname = "Dialysis"\n{mistake}')
    assert command("export_policy") == before


def test_retiring_a_type_that_is_running_is_refused():
    declare()
    with pytest.raises(Refused, match="is active"):
        adopt(ED + "in_use = false")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(table, encoding):
    file = table(FLOOD.replace("\n", "\r\n").encode(encoding), "policy.toml")
    assert "Made 1 change." in command("import_policy", file)


def test_a_dry_run_says_what_would_change_and_leaves_no_trace(table):
    entries = AuditEntry.objects.count()
    assert "Add diverts.flood: name “Flood”" in command("import_policy", table(FLOOD), "--dry-run")
    assert not DivertType.objects.filter(code="flood").exists()
    assert AuditEntry.objects.count() == entries


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(CommandError, match=r"No such file.*policy.toml"):
        command("import_policy", tmp_path / "policy.toml")


def test_the_page_previews_a_file_and_then_applies_it(web):
    admin = web("admin")
    preview = admin.post("/manage/policy/", {"file": SimpleUploadedFile("policy.toml", FLOOD.encode())})
    assert "Add diverts.flood" in seen(preview)
    assert not DivertType.objects.filter(code="flood").exists()
    admin.post("/manage/policy/", {"text": preview.context["previewed"], "apply": ""})
    assert DivertType.objects.get(code="flood").closes


def test_the_page_keeps_text_that_has_a_mistake(web):
    page = seen(web("admin").post("/manage/policy/", {"text": ED + "minuts = 5"}))
    assert "diverts.ed.minuts: there is no such key" in page
    assert "minuts = 5" in page


def test_an_administrator_says_what_a_divert_covers(web):
    kind = DivertType.objects.get(code="psychiatric")
    OpenForm(web("admin"), f"/manage/divert-types/{kind.pk}/").save(covers=["psychiatric"])
    declare("psychiatric")
    assert verdict_for("psychiatric") == "diverting"
    assert verdict_for("general") == "accepting"


def test_saving_a_type_untouched_changes_nothing(web):
    adopt(ED + 'reasons = ["Beds", "Staff"]\nmost_minutes = 300')
    before = command("export_policy")
    assert OpenForm(web("admin"), f"/manage/divert-types/{ed().pk}/").save().status_code == 302
    assert command("export_policy") == before


def test_a_type_that_turns_patients_away_cannot_be_made_reference_only(web):
    reply = OpenForm(web("admin"), f"/manage/divert-types/{ed().pk}/").save(matters_to_crews=[])
    assert "it can't turn anyone away" in seen(reply)


def test_a_need_added_on_its_page_is_covered_by_ed_divert_unless_unticked(web):
    OpenForm(web("admin"), "/manage/needs/add/", "code").save(name="Sepsis", code="sepsis")
    declare()
    assert verdict_for("sepsis") == "diverting"


def try_deleting(web, catalog, record):
    return seen(web("admin").post(f"/manage/{catalog}/{record.pk}/delete/", follow=True))


@pytest.mark.parametrize(
    ("code", "why"), [("general", "it stands for any patient"), ("stemi", "these diverts cover it: ED")]
)
def test_a_need_in_use_cannot_be_deleted(web, code, why):
    assert f"can't be deleted, because {why}" in try_deleting(web, "needs", Need.objects.get(code=code))


def test_a_need_that_a_trip_carries_cannot_be_deleted(web):
    direct = Need.objects.get(code="direct")
    request(need=direct)
    assert "because it has trips" in try_deleting(web, "needs", direct)


@pytest.mark.parametrize(("code", "why"), [("trauma", "it is what makes"), ("pediatric", "Reading Hospital has it")])
def test_a_capability_in_use_cannot_be_deleted(web, code, why):
    assert f"can't be deleted, because {why}" in try_deleting(web, "capabilities", Capability.objects.get(code=code))


def test_a_capability_that_a_need_requires_cannot_be_deleted(web):
    adopt('[[capabilities]]\ncode = "ecmo"\nname = "ECMO"\n[[needs]]\ncode = "ob"\nrequires = "ecmo"')
    assert "because it has needs" in try_deleting(web, "capabilities", Capability.objects.get(code="ecmo"))


def test_the_manuals_example_imports_without_a_warning():
    manual = (Path(__file__).parents[2] / "docs" / "policy.md").read_text()
    outcome = adopt(manual.split("```toml")[1].split("```")[0])
    assert outcome.changes
    assert outcome.warnings == []
