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
from tests.pages import seen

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


def test_only_ed_diverts_count_towards_an_overload():
    declare("ed", YORK[0])
    declare("ed", YORK[1])
    declare("total", YORK[2])
    assert must_accept() == []


def test_when_all_divert_all_must_accept_and_keep_their_diverts():
    all_divert()
    assert must_accept() == YORK
    assert active(YORK[0]) == {"ed"}


def test_the_api_gives_an_overload(client):
    all_divert()
    entry = client.get("/api/v1/board/?county=york").json()["hospitals"][0]
    assert entry["must_accept"] is True
    assert entry["overload"]["routing"] == "rotation"
    assert len(entry["diverts"]) == 1


@pytest.mark.parametrize("url", ["/", "/display/"])
def test_the_board_marks_each_hospital_that_must_accept(client, url):
    all_divert()
    assert seen(client.get(url)).count("Overload: must accept patients") == 3


def test_an_overload_ends_when_one_hospital_comes_off():
    all_divert()
    end("ed", YORK[1])
    assert must_accept() == []
    assert [event.kind for event in Overload.objects.get().events.all()] == ["started", "ended"]


def test_an_overload_follows_renewals_and_ends_with_the_first_expiry(clock):
    all_divert()
    clock.shift(HOUR)
    for slug in YORK:
        renew("ed", slug)
    clock.shift(2 * HOUR - timedelta(seconds=1))
    assert must_accept() == YORK
    clock.shift(1)
    assert must_accept() == []


def test_a_late_sweep_logs_the_end_of_an_overload_at_its_true_time(clock):
    all_divert()
    ends_at = timezone.now() + 2 * HOUR
    clock.shift(3 * HOUR)
    assert sweep()
    assert Overload.objects.get().events.last().at == ends_at


@pytest.fixture
def hour_long_overload(region, clock):
    """Two diverts start an overload of a fixed hour, from which York Hospital is exempt."""
    Area.objects.update(policy="threshold", threshold=2, minutes=60)
    area().exempt.add(hospital(YORK[2]))
    declare("ed", YORK[1])
    declare("ed", YORK[2])


def test_an_exempt_hospital_counts_but_neednt_accept(hour_long_overload):
    assert must_accept() == YORK[:2]


def test_a_fixed_time_begins_again_while_the_diverts_last(hour_long_overload, clock):
    clock.shift(HOUR + timedelta(seconds=1))
    assert sweep()
    first, second = Overload.objects.all()
    assert second.started_at == first.ends_at


def test_a_fixed_time_outlasts_the_diverts(hour_long_overload, clock):
    end("ed", YORK[1])
    clock.shift(HOUR - timedelta(seconds=1))
    assert must_accept() == YORK[:2]
    clock.shift(1)
    assert sweep()
    assert must_accept() == []


def test_simultaneous_diverts_start_one_overload(transactional_db):
    together(*(partial(declare, "ed", slug) for slug in YORK))
    assert must_accept() == YORK
    assert Overload.objects.count() == 1


def take_turn(slug):
    overload.take_turn(actor=person("dispatcher"), area=area(), slug=slug)


def test_turns_rotate(web):
    all_divert()
    for slug in [*YORK, YORK[0]]:
        assert f"Next patient in York area: {hospital(slug)}" in seen(web("dispatcher").get("/"))
        take_turn(slug)


def test_no_turn_is_taken_twice():
    all_divert()
    take_turn(YORK[0])
    with pytest.raises(Conflict, match="turn of Memorial"):
        take_turn(YORK[0])


def test_the_report_counts_the_turns_taken(web):
    all_divert()
    for slug in [*YORK, YORK[0]]:
        take_turn(slug)
    assert web("admin").get("/reports/overloads/").context["lines"][0][2] == 4


def test_a_crew_isnt_offered_a_turn(web):
    all_divert()
    assert "Take this turn" not in seen(web("crew").get("/"))


def test_an_administrator_declares_an_overload(web):
    web("admin").post(f"/manage/areas/{area().pk}/declare/", {"minutes": 60, "reason": "Storm"})
    assert must_accept() == YORK


def test_a_lifted_overload_stays_lifted_though_the_diverts_go_on(web):
    overload.declare(actor=person("admin"), area=area(), minutes=60, reason="Storm")
    all_divert()
    web("admin").post(f"/manage/areas/{area().pk}/lift/", {"reason": "Over"})
    renew("ed", YORK[0])
    assert sweep()
    assert must_accept() == []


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
