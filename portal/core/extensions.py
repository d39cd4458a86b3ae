"""How a lower layer calls an upper one without importing it.

The lower layer declares a point. An app adds to it in its `extensions` module, which its `apps.py` imports at start-up,
so a misspelt name is an import error. docs/architecture.md lists the points.
"""

from collections.abc import Iterator
from typing import Generic, TypeVar

Extension = TypeVar("Extension")


class ExtensionPoint(Generic[Extension]):
    """Gives its extensions in the order of the installed apps, lower layers first."""

    def __init__(self) -> None:
        self._extensions: list[Extension] = []

    def add(self, *extensions: Extension) -> None:
        self._extensions += extensions

    def __contains__(self, extension: object) -> bool:
        return extension in self._extensions

    def __iter__(self) -> Iterator[Extension]:
        return iter(self._extensions)
