"""Reads the kinds of value that components share."""

import hashlib
import re
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from html.parser import HTMLParser
from typing import Any

from dispatch.incidents.formats.cad import CadEvent
from portal.core.errors import Refused

Component = dict[str, Any]
RawEvent = dict[str, Any]

# Python's HTML parser can take quadratic time on broken markup.
MOST_MARKUP = 20_000
HIDDEN_TAGS = {"script", "style", "title"}
INLINE_TAGS = {"a", "b", "code", "em", "font", "i", "mark", "small", "span", "strong", "sub", "sup", "u"}


def registry_words(component: Component, field: str) -> list[str]:
    """The schema asks for a list, but some libraries send a lone word."""
    value = component.get(field) or []
    words = [value] if isinstance(value, str) else value
    return [word.strip() for word in words if word.strip()]


def folded(word: str) -> str:
    """A word without its case and spacing, in which senders differ."""
    return re.sub(r"[\W_]", "", word).lower()


def word_set(words: str | Iterable[str]) -> frozenset[str]:
    if isinstance(words, str):
        words = words.split()
    return frozenset(map(folded, words))


def moment(timestamp: str) -> datetime:
    try:
        found = datetime.fromisoformat(timestamp)
    except ValueError:
        found = None
    if found is None or found.tzinfo is None:
        raise Refused("lastUpdateTimeStamp: give an ISO 8601 time with an offset.", "lastUpdateTimeStamp")
    return found


@cache
def limits() -> dict[str, int]:
    """The most characters in each text field of a CAD event."""
    lengths = {name: getattr(field, "max_length", None) for name, field in CadEvent().fields.items()}
    return {name: most for name, most in lengths.items() if most}


def shortened(event: RawEvent) -> RawEvent:
    return {name: value[: limits().get(name)] if isinstance(value, str) else value for name, value in event.items()}


def short_name(name: str, most: int) -> str:
    """Shortens a name that identifies something, so that two with the same beginning still differ."""
    if len(name) <= most:
        return name
    ending = "-" + hashlib.sha256(name.encode()).hexdigest()[:8]
    return name[: most - len(ending)] + ending


class _TextCollector(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self.is_hidden = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_endtag(tag)
        self.is_hidden = tag in HIDDEN_TAGS

    def handle_endtag(self, tag: str) -> None:
        self.is_hidden = False
        if tag not in INLINE_TAGS:
            self.pieces.append(" ")

    def handle_data(self, data: str) -> None:
        if not self.is_hidden:
            self.pieces.append(data)


def plain_text(html: str) -> str:
    collector = _TextCollector()
    # The parser raises an error at a marked section that it doesn't know.
    collector.feed(html[:MOST_MARKUP].replace("<![", "&lt;!["))
    collector.close()
    return " ".join("".join(collector.pieces).split())
