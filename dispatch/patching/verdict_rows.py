"""The rows of a signed-in destination check. Phones share them wherever they are: the miles stay on the page."""

import re
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from dispatch.patching.queries.destinations import Destination, destination
from divert.live import statuses_for
from divert.queries import board
from divert.queries.verdicts import needs
from portal.region.models import Hospital
from portal.screens.memory import Memory
from portal.screens.parts import Rows

VARIANT = re.compile(r"(?P<need>[-\w]+)\.(?P<command>[0-9]{1,18})\.(?P<button>patch|look)")


class Answer(NamedTuple):
    """All that a destination's verdict shows, as plain values."""

    slug: str
    status: str
    need: str
    state: str
    words: str
    why: str
    every_verdict: str
    diverts: str
    needs_command: bool
    command: str
    command_phone: str
    patch_query: str
    phone: str
    directions: str


# Each crew's phone fetches the list for each call, and most of it reads as it did.
@lru_cache(maxsize=5000)
def _drawn(answer: Answer) -> SafeString:
    return render_to_string("patching/parts/verdict.html", {"answer": answer})


def drawn(each: Destination, *, may_patch: bool) -> SafeString:
    status = each.status
    diverts = render_to_string("patching/parts/diverts.html", {"diverts": status.diverts}) if status.diverts else ""
    answer = Answer(
        slug=status.hospital.slug,
        status=status.for_crews,
        need=each.need,
        state=each.verdict.state,
        words=each.verdict.words,
        why=" ".join(each.verdict.why),
        every_verdict=each.every_verdict,
        diverts=diverts,
        needs_command=each.verdict.needs_command,
        command=each.call.name if each.call else "",
        command_phone=each.call.phone if each.call else "",
        patch_query=each.patch_query if may_patch and each.verdict.state != "closed" else "",
        phone=status.hospital.phone,
        directions=each.directions,
    )
    return _drawn(answer)


def key(need: str, nearest_command: Hospital | None, may_patch: bool) -> str:
    command_id = nearest_command.pk if nearest_command else 0
    return VERDICTS.key(f"{need}.{command_id}.{'patch' if may_patch else 'look'}")


def _draw(variant: str, topics: set[str], now: datetime, memory: Memory) -> dict[str, str]:
    asked = VARIANT.fullmatch(variant)
    known = needs()
    need = known.get(asked["need"]) if asked else None
    if asked is None or need is None:
        return {}
    nearest_command = board.hospitals().filter(pk=asked["command"]).first()
    rows: dict[str, str] = {}
    for topic, status in statuses_for(topics, now, memory).items():
        each = destination(status, need, nearest_command, here=None, known=known.values())
        rows[topic] = drawn(each, may_patch=asked["button"] == "patch")
    return rows


VERDICTS = Rows("verdicts", board.PREFIX, _draw, remembers=True)
