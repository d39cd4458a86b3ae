"""Whether an event costs more than its share as an incident grows long."""

import statistics
import time

from django.utils import timezone

from bench.common import add_hospitals, show
from dispatch.incidents.services import record
from dispatch.profiles.course import Event
from dispatch.units.models import CenterSetup
from portal.live import topics
from portal.region.models import Center, County
from tests.dispatch.long_incidents import SHAPES, Shape, history

EARLY = 500
LATE = 2000
# Four times the events, and a little for sorting and noise.
MOST_RATIO = 4.5
SAMPLES = 7


def seconds_to_store(center: Center, number: str, events: list[Event]) -> float:
    began = time.perf_counter()
    with topics.atomic():
        record.store(record.locked(center, number), events)
    return time.perf_counter() - began


def event_seconds(shape: Shape, place: int) -> float:
    """The median of the last few events of a new incident of that length."""
    name = f"{shape.__name__}-{place}"
    center = Center.objects.create(name=name, slug=name, county=County.objects.first())
    CenterSetup.objects.update_or_create(center=center, defaults={"profile": SHAPES[shape]})
    events = history(shape, place, timezone.now())
    seconds_to_store(center, name, events[:-SAMPLES])
    return statistics.median(seconds_to_store(center, name, [event]) for event in events[-SAMPLES:])


def main() -> None:
    add_hospitals(0, 10)
    for shape in SHAPES:
        early = event_seconds(shape, EARLY)
        late = event_seconds(shape, LATE)
        ratio = late / early
        work = f"An incident's 2,000th event: {shape.__name__.replace('_', ' ')}"
        figure = f"{late * 1000:,.0f} ms, {ratio:.1f} times the 500th's {early * 1000:,.0f}"
        show(work, figure, f"At most {MOST_RATIO} times", ratio <= MOST_RATIO)
