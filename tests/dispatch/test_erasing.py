from datetime import timedelta

import pytest
from django.apps import apps

from dispatch.incidents.models import Incident
from portal.clock.sweep import sweep
from portal.region.models import Region
from tests.dispatch.helpers import cad, send

pytestmark = pytest.mark.usefixtures("region", "clock")
CALLER = {"caller": "Test Caller", "callback": "555-0177"}


def tables_holding(text):
    return [model.__name__ for model in apps.get_models() if text in str(list(model._base_manager.values_list()))]


@pytest.fixture
def closed_call(region, clock):
    received = cad(-9, "received", address="4 Oak Street", **CALLER)
    send(received, cad(-8, "dispatched", "Medic 6-1"), cad(-2, "available", "Medic 6-1"), cad(0, "closed"))
    return received


def test_a_caller_is_erased_everywhere_after_the_regions_time(closed_call, clock):
    clock.shift(timedelta(days=364))
    sweep()
    assert tables_holding("Test Caller")
    clock.shift(timedelta(days=1))
    sweep()
    assert tables_holding("Test Caller") == []
    assert tables_holding("555-0177") == []
    assert Incident.objects.get().address == "4 Oak Street"


def test_a_region_can_keep_callers(closed_call, clock):
    Region.objects.update(caller_days=0)
    clock.shift(timedelta(days=400))
    sweep()
    assert Incident.objects.get().has_caller
