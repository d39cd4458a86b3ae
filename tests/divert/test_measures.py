"""Staff's numbers: the form, the scores, reminders and requests to update."""

from datetime import timedelta

import pytest
from django.utils import timezone

from divert import policy_file
from divert.models import Capacity, Load, Measure, Reading
from divert.services import reporting
from portal.alerts.models import Message
from portal.clock.sweep import sweep
from portal.core.errors import Conflict, Refused
from portal.region.models import Region
from tests.divert.helpers import active, add_feed, adopt, report_numbers, standing, use_every_measure, values
from tests.helpers import LGH, hospital, member, person, together
from tests.pages import OpenForm, seen

pytestmark = pytest.mark.usefixtures("region", "clock")
PAGE = f"/status/{LGH}/"
MINUTE = timedelta(minutes=1)
CROWDED = {
    "ed_census": 45,
    "ed_beds": 30,
    "ed_admitted": 10,
    "hospital_beds": 300,
    "ed_ventilated": 1,
    "longest_admit_hours": 6,
    "last_door_to_bed_hours": 1.5,
}
CENSUS_DUE_HOURLY = '[[measures]]\ncode = "ed_census"\ndue_minutes = 60'


@pytest.fixture(autouse=True)
def every_measure(region):
    use_every_measure()


@pytest.fixture
def form(web):
    return lambda name="user": OpenForm(web(name), PAGE, having="notice")


def told(kind):
    return list(Message.objects.filter(kind=kind).values_list("user__username", flat=True))


@pytest.mark.parametrize(
    ("census", "level"),
    [
        (0, "Normal"),
        (75, "Normal"),
        (76, "Busy"),
        (100, "Busy"),
        (101, "Over capacity"),
        (130, "Over capacity"),
        (131, "Far over capacity"),
    ],
)
def test_occupancys_levels(census, level):
    report_numbers(ed_census=census, ed_beds=100)
    assert standing()["occupancy"].value == census
    assert standing()["occupancy"].level == level


def test_nedocs_follows_its_formula():
    report_numbers(**CROWDED)
    assert standing()["nedocs"].value == round(-20 + 128.7 + 20 + 13.4 + 5.58 + 8.46, 1)
    assert standing()["nedocs"].level == "Severely overcrowded"


@pytest.mark.parametrize(("others", "score"), [(0, 0), (70, 200)])
def test_nedocs_stays_within_its_scale(others, score):
    report_numbers(**dict.fromkeys(CROWDED, others) | {"ed_beds": 30, "hospital_beds": 300})
    assert values()["nedocs"] == score


def test_a_region_can_move_the_levels():
    Region.objects.update(nedocs_levels="50, 100, 160, 180, 190")
    report_numbers(**CROWDED)
    assert standing()["nedocs"].level == "Extremely busy"


@pytest.mark.parametrize("lacking", CROWDED)
def test_a_missing_input_gives_no_score(lacking):
    report_numbers(**CROWDED | {lacking: None})
    assert "nedocs" not in values()


def test_a_stale_input_gives_no_score_and_a_bed_total_is_never_stale(clock):
    report_numbers(**CROWDED)
    clock.shift(119 * MINUTE)
    assert "nedocs" in values()
    clock.shift(MINUTE)
    report_numbers(ed_census=15)
    assert "nedocs" not in values()
    assert values()["occupancy"] == 50


def test_a_score_is_as_old_as_its_oldest_input_apart_from_bed_totals(clock):
    report_numbers(ed_beds=30, hospital_beds=300)
    clock.shift(timedelta(days=9))
    oldest = timezone.now()
    report_numbers(ed_admitted=4, ed_ventilated=0, longest_admit_hours=1, last_door_to_bed_hours=0)
    clock.shift(20 * MINUTE)
    report_numbers(ed_census=20)
    assert standing()["nedocs"].at == oldest


def test_a_number_never_declares_a_divert():
    report_numbers(ed_census=300, ed_beds=10, free_beds=0)
    sweep()
    assert active() == set()


def test_one_form_posts_every_measure(form):
    form().save(**CROWDED, free_beds=0)
    assert values().items() >= (CROWDED | {"free_beds": 0, "occupancy": 150}).items()
    assert Capacity.objects.get().free_beds == 0


@pytest.mark.parametrize(
    ("field", "typed", "message"),
    [
        ("ed_census", "-1", "ED census must be from 0 to 999."),
        ("ed_census", "4500", "ED census must be from 0 to 999."),
        ("ed_census", "4.5", "ED census must be a whole number."),
        ("ed_census", "many", "Type only a number, like 12."),
        ("ed_census", "nan", "ED census must be a number."),
        ("ed_beds", "0", "ED beds must be from 1 to 999."),
    ],
)
def test_a_bad_number_is_named_at_its_field_and_nothing_is_stored(form, field, typed, message):
    reply = form().save(waiting=3, **{field: typed})
    assert reply.context["capacity_form"].errors == {field: [message]}
    assert message in seen(reply)
    assert values() == {}


def test_two_nurses_who_change_different_numbers_keep_both(form):
    report_numbers(free_beds=1, waiting=1)
    first = form()
    second = form("manager")
    first.save(free_beds=5)
    second.save(waiting=9)
    assert values() == {"free_beds": 5, "waiting": 9}


@pytest.mark.django_db(transaction=True)
def test_two_first_posts_at_once_keep_both():
    together(lambda: report_numbers(free_beds=2), lambda: report_numbers(waiting=7))
    assert values() == {"free_beds": 2, "waiting": 7}


def test_changing_one_number_leaves_a_stale_one_stale(form, clock):
    report_numbers(ed_census=10, ed_beds=30)
    clock.shift(timedelta(hours=9))
    page = form()
    page.save(waiting=12)
    assert "occupancy" not in values()
    assert "These are still stale: ED census." in seen(page.client.get(PAGE))


def test_no_change_renews_what_was_typed_but_not_what_a_feed_sent(web, clock):
    report_numbers(waiting=3)
    _, feed = add_feed()
    feed.post(f"/api/v1/hospitals/{LGH}/measures/", {"ed_census": 9})
    clock.shift(timedelta(hours=3))
    web("user").post(f"{PAGE}no-change/")
    assert standing()["waiting"].at == timezone.now()
    assert standing()["ed_census"].is_stale(timezone.now())


def test_the_capacity_route_leaves_other_measures(api):
    report_numbers(ed_census=20, waiting=4)
    api("user").post(f"/api/v1/hospitals/{LGH}/capacity/", {"free_beds": 2})
    assert values() == {"free_beds": 2, "ed_census": 20}


def test_an_overdue_hospital_is_reminded_once_for_each_lapse(clock):
    member("nurse", hospital())
    adopt(CENSUS_DUE_HOURLY)
    for lapses in (1, 2):
        report_numbers(ed_census=20)
        clock.shift(59 * MINUTE)
        sweep()
        assert told("measures.overdue").count("nurse") == lapses - 1
        for _ in range(2):
            clock.shift(MINUTE)
            sweep()
        assert told("measures.overdue").count("nurse") == lapses


def test_a_hospital_that_has_never_reported_gets_a_banner(web, clock):
    adopt(CENSUS_DUE_HOURLY)
    assert "Update the numbers" not in seen(web("user").get("/"))
    clock.shift(60 * MINUTE)
    assert "Update the numbers of Lancaster General Hospital." in seen(web("user").get("/"))


def test_a_request_to_update_shows_who_has_answered(web):
    member("nurse", hospital())
    web("dispatcher").post("/load/ask/", {"reason": "Bus crash"})
    assert "nurse" in told("measures.asked")
    assert "Bus crash" in seen(web("user").get("/"))
    report_numbers(free_beds=4)
    assert "Bus crash" not in seen(web("user").get("/"))
    assert "Answered (1) 12:00 Lancaster General Hospital Free ED beds: 4" in seen(web("dispatcher").get("/load/ask/"))


def test_a_report_from_before_the_request_doesnt_answer_it(web):
    reporting.call_roll(actor=person("dispatcher"))
    report_numbers(at=timezone.now() - MINUTE, free_beds=4)
    assert "Answered (0)" in seen(web("dispatcher").get("/load/ask/"))


def test_two_centers_dont_ask_twice():
    reporting.call_roll(actor=person("dispatcher"))
    with pytest.raises(Conflict, match="was asked at 12:00"):
        reporting.call_roll(actor=person("admin"))


def test_a_policy_file_adds_a_measure():
    adopt('[[measures]]\ncode = "icu_beds"\nname = "Free ICU beds"\nmost = 200')
    report_numbers(icu_beds=3)
    assert Reading.objects.get().values == {"icu_beds": 3}
    assert 'code = "icu_beds"' in policy_file.export()


def test_a_measure_cant_take_a_scores_code():
    with pytest.raises(Refused, match="meaning of its own"):
        adopt('[[measures]]\ncode = "nedocs"\nname = "Ours"')
    assert not Measure.objects.filter(code="nedocs").exists()


def test_staff_are_told_when_a_colleagues_newer_number_is_kept(form, web):
    report_numbers(waiting=0)
    page = form()
    report_numbers(waiting=5)
    reply = page.save(waiting=0)
    assert values()["waiting"] == 5
    assert "newer numbers were kept (Patients waiting: 5)" in seen(reply.client.get(reply.url))


def test_no_change_doesnt_confirm_what_a_colleague_posted_meanwhile(form, clock):
    report_numbers(waiting=3)
    page = form()
    posted_at = report_numbers(waiting=11).at
    clock.shift(MINUTE)
    assert "A colleague posted other numbers" in seen(page.save(confirm=1))
    assert standing()["waiting"].at == posted_at
    page.save(confirm=1)
    assert standing()["waiting"].at == timezone.now()


def test_no_change_keeps_what_was_typed(form):
    report_numbers(waiting=3)
    form().save(confirm=1, waiting=25)
    assert values() == {"waiting": 25}


def test_staff_can_vouch_for_a_quiet_feeds_number(form, clock):
    add_feed()[1].post(f"/api/v1/hospitals/{LGH}/measures/", {"ed_census": 84, "ed_beds": 60})
    clock.shift(30 * MINUTE)
    form().save(ed_census=84)
    assert values()["occupancy"] == 140


def test_numbers_that_cant_both_be_right_are_pointed_out(form):
    page = form()
    page.save(free_beds=300, ed_beds=60)
    assert "“Free ED beds” is more than “ED beds”" in seen(page.client.get(PAGE))


def test_staff_are_told_if_a_feed_went_quiet_under_their_open_page(form, clock):
    add_feed(quiet_minutes=2)[1].post(f"/api/v1/hospitals/{LGH}/measures/", {"ed_census": 77})
    page = form()
    clock.shift(2 * MINUTE)
    page.save()
    assert "These are still stale: ED census." in seen(page.client.get(PAGE))


def next_reminder():
    return Load.objects.get(hospital=hospital()).remind_at


def test_staff_are_reminded_again_once_a_feed_is_deleted(web):
    adopt(CENSUS_DUE_HOURLY)
    feed, client = add_feed()
    client.post(f"/api/v1/hospitals/{LGH}/measures/", {"ed_census": 9})
    assert next_reminder() is None
    web("manager").post(f"/manage/feeds/{feed.pk}/delete/")
    assert next_reminder() == timezone.now() + 60 * MINUTE


def test_a_cleared_number_is_due_from_when_it_was_first_cleared(clock):
    adopt(CENSUS_DUE_HOURLY)
    clock.shift(timedelta(days=30))
    report_numbers(ed_census=3)
    clock.shift(10 * MINUTE)
    cleared_at = report_numbers(ed_census=None).at
    clock.shift(10 * MINUTE)
    report_numbers(ed_census=None)
    assert next_reminder() == cleared_at + 60 * MINUTE


def test_clearing_what_was_never_reported_doesnt_put_off_its_reminder(clock):
    adopt(CENSUS_DUE_HOURLY)
    planned = next_reminder()
    clock.shift(10 * MINUTE)
    report_numbers(ed_census=None)
    assert next_reminder() == planned


def test_a_bed_total_doesnt_answer_a_request_to_update(web):
    reporting.call_roll(actor=person("dispatcher"))
    report_numbers(ed_beds=30)
    assert "Answered (0)" in seen(web("dispatcher").get("/load/ask/"))


def test_a_requests_reason_is_in_no_alert():
    member("nurse", hospital())
    reporting.call_roll(actor=person("dispatcher"), reason="Bus crash")
    assert "Bus crash" not in Message.objects.get(kind="measures.asked", user__username="nurse").text


def test_no_change_needs_a_typed_number(web):
    report_numbers(ed_beds=30)
    assert "no typed number to confirm" in seen(web("user").post(f"{PAGE}no-change/", follow=True))


def test_no_change_is_offered_once_there_is_a_typed_number(web):
    assert "No change" not in seen(web("user").get(PAGE))
    report_numbers(waiting=3)
    assert "No change" in seen(web("user").get(PAGE))


def test_staff_are_told_when_a_feeds_newer_number_is_kept(form):
    report_numbers(ed_census=45)
    page = form()
    add_feed()[1].post(f"/api/v1/hospitals/{LGH}/measures/", {"ed_census": 5})
    reply = page.save(ed_census=45)
    assert "Your feed's newer numbers were kept (ED census: 5)" in seen(reply.client.get(reply.url))


@pytest.mark.parametrize(("census", "is_doubted"), [(180, False), (181, True)])
def test_a_census_far_over_the_beds_is_pointed_out(form, census, is_doubted):
    reply = form().save(ed_census=census, ed_beds=60)
    assert ("“ED census” is over 3 times “ED beds”" in seen(reply.client.get(reply.url))) is is_doubted


@pytest.mark.parametrize(("seconds", "drawn"), [(300, [None, 40]), (301, [400, 40])])
def test_a_slip_that_is_put_right_in_five_minutes_leaves_the_reports(clock, seconds, drawn):
    report_numbers(ed_census=400, ed_beds=100)
    clock.shift(timedelta(seconds=seconds))
    report_numbers(ed_census=40)
    readings = Reading.objects.order_by("pk")
    assert [reading.occupancy for reading in readings] == drawn
    assert [reading.values["ed_census"] for reading in readings] == [400, 40]
