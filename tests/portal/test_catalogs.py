"""The pages that edit the region's lists."""

from divert.models import Area
from divert.services import overload
from portal.region.models import Agency, Center, County
from tests.divert.helpers import declare
from tests.helpers import hospital, person


def test_a_record_in_use_is_refused_before_asking(web):
    declare()
    page = web("admin").get(f"/manage/hospitals/{hospital().pk}/delete/", follow=True).text
    assert ("Clear “On the board” instead" in page, "be undone" in page) == (True, False)


def test_an_unused_record_is_deleted_only_after_asking(web):
    url, client = f"/manage/counties/{County.objects.create(name='Nowhere', slug='nowhere').pk}/delete/", web("admin")
    assert "be undone" in client.get(url).text
    assert County.objects.filter(slug="nowhere").exists()
    client.post(url)
    assert not County.objects.filter(slug="nowhere").exists()


def test_a_form_makes_an_only_choice_and_names_a_missing_one(db, client, django_user_model):
    admin = django_user_model.objects.create(username="admin", full_name="Administrator", is_admin=True)
    client.force_login(admin, "django.contrib.auth.backends.ModelBackend")
    center = Center.objects.create(name="Only", slug="only")
    page = client.get("/manage/units/add/")
    assert not Agency.objects.exists()
    assert (page.context["form"]["center"].value(), "There are no agencies yet" in page.text) == (center.pk, True)


def test_report_tabs_keep_the_dates(web):
    page = web("manager").get("/reports/summary/?start=2026-01-01&end=2026-01-31").text
    assert 'href="/reports/diverts/?start=2026-01-01&amp;end=2026-01-31"' in page


def test_an_area_offers_to_declare_or_to_lift(web):
    area, client = Area.objects.get(name="York area"), web("admin")
    overload.declare(actor=person("admin"), area=area, minutes=60, reason="Storm")
    page = client.get("/manage/areas/").text
    assert (f"/{area.pk}/lift/" in page, page.count("/lift/"), page.count("/declare/"), page.count("/try/")) == (
        True,
        1,
        1,
        2,
    )
