from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client

from divert.models import Bulletin
from divert.services import bulletins
from portal.alerts.models import Message
from portal.core.errors import Conflict
from portal.region.models import Region
from tests.dispatch.helpers import center
from tests.helpers import hospital, member, person
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")
TEXT = "Route 30 is closed"


@pytest.fixture(autouse=True)
def turned_on(region):
    Region.objects.update(has_bulletins=True)


def post(text=TEXT, **options):
    sending = {"actor": person("dispatcher"), "sender": center(), "places": [hospital()], "minutes": 30}
    return bulletins.post(text=text, **sending | options)


def test_it_shows_only_at_the_chosen_places(web):
    fields = {"sender": center().key, "text": TEXT, "places": ["hospital"], "minutes": 30}
    web("dispatcher").post("/bulletins/", fields)
    assert TEXT in seen(web("user").get("/"))
    assert TEXT not in web("crew").get("/").text
    assert TEXT not in Client().get("/").text


def test_it_expires(web, clock):
    post()
    clock.shift(timedelta(minutes=30))
    assert TEXT not in web("user").get("/").text


def test_its_sender_can_end_it(web):
    web("supervisor").post(f"/bulletins/{post().pk}/end/")
    assert TEXT not in web("user").get("/").text


def test_the_first_to_acknowledge_speaks_for_the_place(web):
    bulletin = post(places=[hospital(), hospital("york-hospital")], wants_acknowledgement=True)
    for name in ("user", "manager"):
        web(name).post(f"/bulletins/{bulletin.pk}/acknowledge/")
    assert "/acknowledge/" not in web("manager").get("/").text
    page = seen(web("dispatcher").get("/bulletins/"))
    assert f"Lancaster General Hospital 12:00, {person('user')}" in page
    assert "York Hospital Not acknowledged" in page


def test_its_alert_comes_once_and_holds_none_of_its_text():
    member("floater", hospital(), hospital("york-hospital"))
    post(places=[hospital(), hospital("york-hospital")], wants_acknowledgement=True)
    message = Message.objects.get(kind="bulletin", user__username="floater")
    assert TEXT not in message.title + message.body


def test_a_second_press_posts_nothing_more():
    post()
    with pytest.raises(Conflict, match="already showing"):
        post()
    assert Bulletin.objects.count() == 1


def test_one_sender_cant_fill_the_screen():
    for number in range(3):
        post(f"Notice {number}")
    with pytest.raises(Conflict, match="End one first"):
        post()


@pytest.mark.parametrize("sender", [lambda: None, hospital])
def test_nobody_posts_in_anothers_name(sender):
    with pytest.raises(PermissionDenied):
        post(sender=sender())


def test_it_shows_the_day_that_it_was_posted(web, clock):
    post(minutes=3 * 24 * 60)
    clock.shift(timedelta(days=2))
    assert f"Jun 10, 12:00: {TEXT}" in seen(web("user").get("/"))
