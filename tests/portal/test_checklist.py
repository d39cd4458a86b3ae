from datetime import timedelta

import pytest
from django.utils import timezone

from dispatch.patching.models import RadioChannel
from portal.accounts.models import User
from portal.region.models import Center, Hospital, Region
from portal.web import checklist
from tests.divert.helpers import declare
from tests.helpers import LGH, command, hospital, member
from tests.pages import links, seen
from tests.servers import run


def lacking(title):
    [found] = [each.lacking for each in checklist.progress() if each.step.title.startswith(title)]
    return found


def test_an_empty_region_has_everything_to_do_but_the_comm_centers(db):
    assert [bool(each.lacking) for each in checklist.progress()] == [True] * 8


def test_an_administrator_with_no_hospitals_lands_on_it(db, client):
    client.force_login(User.objects.create(username="a", is_admin=True), "django.contrib.auth.backends.ModelBackend")
    assert "0 of 8 done" in seen(client.get("/home/", follow=True))


def test_it_names_a_hospital_with_no_position(region):
    assert lacking("Place each") == ""
    Hospital.objects.filter(slug=LGH).update(latitude=None, longitude=None, zip_latitude=None)
    assert lacking("Place each") == "No position: Lancaster General Hospital."


def test_it_says_when_no_capability_is_on_record(region):
    assert lacking("Say who gives") == ""
    Hospital.objects.update(trauma_center=False, capability_levels={})
    assert "No hospital has any" in lacking("Say who gives")


def test_a_manager_counts_once_they_have_accepted(region, table):
    Hospital.objects.exclude(slug="york-hospital").update(is_active=False)
    assert lacking("Invite people") == "No manager: York Hospital."
    command("import_people", table("name,place,role\nTest Boss,York Hospital,manager"))
    assert lacking("Invite people") == "Invited, but not yet accepted: York Hospital."
    member("boss", hospital("york-hospital"), manager=True)
    assert lacking("Invite people") == ""


def test_it_names_the_setting_for_mail(db, settings):
    settings.HAS_PUBLIC_URL = True
    assert lacking("Set up e-mail") == ""
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    assert "DIVERTBOARD_EMAIL_URL" in lacking("Set up e-mail")


@pytest.mark.django_db(transaction=True)
def test_a_backup_counts_for_a_week(region, tmp_path, database_url):
    run("backup", tmp_path, DATABASE_URL=database_url).check_returncode()
    assert lacking("Check the backups") == ""
    Region.objects.update(backed_up_at=timezone.now() - timedelta(days=8))
    assert "The latest is from" in lacking("Check the backups")


def test_it_names_a_center_with_no_channels(region):
    RadioChannel.objects.filter(center__slug="york").delete()
    assert lacking("Give each comm center") == f"No channels: {Center.objects.get(slug='york')}."


def test_any_divert_is_the_test(region):
    assert lacking("Try a divert")
    declare()
    assert lacking("Try a divert") == ""


def test_manage_points_an_administrator_to_the_next_step(web):
    assert "Getting started has" in seen(web("admin").get("/manage/"))
    assert "Getting started" not in seen(web("manager").get("/manage/"))


def test_a_step_that_is_done_keeps_its_advice(web, settings):
    settings.BACKUPS_KEPT = 0
    Region.objects.update(backed_up_at=timezone.now())
    declare()
    page = seen(web("admin").get("/manage/start/"))
    assert "Check the backups Done One is made each day. Have them copied off the server." in page
    assert "Try a divert Done Before crews rely" in page
    assert "Then void it" in page


def after_importing(client, path, file):
    with file.open() as opened:
        upload = client.post(path, {"file": opened}).context["upload"]
    return client.post(path, {"upload": upload.pk, "confirm": 1}, follow=True)


def test_an_import_leads_back_to_it(web, table):
    assert "/manage/start/" in links(after_importing(web("admin"), "/manage/import/hospitals/", table("name\nOak")))


def test_an_import_doesnt_lead_back_once_it_is_finished(web, table, monkeypatch):
    monkeypatch.setattr(checklist, "progress", list)
    page = after_importing(web("admin"), "/manage/import/hospitals/", table("name\nOak"))
    assert "/manage/start/" not in links(page)


def test_a_managers_import_doesnt_lead_to_it(web, table):
    file = table(f"name,place\nAnn,{LGH}")
    assert "/manage/start/" not in links(after_importing(web("manager"), "/manage/import/people/", file))
