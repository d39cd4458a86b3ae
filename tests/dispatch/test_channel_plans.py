import pytest

from dispatch.patching.models import Patch, RadioChannel
from dispatch.units.models import CenterSetup
from portal.region.models import Center
from tests.dispatch.helpers import request
from tests.pages import seen


@pytest.fixture
def choose(web):
    center = Center.objects.get(slug="lancaster")
    return lambda plan, **more: web("supervisor").post(
        "/manage/radio-channels/plans/", {"center": center.pk, "plan": plan, **more}
    )


def channels():
    return list(RadioChannel.objects.filter(center__slug="lancaster").values_list("name", flat=True))


def test_a_center_with_no_channels_takes_a_plan(choose):
    RadioChannel.objects.all().delete()
    choose("perry")
    assert channels() == ["MED 1", "MED 3", "MED 5", "MED 6", "MED 2", "MED 7", "MED 4", "MED 9"]


def test_channels_are_replaced_only_when_asked(choose):
    assert "already has channels" in seen(choose("berks"))
    choose("berks", replace="on")
    assert channels() == ["220", "340", "160", "295"]


def test_a_plan_waits_for_an_open_patch(choose):
    Patch.objects.filter(pk=request().pk).update(channel=RadioChannel.objects.filter(center__slug="lancaster").first())
    assert "A patch is open" in seen(choose("berks", replace="on"))


def test_yorks_plan_gives_the_centers_own_hospitals_their_talkgroups(choose):
    choose("york", replace="on")
    assert {"Lancaster General Hospital ALS", "Lancaster Regional Medical Center BLS"} <= set(channels())
    assert CenterSetup.objects.get(center__slug="lancaster").hail_on == "MED 10"
