"""A prepared query gives what the plain one would, for every caller."""

import threading
from datetime import timedelta

import pytest
from django.db import connection
from django.db.models.functions import Length
from django.utils import timezone

from portal.accounts.access import reach
from portal.accounts.models import AuditEntry, Membership, User
from portal.core import prepared as module
from portal.core.prepared import NotPreparable, prepared, prepared_if_any
from portal.region.models import County, Hospital


@pytest.fixture
def hospitals(db):
    county = County.objects.create(name="Lake", slug="lake")
    return [Hospital.objects.create(name=name, slug=name.lower(), county=county) for name in ("Ash", "Birch", "Cedar")]


def nurse_at(hospital, name):
    user = User.objects.create(username=name, full_name=name)
    Membership.objects.create(user=user, hospital=hospital)
    return user


def test_a_second_call_uses_its_own_argument_and_builds_nothing(hospitals):
    builds = []

    @prepared
    def named(name):
        builds.append(name)
        return Hospital.objects.filter(name=name)

    assert named("Ash") == [hospitals[0]]
    assert named("Birch") == [hospitals[1]]
    assert len(builds) == 1


def test_a_second_call_reads_the_database_again(hospitals):
    names = prepared(lambda: Hospital.objects.values_list("name", flat=True))
    names()
    Hospital.objects.filter(name="Birch").update(name="Beech")
    assert names() == ["Ash", "Beech", "Cedar"]


@pytest.mark.parametrize("chosen", [[], [0], [0, 2], [1, 2], [1, 1, 2]])
def test_lists_of_any_length(hospitals, chosen):
    among = prepared(lambda some: Hospital.objects.filter(pk__in=some))
    among(hospitals[:2])
    assert among([hospitals[each] for each in chosen]) == [hospitals[each] for each in sorted(set(chosen))]


def test_an_argument_can_be_used_twice_and_out_of_order(hospitals):
    found = prepared(lambda slug, name: Hospital.objects.filter(name__gte=name, slug=slug, name__lte=name))
    assert found("birch", "Birch") == [hospitals[1]]
    assert found("birch", "Cedar") == []


def test_nothing_is_not_mistaken_for_a_value(hospitals):
    placeless = Hospital.objects.create(name="Dogwood", slug="dogwood")
    in_county = prepared(lambda county: Hospital.objects.filter(county=county))
    assert in_county(hospitals[0].county) == hospitals
    assert in_county(None) == [placeless]


def test_a_time_is_compared_to_the_microsecond_in_any_zone(db):
    entry = AuditEntry.objects.create(text="Signed in")
    since = prepared(lambda moment: AuditEntry.objects.filter(at__gte=moment))
    assert since(timezone.localtime(entry.at)) == [entry]
    assert since(timezone.localtime(entry.at) + timedelta(microseconds=1)) == []


def test_a_time_is_read_in_utc(hospitals):
    person = nurse_at(hospitals[0], "nurse")
    person.last_login = timezone.now()
    person.save()
    [read] = prepared(lambda pk: User.objects.filter(pk=pk))(person.pk)
    assert read.last_login.isoformat() == person.last_login.isoformat()


def test_each_person_gets_their_own_scope(hospitals):
    own = prepared(lambda user: reach(user, Hospital))
    assert own(nurse_at(hospitals[0], "first")) == [hospitals[0]]
    assert own(nurse_at(hospitals[1], "second")) == [hospitals[1]]
    assert own(User.objects.create(username="nobody")) == []
    assert own(User.objects.create(username="admin", is_admin=True)) == hospitals


def test_people_at_different_places_share_one_build(hospitals):
    builds = []

    @prepared
    def own(user):
        builds.append(user)
        return reach(user, Hospital)

    assert own(nurse_at(hospitals[0], "first")) == [hospitals[0]]
    assert own(nurse_at(hospitals[1], "second")) == [hospitals[1]]
    assert len(builds) == 1


def test_a_manager_manages_only_their_own_place_of_two(hospitals):
    managed = prepared(lambda user: reach(user, Hospital, manager=True))
    for name, managing in [("first", 0), ("second", 1)]:
        user = User.objects.create(username=name)
        for number in (0, 1):
            Membership.objects.create(user=user, hospital=hospitals[number], is_manager=number == managing)
        assert managed(user) == [hospitals[managing]]


def test_a_record_is_just_what_django_would_make(hospitals):
    Hospital.objects.create(name="Dogwood", slug="dogwood", capability_levels={"stroke": "primary"})
    query = Hospital.objects.select_related("county").annotate(letters=Length("name"))

    def insides(record):
        fields = {name: value for name, value in vars(record).items() if name != "_state"}
        return fields, vars(record._state)

    assert list(map(insides, prepared(lambda: query)())) == list(map(insides, query))


def test_children_come_with_their_own_parents(hospitals, django_assert_num_queries):
    County.objects.create(name="Empty", slug="empty")
    counties = prepared(lambda: County.objects.prefetch_related("hospital_set"))
    [empty, lake] = counties()
    with django_assert_num_queries(0):
        assert list(empty.hospital_set.all()) == []
        assert list(lake.hospital_set.all()) == hospitals
        assert lake.hospital_set.all()[0].county is lake
    assert list(lake.hospital_set.filter(name="Birch")) == [hospitals[1]]


def test_a_percent_sign_in_the_sql_survives(hospitals):
    odd_names = prepared(lambda name: Hospital.objects.alias(odd=Length("name") % 2).filter(odd=1, name__gte=name))
    assert odd_names("Birch") == hospitals[1:]


def test_a_person_who_moves_loses_their_old_scope(hospitals):
    own = prepared(lambda user: reach(user, Hospital))
    nurse = nurse_at(hospitals[0], "nurse")
    own(nurse)
    nurse.memberships.update(hospital=hospitals[2])
    assert own(User.objects.get(pk=nurse.pk)) == [hospitals[2]]


def test_joined_and_prefetched_records_come_too(hospitals, django_assert_num_queries):
    named = prepared(lambda name: Hospital.objects.filter(name=name).select_related("county").prefetch_related("areas"))
    named("Ash")
    [birch] = named("Birch")
    with django_assert_num_queries(0):
        assert birch.county.name == "Lake"
        assert list(birch.areas.all()) == []


def test_it_still_answers_after_forgetting_its_statements(hospitals, monkeypatch):
    monkeypatch.setattr(module, "MOST_STATEMENTS", 1)
    among = prepared(lambda some: Hospital.objects.filter(pk__in=some))
    for length in (1, 2, 1):
        assert among(hospitals[:length]) == hospitals[:length]


@pytest.mark.django_db(transaction=True)
def test_another_thread_uses_its_own_connection(hospitals):
    named = prepared(lambda name: Hospital.objects.filter(name=name))
    named("Ash")
    found = []

    def read():
        found.extend(named("Cedar"))
        connection.close()

    thread = threading.Thread(target=read)
    thread.start()
    thread.join()
    assert found == [hospitals[2]]


def test_a_query_that_asks_first_gives_all_its_rows_or_none(hospitals):
    from_on = prepared_if_any(lambda name: Hospital.objects.filter(name__gte=name).select_related("county"))
    assert from_on("Birch") == hospitals[1:]
    assert from_on("Dogwood") == []


def test_reading_while_building_is_refused(hospitals):
    in_first_county = prepared(lambda: Hospital.objects.filter(county=County.objects.first()))
    with pytest.raises(NotPreparable, match="reads the database"):
        in_first_county()


def test_making_text_of_an_argument_is_refused(hospitals):
    named = prepared(lambda name: Hospital.objects.filter(name=f"{name} Hospital"))
    with pytest.raises(NotPreparable, match="makes text"):
        named("Ash")
