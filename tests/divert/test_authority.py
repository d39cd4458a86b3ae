"""Approval, imposing, and forcing open."""

from functools import partial

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from divert.models import AuthorityEvent, Divert, DivertRequest
from divert.services import authority, status
from portal.accounts.models import User
from portal.clock.sweep import sweep
from portal.core.errors import Conflict
from portal.live.models import Topic
from portal.region.models import Region
from tests.dispatch.helpers import wait
from tests.divert.helpers import ED_NEEDS_APPROVAL, FLOOD, active, adopt, declare, make_authority, renew
from tests.helpers import LGH, hospital, member, person, together
from tests.pages import OpenForm, seen

pytestmark = pytest.mark.usefixtures("region", "clock")


@pytest.fixture(autouse=True)
def policy(region):
    adopt(ED_NEEDS_APPROVAL + FLOOD)
    # Tests skip ahead by more than the idle limit.
    Region.objects.update(idle_minutes=600)


def approve(by=None, **options):
    return authority.approve(actor=by or person("admin"), hospital=hospital(), type="ed", **options)


def refuse(by=None, **options):
    return authority.refuse(actor=by or person("admin"), hospital=hospital(), type="ed", **options)


def force_open(minutes=60):
    return authority.force_open(actor=person("admin"), hospital=hospital(), minutes=minutes, reason="Bus crash")


def logged():
    return list(AuthorityEvent.objects.values_list("kind", flat=True))


def mail_to(user):
    assert sweep()
    return [message.subject for message in mail.outbox if user.email in message.to]


def test_a_divert_starts_when_it_is_approved_and_runs_its_full_time_from_then():
    declare(minutes=30, reason="Boarding")
    wait(10)
    assert active() == set()
    divert = approve(make_authority())
    assert divert.started_at == timezone.now()
    assert (divert.expires_at - divert.started_at).seconds == 30 * 60
    assert divert.declared_by == person("user")
    assert divert.reason == "Boarding"


def test_a_dispatcher_whose_center_is_no_authority_cannot_approve():
    declare()
    with pytest.raises(PermissionDenied):
        approve(person("dispatcher"))


def test_a_backup_center_that_is_no_authority_only_asks():
    assert isinstance(declare(by="dispatcher", phoned_in_by="Charge nurse"), DivertRequest)
    assert approve().events.get().phoned_in_by == "Charge nurse"


def test_asking_ends_nothing_until_it_is_approved():
    declare("trauma")
    declare()
    assert active() == {"trauma"}
    approve()
    assert active() == {"ed"}


def test_approval_does_not_end_a_divert_that_was_declared_after_the_request():
    declare()
    wait(1)
    declare("trauma")
    approve()
    assert active() == {"ed", "trauma"}


def test_a_renewal_needs_no_second_approval():
    declare()
    approve()
    assert renew().renewals == 1


def test_asking_twice_makes_one_request():
    assert declare() == declare()
    assert logged() == ["requested"]


def test_a_page_showing_an_earlier_request_cannot_approve_a_later_one():
    shown = declare(minutes=15)
    declare(minutes=120)
    with pytest.raises(Conflict, match="has sent a new request"):
        approve(request_id=shown.pk)


@pytest.mark.parametrize("is_swept", [True, False])
def test_a_request_lapses_at_its_time(is_swept):
    declare()
    wait(15)
    if is_swept:
        assert sweep()
    with pytest.raises(Conflict, match="request lapsed at 12:15"):
        approve()


def test_a_request_can_be_approved_in_its_last_minute():
    declare()
    wait(14.99)
    assert approve().is_active


def test_a_lapse_is_logged_at_its_true_time_and_the_hospital_is_told(web):
    nurse = member("nurse", hospital())
    request = declare()
    assert "isn't on ED divert" not in seen(web("user").get("/"))
    wait(20)
    assert sweep()
    [subject] = mail_to(nurse)
    assert "Nobody answered the request for ED divert" in subject
    assert AuthorityEvent.objects.last().at == request.ends_at
    assert "isn't on ED divert. Nobody had answered the request by 12:15." in seen(web("user").get("/"))


def test_a_refusal_leaves_the_hospitals_pages_once_it_is_on_divert_after_all(web):
    declare()
    refuse(reason="Neighbors are full")
    assert "The request was refused at 12:00." in seen(web("user").get("/"))
    assert "Neighbors are full" in seen(web("user").get(f"/status/{LGH}/"))
    declare(by="admin")
    assert "isn't on ED divert" not in seen(web("user").get("/"))


def test_authorities_are_alerted_without_the_reason():
    dispatcher = make_authority()
    User.objects.filter(pk=dispatcher.pk).update(email="authority@example.org")
    dispatcher.refresh_from_db()
    declare(reason="Boarding")
    [subject] = mail_to(dispatcher)
    assert "asks to go on ED divert" in subject
    assert not any("Boarding" in message.body for message in mail.outbox)


def test_an_alert_about_a_request_is_dropped_once_it_is_answered():
    User.objects.filter(username="admin").update(email="admin@example.org")
    declare()
    approve()
    assert mail_to(person("admin")) == []


@pytest.mark.django_db(transaction=True)
def test_two_authorities_answering_at_once_give_one_result():
    other = make_authority()
    declare()
    outcomes = together(approve, partial(refuse, other))
    assert sum(isinstance(outcome, Conflict) for outcome in outcomes) == 1
    assert logged() in (["requested", "approved"], ["requested", "refused"])
    assert Divert.objects.count() == logged().count("approved")


def test_the_public_learns_nothing_of_a_request(client):
    paths = ["/", "/display/", "/destination/", "/api/v1/board/", "/api/v1/board/have.xml", "/downtime/"]
    before = [client.get(path).text for path in paths]
    declare(reason="Boarding")
    assert [client.get(path).text for path in paths] == before
    assert not Topic.objects.filter(name__startswith="board/").exists()


def test_a_request_is_pushed_to_authorities_and_to_no_other_center_or_hospital(room):
    deciding = room.open(make_authority(), "/")
    others = [room.open(person("dispatcher"), "/"), room.open(member("nurse", hospital("york-hospital")), "/")]
    declare(reason="Boarding")
    room.settle()
    assert "asks to go on ED divert for 2 h. Reason: Boarding." in deciding.text
    assert [screen.heard for screen in others] == [[], []]
    refuse()
    room.settle()
    deciding.assert_is_current()


def test_only_its_own_staff_and_authorities_can_list_a_request(api):
    declare()
    member("nurse", hospital("york-hospital"))
    counts = {
        name: api(name).get("/api/v1/divert-requests/").json()["count"] for name in ("user", "admin", "nurse", "crew")
    }
    assert counts == {"user": 1, "admin": 1, "nurse": 0, "crew": 0}


def test_an_authority_imposes_a_divert_and_the_hospital_is_told(web):
    nurse = member("nurse", hospital())
    status.declare(actor=make_authority(), hospital=hospital(), type="ct_neuro")
    assert "has been put on CT/Neuro divert" in mail_to(nurse)[0]
    assert "Imposed by Test staff." in seen(web("manager").get("/reports/diverts/?start=2026-06-10&end=2026-06-10"))


@pytest.mark.parametrize(("impose", "entries"), [(True, ["imposed"]), (False, [])])
def test_an_administrator_says_whether_a_divert_is_imposed(web, impose, entries):
    OpenForm(web("admin"), f"/status/{LGH}/", "impose").save(type="trauma", impose=["on"] if impose else [])
    assert active() == {"trauma"}
    assert logged() == entries


def test_an_authority_that_declares_what_was_requested_has_approved_it():
    declare()
    declare(by="admin")
    assert logged() == ["requested", "approved"]


def test_forcing_open_ends_only_what_matters_to_crews_and_is_no_closure():
    for code in ("trauma", "total", "flood"):
        declare(code, mode="add")
    force_open()
    assert active() == {"total", "flood"}


def test_forcing_open_refuses_a_waiting_request_and_bars_another():
    declare()
    force_open()
    assert logged() == ["requested", "forced_open", "refused"]
    with pytest.raises(Conflict, match="has been forced open, so it can't be declared until Jun 10, 13:00"):
        declare()


def test_a_hospital_that_is_released_can_divert_again():
    force_open()
    authority.release(actor=person("admin"), hospital=hospital())
    assert declare("trauma").is_active


def test_the_public_sees_until_when_a_hospital_is_forced_open_but_not_why(client):
    force_open()
    assert "Forced open until Jun 10, 13:00" in seen(client.get("/display/"))
    assert "Forced open until 2026-06-10T13:00" in client.get("/api/v1/board/have.xml").text
    assert "Bus crash" not in client.get("/").text + client.get("/api/v1/board/").text
    wait(60)
    assert "Forced open" not in seen(client.get("/display/"))


def test_the_reports_show_an_order_and_the_divert_that_it_ended(web):
    declare("trauma")
    wait(10)
    force_open()
    wait(120)
    manager = web("manager")
    dates = "?start=2026-06-10&end=2026-06-10"
    assert "Forced open Jun 10, 13:10 Demo admin Bus crash" in seen(manager.get(f"/reports/requests/{dates}"))
    assert "Forced open" in seen(manager.get("/reports/past-board/?at=2026-06-10T12:30"))
    assert manager.get(f"/reports/summary/{dates}").context["report"].total.now.ended == 1
    assert b"forced_open" in manager.get(f"/reports/requests/{dates}&format=csv").getvalue()


def test_another_hospitals_manager_sees_none_of_it(web):
    force_open()
    member("rival", hospital("york-hospital"), manager=True)
    assert "Bus crash" not in web("rival").get("/reports/requests/?start=2026-06-10&end=2026-06-10").text


def test_an_order_to_a_closed_hospital_can_be_seen_and_released(web):
    declare("flood")
    force_open()
    page = seen(web("admin").get(f"/status/{LGH}/"))
    assert "Forced open until Jun 10, 13:00" in page
    assert "Release" in page


def test_a_closure_can_be_renewed_under_an_order_even_if_its_type_no_longer_closes():
    declare("flood")
    force_open()
    adopt('[[diverts]]\ncode = "flood"\ncloses = false\ncovers = ["general"]')
    assert renew("flood").closes


def test_a_hospitals_open_pages_tell_it_of_an_order_while_it_holds(room):
    nurse = room.open(person("user"), f"/inbound/{LGH}/")
    status.declare(actor=make_authority(), hospital=hospital(), type="trauma")
    room.settle()
    assert "An authority has put Lancaster General Hospital on Trauma divert" in nurse.text
    force_open()
    room.settle()
    assert "An authority has forced Lancaster General Hospital open" in nurse.text
    assert "has put" not in nurse.text
    authority.release(actor=person("admin"), hospital=hospital())
    room.settle()
    assert "An authority" not in nurse.text
