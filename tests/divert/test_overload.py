import csv
from datetime import timedelta
from functools import partial

import pytest
from django.utils import timezone

from divert.models import Area, Overload
from divert.queries import board
from divert.rules.overload import Policy, replay
from divert.services import overload
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from portal.region.models import Hospital
from tests.divert.helpers import active, declare, end, renew
from tests.helpers import at, command, hospital, person, shared, together

pytestmark = pytest.mark.usefixtures("region")
YORK = ["hanover-general-hospital", "memorial-hospital", "york-hospital"]
HOUR = timedelta(hours=1)


def must_accept():
    return [status.hospital.slug for status in board.statuses(board.hospitals(), timezone.now()) if status.overload]


def area():
    return Area.objects.get(name="York area")


def all_divert():
    for slug in YORK:
        declare("ed", slug)


def test_all_must_accept_until_one_comes_off(client):
    declare("ed", YORK[0])
    declare("ed", YORK[1])
    declare("total", YORK[2])
    assert must_accept() == []
    declare("ed", YORK[2])
    assert (must_accept(), active(YORK[0])) == (YORK, {"ed"})
    entry = client.get("/api/v1/board/?county=york").json()["hospitals"][0]
    assert (entry["must_accept"], entry["overload"]["routing"], len(entry["diverts"])) == (True, "rotation", 1)
    for url in ("/", "/display/"):
        assert client.get(url).text.count("Overload: must accept patients") == 3
    end("ed", YORK[1])
    assert must_accept() == []
    assert [event.kind for event in Overload.objects.get().events.all()] == ["started", "ended"]


def test_it_ends_by_the_clock_with_the_first_expiry_and_follows_renewals(clock):
    all_divert()
    clock.shift(HOUR)
    for slug in YORK:
        renew("ed", slug)
    clock.shift(2 * HOUR - timedelta(seconds=1))
    assert must_accept() == YORK
    clock.shift(1)
    assert must_accept() == []
    ended_at = timezone.now()
    clock.shift(HOUR)
    assert sweep()
    assert Overload.objects.get().events.last().at == ended_at


def test_a_fixed_time_outlasts_the_diverts_spares_the_exempt_and_begins_again(clock):
    Area.objects.update(policy="threshold", threshold=2, minutes=60)
    area().exempt.add(hospital(YORK[2]))
    declare("ed", YORK[1])
    declare("ed", YORK[2])
    assert must_accept() == YORK[:2]
    clock.shift(HOUR + timedelta(seconds=1))
    assert sweep()
    first, second = Overload.objects.all()
    assert second.started_at == first.ends_at
    end("ed", YORK[1])
    clock.move_to((second.ends_at - timedelta(seconds=1)).timestamp())
    assert must_accept() == YORK[:2]
    clock.shift(1)
    assert (sweep(), must_accept()) == (True, [])


def test_simultaneous_diverts_start_one_overload(transactional_db):
    together(*(partial(declare, "ed", slug) for slug in YORK))
    assert (must_accept(), Overload.objects.count()) == (YORK, 1)


def test_turns_rotate_and_none_is_taken_twice(web):
    all_divert()
    take = partial(overload.take_turn, actor=person("dispatcher"), area=area())
    for slug in [*YORK, YORK[0]]:
        assert f"<strong>{hospital(slug)}</strong><" in web("dispatcher").get("/").text
        take(slug=slug)
    with pytest.raises(Conflict, match="turn of Memorial"):
        take(slug=YORK[0])
    assert web("admin").get("/reports/overloads/").context["lines"][0][2] == 4
    assert "Take this turn" not in web("crew").get("/").text


def test_an_administrator_declares_and_lifts(web):
    web("admin").post(f"/manage/areas/{area().pk}/declare/", {"minutes": 60, "reason": "Storm"})
    assert must_accept() == YORK
    all_divert()
    web("admin").post(f"/manage/areas/{area().pk}/lift/", {"reason": "Over"})
    renew("ed", YORK[0])
    assert (sweep(), must_accept()) == (True, [])


def test_a_trial_joins_back_to_back_diverts_into_one_overload():
    noon = at("2026-01-01T12:00Z")
    diverts = [(1, noon, noon + 5 * HOUR), (2, noon + HOUR, noon + 2 * HOUR), (2, noon + 2 * HOUR, noon + 3 * HOUR)]
    assert list(replay(Policy(2), diverts)) == [(noon + HOUR, noon + 3 * HOUR)]


def test_the_rule_reproduces_san_franciscos_suspensions(web):
    command("import_diverts", shared("samples/sf_diversions.csv"), "--create-missing")
    city = Area.objects.create(name="San Francisco", slug="sf", policy="threshold", threshold=4, minutes=240)
    city.hospitals.set(Hospital.objects.filter(county=None))
    lines = web("admin").get(f"/manage/areas/{city.pk}/try/?start=2023-12-31&end=2024-01-07").context["lines"]
    real = list(csv.DictReader(shared("samples/sf_suspensions.csv").read_text().splitlines()))[:22]
    for (start, last, _), row in zip(lines, real, strict=True):
        for ours, theirs in ((start, row["time_added"]), (last, row["time_removed"])):
            assert abs(ours - timezone.make_aware(at(theirs))) <= timedelta(minutes=2)
