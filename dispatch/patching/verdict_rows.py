"""The rows of a signed-in destination check. Phones share them wherever they are: the miles stay on the page."""

import re
from datetime import datetime

from django.template.loader import render_to_string

from dispatch.patching.queries.destinations import destination
from divert.live import statuses_for
from divert.queries import board
from divert.queries.verdicts import needs
from portal.region.models import Hospital
from portal.screens.parts import Rows

VARIANT = re.compile(r"(?P<need>[-\w]+)\.(?P<command>[0-9]{1,18})\.(?P<button>patch|look)")


def key(need: str, nearest_command: Hospital | None, may_patch: bool) -> str:
    command_id = nearest_command.pk if nearest_command else 0
    return VERDICTS.key(f"{need}.{command_id}.{'patch' if may_patch else 'look'}")


def _draw(variant: str, topics: set[str], now: datetime) -> dict[str, str]:
    asked = VARIANT.fullmatch(variant)
    known = needs()
    need = known.get(asked["need"]) if asked else None
    if asked is None or need is None:
        return {}
    nearest_command = board.hospitals().filter(pk=asked["command"]).first()
    rows: dict[str, str] = {}
    for topic, status in statuses_for(topics, now).items():
        context = {
            "each": destination(status, need, nearest_command, here=None, known=known.values()),
            "may_patch": asked["button"] == "patch",
        }
        rows[topic] = render_to_string("patching/parts/verdict.html", context)
    return rows


VERDICTS = Rows("verdicts", board.PREFIX, _draw)
