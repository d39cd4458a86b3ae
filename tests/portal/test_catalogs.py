"""The pages that edit the region's lists."""

import pytest

from divert.models import Area
from divert.services import overload
from portal.region.models import Center, County
from tests.divert.helpers import declare
from tests.helpers import hospital, person
from tests.pages import links, seen


def test_a_record_in_use_is_refused_before_asking(web):
    declare()
    page = seen(web("admin").get(f"/manage/hospitals/{hospital().pk}/delete/", follow=True))
    assert "Clear “On the board” instead" in page
    assert "be undone" not in page


def test_an_unused_record_is_deleted_only_after_asking(web):
    url = f"/manage/counties/{County.objects.create(name='Nowhere', slug='nowhere').pk}/delete/"
    client = web("admin")
    assert "be undone" in client.get(url).text
    assert County.objects.filter(slug="nowhere").exists()
    client.post(url)
    assert not County.objects.filter(slug="nowhere").exists()


@pytest.fixture
def first_unit_form(db, client, django_user_model):
    """The form to add a unit, in a region with one center and no agency."""
    admin = django_user_model.objects.create(username="admin", full_name="Administrator", is_admin=True)
    client.force_login(admin, "django.contrib.auth.backends.ModelBackend")
    Center.objects.create(name="Only", slug="only")
    return client.get("/manage/units/add/")


def test_a_form_makes_an_only_choice(first_unit_form):
    assert first_unit_form.context["form"]["center"].value() == Center.objects.get().pk


def test_a_form_says_when_there_is_nothing_to_choose(first_unit_form):
    assert "There are no agencies yet" in seen(first_unit_form)


def test_report_tabs_keep_the_dates(web):
    page = web("manager").get("/reports/summary/?start=2026-01-01&end=2026-01-31")
    assert "/reports/diverts/?start=2026-01-01&end=2026-01-31" in links(page)


def test_an_area_offers_to_declare_or_to_lift(web):
    overloaded = Area.objects.get(name="York area")
    quiet = Area.objects.exclude(pk=overloaded.pk).get()
    overload.declare(actor=person("admin"), area=overloaded, minutes=60, reason="Storm")
    offered = [
        link for link in links(web("admin").get("/manage/areas/")) if link.endswith(("/lift/", "/declare/", "/try/"))
    ]
    assert set(offered) == {
        f"/manage/areas/{overloaded.pk}/lift/",
        f"/manage/areas/{overloaded.pk}/try/",
        f"/manage/areas/{quiet.pk}/declare/",
        f"/manage/areas/{quiet.pk}/try/",
    }
