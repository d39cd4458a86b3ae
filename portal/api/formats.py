"""How a body is read, and how the format of a reply is chosen."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser
from rest_framework.request import Request


class IgnoreAccept(DefaultContentNegotiation):
    """Each route has one format, so a cached reply suits every caller."""

    def select_renderer(self, request: Request, renderers: Iterable[Any], format_suffix: Any = None) -> Any:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


def _unstorable(value: Any, path: str = "") -> Iterator[str]:
    """Gives the path to each NUL, which PostgreSQL refuses, and each lone surrogate, which UTF-8 can't hold."""
    if isinstance(value, str) and re.search("[\0\ud800-\udfff]", value):
        yield path
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _unstorable(item, f"{path}[{index}]")
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _unstorable(name, path)
            yield from _unstorable(item, f"{path}.{name}".lstrip("."))


class StorableJSON(JSONParser):
    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            data = super().parse(*args, **kwargs)
            path = next(_unstorable(data), None)
        except RecursionError:
            raise ParseError("The body is nested too deeply.") from None
        if path is not None:
            raise ParseError(f"{path or 'The body'} has a character that can't be stored.")
        return data
