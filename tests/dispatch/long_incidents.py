"""Ways for one incident to grow long, for the tests and the benchmark."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import count, islice
from typing import Any

from dispatch.profiles.course import Event


@dataclass
class Line:
    """An event, that many minutes after the one before."""

    name: str
    unit: str = ""
    minutes: float = 1
    data: dict[str, Any] = field(default_factory=dict)


Shape = Callable[[], Iterator[Line]]


def notes() -> Iterator[Line]:
    yield Line("dispatched", "A")
    while True:
        yield Line("note", data={"note": "Nothing new"})


def units() -> Iterator[Line]:
    for number in count():
        yield Line("dispatched", f"U{number}")


def units_and_notes() -> Iterator[Line]:
    for number in count():
        yield Line("dispatched", f"U{number}", minutes=0.001)
        yield Line("note", minutes=0.001, data={"note": "Nothing new"})


def roll_calls() -> Iterator[Line]:
    """A status that names no unit restarts every unit's timer."""
    for number in count():
        yield Line("dispatched", f"U{number}")
        yield Line("on_scene", f"U{number}")
        yield Line("status_ok")


def status_checks() -> Iterator[Line]:
    yield Line("dispatched", "A")
    yield Line("on_scene", "A")
    while True:
        yield Line("status_ok", "A", minutes=21)


def no_answers() -> Iterator[Line]:
    yield Line("dispatched", "A")
    yield Line("on_scene", "A")
    while True:
        yield Line("no_answer", "A", minutes=21)
        yield Line("no_answer", "A")
        yield Line("no_answer", "A", data={"prompt": "status_check"})
        yield Line("status_ok", "A")


def cycles() -> Iterator[Line]:
    while True:
        yield Line("dispatched", "A")
        yield Line("available", "A", minutes=11)


def releases() -> Iterator[Line]:
    yield Line("dispatched", "A")
    while True:
        yield Line("available", "A", minutes=61)
        yield Line("at_station", "A", minutes=61)


def reopenings() -> Iterator[Line]:
    while True:
        yield Line("dispatched", "A")
        yield Line("closed", minutes=11)
        yield Line("reopened")


def repages() -> Iterator[Line]:
    while True:
        yield Line("dispatched", "A", data={"level": "FIRE", "apparatus": "hazmat"})
        yield Line("crew_confirmed", "A", data={"members": 1})


def acknowledgements() -> Iterator[Line]:
    yield Line("dispatched", "A")
    while True:
        yield Line("note", "A", data={"note": "Need a lift", "from_crew": True})
        yield Line("acknowledged", "A")


# Each with the profile that asks the most of it.
SHAPES: dict[Shape, str] = {
    notes: "york",
    units: "berks",
    units_and_notes: "york",
    roll_calls: "york",
    status_checks: "york",
    no_answers: "york",
    cycles: "berks",
    releases: "york",
    reopenings: "berks",
    repages: "york",
    acknowledgements: "multnomah",
}


def history(shape: Shape, length: int, ends_at: datetime) -> list[Event]:
    lines = list(islice(shape(), length))
    moment = ends_at - timedelta(minutes=sum(line.minutes for line in lines))
    events = []
    for number, line in enumerate(lines):
        moment += timedelta(minutes=line.minutes)
        events.append(Event(f"{shape.__name__}-{number}", line.name, moment, line.unit, line.data))
    return events
