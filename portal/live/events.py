"""What streams carry, and how a view hands its reply to the live path."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase

from portal.core.extensions import ExtensionPoint

# The audience of every open page.
SCREENS = "screens"

# Read and removed by the gateway.
FRESH_UNTIL = "x-fresh-until"
AUDIENCES = "x-audiences"
LISTEN_UNTIL = "x-listen-until"
TO_DRAW = "x-to-draw"

# HTML for open pages, and the data of the API's events.
Rendered = tuple[str, list[dict[str, Any]]]


@dataclass(frozen=True)
class Feed:
    """Public topics whose changes are rendered once and pushed whole. Its API stream's audience is `name`."""

    name: str
    # For topics named "<name>/…".
    render: Callable[..., Rendered]
    # The topics that the clock alone changed between two moments.
    lapsed: Callable[[datetime, datetime], Iterable[str]]
    # `render` is given the topics and the time. With this, it is given the painter's memory too, if there is one.
    remembers: bool = False

    def rendered(self, topics: set[str], now: datetime, memory: object) -> Rendered:
        if self.remembers and memory:
            return self.render(topics, now, memory)
        return self.render(topics, now)


FEEDS = ExtensionPoint[Feed]()
# The names of the URLs whose replies the gateway shares among anonymous callers.
SHARED_VIEWS = ExtensionPoint[str]()
# The names of the URLs that programs and open screens call all day, which take turns.
QUEUED_VIEWS = ExtensionPoint[str]()
# The names of the URLs to which many programs post at the same moment. They go one at a time, apart from those above.
UNHURRIED_VIEWS = ExtensionPoint[str]()


def event(name: str, data: object) -> bytes:
    return f"event: {name}\ndata: {json.dumps(data, separators=(',', ':'))}\n\n".encode()


def shared_until(response: HttpResponseBase, moment: datetime) -> None:
    """Lets the gateway give this reply to every anonymous caller, until then or the next change."""
    response[FRESH_UNTIL] = str(moment.timestamp())


def stream(opening: bytes, audiences: Iterable[str], until: datetime | None = None) -> HttpResponse:
    """Makes the start of a stream. The gateway keeps it open and adds what these audiences are sent."""
    response = HttpResponse(b"retry: 2000\n" + opening, content_type="text/event-stream")
    response["X-Accel-Buffering"] = "no"
    response[AUDIENCES] = " ".join(audiences)
    if until:
        response[LISTEN_UNTIL] = str(until.timestamp())
    return response
