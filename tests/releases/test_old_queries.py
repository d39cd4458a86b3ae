"""The queries of release 0.1.0 still give records, where today's give cards."""

import pytest
from django.utils import timezone

from dispatch.patching.models import Patch, Trip
from dispatch.patching.queries import trips
from tests.dispatch.helpers import center, request
from tests.helpers import person

pytestmark = pytest.mark.usefixtures("region", "clock")


def test_an_annotated_trip_is_a_record_with_its_notes():
    request()
    nurse = person("user")
    [trip] = trips.annotated(nurse, trips.trips(nurse), timezone.now())
    assert isinstance(trip, Trip)
    assert trip.is_readable
    assert trip.needs_answer


def test_the_queue_holds_records_with_their_offers():
    request()
    queue = trips.queue(person("dispatcher"), center(), timezone.now())
    [patch] = queue.patches
    assert isinstance(patch, Patch)
    assert patch.offer in queue.plan
    assert patch.trip.is_readable
