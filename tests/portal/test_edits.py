"""Two people have the same form open."""

from functools import partial

import pytest
from django.urls import get_resolver, reverse

from dispatch.incidents.models import CadCode
from dispatch.patching.models import Team
from dispatch.units.models import CenterSetup, Unit
from divert.models import Area, Capacity, Feed, Need
from portal.alerts.models import Channel, Subscription
from portal.lists.catalog import Catalog
from portal.region.models import Agency, Center, Hospital, Region
from portal.web.edits import EditForm
from tests.helpers import LGH, example_provider, hospital, member, person, together
from tests.pages import OpenForm


@pytest.fixture
def both(web):
    """The same page, opened by two people before either saves."""

    def open_twice(url, first="admin", second="admin"):
        return OpenForm(web(first), url), OpenForm(web(second), url)

    return open_twice


@pytest.fixture
def hospital_forms(both):
    return both(f"/manage/hospitals/{hospital().pk}/")


def test_changes_to_different_fields_both_stand(hospital_forms):
    first, second = hospital_forms
    first.save(address="9 Quarry Lane")
    second.save(phone="717-555-0142")
    assert hospital().address == "9 Quarry Lane"
    assert hospital().phone == "717-555-0142"


def test_a_cleared_checkbox_is_not_ticked_again(hospital_forms):
    first, second = hospital_forms
    first.save(trauma_center=[])
    second.save(phone="717-555-0142")
    assert not hospital().trauma_center


def test_a_clash_saves_nothing_and_says_what_the_field_now_is(hospital_forms):
    first, second = hospital_forms
    first.save(phone="717-555-0101")
    page = second.save(phone="717-555-0202", address="9 Quarry Lane")
    assert "changed to “717-555-0101”" in page.context["form"].errors["phone"][0]
    assert hospital().address != "9 Quarry Lane"


def test_a_clash_keeps_what_was_typed_and_saving_again_takes_it(hospital_forms):
    first, second = hospital_forms
    first.save(phone="717-555-0101", name="Lancaster Central")
    second.save(phone="717-555-0202", address="9 Quarry Lane")
    second.save()
    assert hospital().phone == "717-555-0202"
    assert hospital().address == "9 Quarry Lane"
    assert hospital().name == "Lancaster Central"


def test_a_further_change_is_a_further_clash(web, hospital_forms):
    first, second = hospital_forms
    first.save(phone="717-555-0101")
    second.save(phone="717-555-0202")
    OpenForm(web("admin"), first.url).save(phone="")
    assert "This was cleared" in second.save().text


def test_the_same_change_twice_is_no_clash(hospital_forms):
    first, second = hospital_forms
    first.save(latitude="40.5")
    assert second.save(latitude="40.50").status_code == 302


def test_a_clash_names_a_choice_in_words(hospital_forms):
    first, second = hospital_forms
    york = Center.objects.get(slug="york").county
    first.save(county=york.pk)
    assert f"changed to “{york}”" in second.save(county="").text


def test_the_merged_record_is_what_is_checked(hospital_forms):
    first, second = hospital_forms
    first.save(latitude="", longitude="")
    assert "Give both latitude and longitude" in second.save(latitude="40.25").text


@pytest.mark.parametrize("shown", [[], "", "not json", "[1]"])
def test_a_post_that_does_not_say_what_was_shown_is_taken_whole(hospital_forms, shown):
    first, second = hospital_forms
    first.save(phone="717-555-0101")
    second.save(phone="717-555-0202", shown=shown)
    assert hospital().phone == "717-555-0202"


def test_a_list_of_records_is_not_put_back(both):
    area = Area.objects.get(name="York area")
    first, second = both(f"/manage/areas/{area.pk}/")
    first.save(hospitals=[*first.fields["hospitals"], hospital().pk])
    second.save(name="York and beyond")
    assert hospital() in area.hospitals.all()


def test_a_stored_choice_that_is_no_longer_offered_is_kept(web):
    center = Center.objects.get(slug="lancaster")
    CenterSetup.objects.filter(center=center).update(resource_hospital=hospital())
    Hospital.objects.filter(slug=LGH).update(medical_command=False)
    OpenForm(web("supervisor"), f"/manage/center-setups/{center.pk}/").save(hail_on="MED 9")
    setup = CenterSetup.objects.get(center=center)
    assert setup.hail_on == "MED 9"
    assert setup.resource_hospital == hospital()


def test_a_suggested_choice_is_saved(db, client):
    admin = member("root")
    admin.is_admin = True
    admin.save()
    client.force_login(admin, "django.contrib.auth.backends.ModelBackend")
    agency = Agency.objects.create(name="Only EMS", slug="only")
    unit = Unit.objects.create(name="M7", center=Center.objects.create(name="Only", slug="only"))
    OpenForm(client, f"/manage/units/{unit.pk}/").save()
    assert Unit.objects.get().agency == agency


def test_a_subscriptions_filters_are_not_put_back(both):
    owner = member("subscriber", hospital())
    subscription = Subscription.objects.create(user=owner, name="Mine", kinds=["declared"])
    first, second = both(f"/manage/subscriptions/{subscription.pk}/", "subscriber", "admin")
    first.save(type=["ed"])
    second.save(name="Theirs")
    subscription.refresh_from_db()
    assert subscription.name == "Theirs"
    assert subscription.filters["type"] == ["ed"]


@pytest.fixture
def webhook(region, monkeypatch):
    monkeypatch.setattr("portal.alerts.transports.check_url", lambda kind, url: None)
    return Channel.objects.create(user=person("admin"), name="Hook", kind="webhook", address="https://a.example/k1")


def test_a_secret_left_empty_keeps_its_new_value(both, webhook):
    first, second = both(f"/manage/channels/{webhook.pk}/")
    first.save(address="https://b.example/k2")
    second.save(name="Pager")
    webhook.refresh_from_db()
    assert webhook.name == "Pager"
    assert webhook.address == "https://b.example/k2"


def test_a_clash_over_a_secret_does_not_show_it(both, webhook):
    first, second = both(f"/manage/channels/{webhook.pk}/")
    first.save(address="https://b.example/k2")
    page = second.save(address="https://c.example/k3").text
    assert "This was changed after you opened the page" in page
    assert "b.example" not in page


def test_region_settings_merge(both):
    first, second = both("/manage/region/")
    first.save(idle_minutes=45)
    second.save(offload_minutes=20)
    assert Region.current().idle_minutes == 45
    assert Region.current().offload_minutes == 20


def test_correcting_a_name_does_not_give_back_a_role(both):
    nurse = member("nurse", hospital(), manager=True)
    nurse.set_unusable_password()
    nurse.save()
    first, second = both(reverse("person-edit", args=[nurse.pk]))
    first.save(manages=[])
    second.save(full_name="Dana Reyes")
    assert person("nurse").full_name == "Dana Reyes"
    assert person("nurse").places(manager=True) == []


def test_ones_own_address_clashes_with_a_managers_change(web):
    nurse = member("nurse", hospital())
    nurse.set_password("a long pass phrase")
    nurse.save()
    own = OpenForm(web("nurse"), "/account/email/")
    OpenForm(web("manager"), reverse("person-edit", args=[nurse.pk])).save(email="ward@example.org")
    assert "changed to “ward@example.org”" in own.save(email="me@example.org", current="a long pass phrase").text


def test_posting_beds_keeps_a_colleagues_notice(both):
    first, second = both(f"/status/{LGH}/", "user", "manager")
    first.save(notice="Use the north door")
    second.save(free_beds=0)
    assert str(Capacity.objects.latest("pk")) == "Free ED beds: 0 · Use the north door"


def test_of_two_saves_at_the_same_moment_one_is_told(transactional_db, hospital_forms):
    first, second = hospital_forms
    replies = together(partial(first.save, phone="717-555-0101"), partial(second.save, phone="717-555-0202"))
    assert sorted(reply.status_code for reply in replies) == [200, 302]


def catalogs(patterns):
    for pattern in patterns:
        if hasattr(pattern, "url_patterns"):
            yield from catalogs(pattern.url_patterns)
            continue
        owner = getattr(getattr(pattern.callback, "__wrapped__", None), "__self__", None)
        if isinstance(owner, Catalog) and pattern.name == owner.name:
            yield owner


CATALOGS = {catalog.name: catalog for catalog in catalogs(get_resolver().url_patterns)}


@pytest.fixture
def one_of_each(region):
    center = Center.objects.get(slug="lancaster")
    center.display_set.get_or_create(name="Front wall")
    CadCode.objects.create(center=center, code="H1", hospital=hospital())
    example_provider()
    Feed.objects.create(hospital=hospital(), name="Beds", digest="0")
    admin = person("admin")
    admin.email = "admin@example.org"
    admin.save()
    Channel.objects.create(user=admin, name="Desk", kind="email", address="desk@example.org")
    Subscription.objects.create(user=admin, name="All", kinds=["declared"])
    pagers = Channel.objects.create(hospital=hospital(), name="Pagers", address="cath@example.org")
    Team.objects.create(name="Cath lab", hospital=hospital(), need=Need.objects.get(code="stemi"), channel=pagers)


def test_the_walk_finds_the_catalogs():
    assert {"hospitals", "units", "run-cards", "subscriptions", "radio-channels"} <= set(CATALOGS)


@pytest.mark.parametrize("name", CATALOGS)
def test_every_catalog_keeps_a_change_made_meanwhile(web, one_of_each, name):
    catalog = CATALOGS[name]
    assert issubclass(catalog.form, EditForm)
    record = catalog.model.objects.first()
    page = OpenForm(web("admin"), f"/manage/{name}/{record.pk}/")
    field = next(each for each in ("name", "box", "hail_on", "code") if each in page.fields)
    stored = catalog.model.objects.filter(pk=record.pk)
    stored.update(**{field: "Changed meanwhile"})
    assert page.save().status_code == 302
    assert getattr(stored.get(), field) == "Changed meanwhile"
