"""Whether an event costs more than its share as an incident grows long."""

import statistics
import time
from collections.abc import Iterator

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
SAMPLES = 11


def seconds_to_store(center: Center, number: str, events: list[Event]) -> float:
    began = time.perf_counter()
    with topics.atomic():
        record.store(record.locked(center, number), events)
    return time.perf_counter() - began


def last_event_seconds(shape: Shape, length: int) -> Iterator[float]:
    """Makes an incident of that length, and times each of its last few events as it is asked for."""
    name = f"{shape.__name__}-{length}"
    center = Center.objects.create(name=name, slug=name, county=County.objects.first())
    CenterSetup.objects.update_or_create(center=center, defaults={"profile": SHAPES[shape]})
    events = history(shape, length, timezone.now())
    seconds_to_store(center, name, events[:-SAMPLES])
    for event in events[-SAMPLES:]:
        yield seconds_to_store(center, name, [event])


def main() -> None:
    add_hospitals(0, 10)
    for shape in SHAPES:
        # In turns, because the machine's speed drifts.
        turns = list(zip(last_event_seconds(shape, EARLY), last_event_seconds(shape, LATE), strict=True))
        early = statistics.median(seconds for seconds, _ in turns)
        late = statistics.median(seconds for _, seconds in turns)
        ratio = late / early
        work = f"An incident's 2,000th event: {shape.__name__.replace('_', ' ')}"
        figure = f"{late * 1000:,.0f} ms, {ratio:.1f} times the 500th's {early * 1000:,.0f}"
        show(work, figure, f"At most {MOST_RATIO} times", ratio <= MOST_RATIO)
