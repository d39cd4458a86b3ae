"""What one drawing keeps for the next, so that a change costs about what it changed."""

import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from portal.live.topics import REGION
from portal.screens.roles import Roles
from portal.screens.versions import Versions

# Seconds. This bounds both what the clock can have changed, and the memory used.
KEPT_FOR = 60

Value = TypeVar("Value")


@dataclass(slots=True)
class _Entry:
    value: Any
    topics: list[str]
    version: int
    made_at: float


def _is_old(moment: float) -> bool:
    return not 0 <= time.time() - moment < KEPT_FOR


class Store:
    """The painter's. It hears of every change, so it knows when what it holds is stale."""

    def __init__(self, versions: Versions) -> None:
        self.versions = versions
        self.entries: dict[Hashable, _Entry] = {}
        self.cleaned_at = time.time()

    def entry(self, key: Hashable) -> _Entry | None:
        entry = self.entries.get(key)
        if entry is None or _is_old(entry.made_at):
            return None
        return None if self.versions.changed_since(entry.version, entry.topics) else entry

    def put(self, key: Hashable, value: object, topics: Iterable[str], version: int) -> None:
        self.entries[key] = _Entry(value, [REGION, *topics], version, time.time())

    def forget_old(self) -> None:
        if _is_old(self.cleaned_at):
            self.cleaned_at = time.time()
            self.entries = {key: entry for key, entry in self.entries.items() if not _is_old(entry.made_at)}


@dataclass(frozen=True)
class Memory:
    """One drawing's view of the store, shared only with drawings for the same roles. A page's keeps nothing."""

    store: Store | None = None
    version: int = 0
    roles: Roles | None = None

    @property
    def public(self) -> "Memory":
        """For what anyone may see."""
        return Memory(self.store, self.version)

    def kept(
        self, key: Hashable, topics: Iterable[str] | Callable[[Value], Iterable[str]], make: Callable[[], Value]
    ) -> Value:
        """Gives what `make` last gave for this key, unless one of its topics has changed since."""
        if self.store is None:
            return make()
        if entry := self.store.entry((self.roles, key)):
            return entry.value
        value = make()
        self.store.put((self.roles, key), value, topics(value) if callable(topics) else topics, self.version)
        return value

    def kept_each(self, topics: list[str], make: Callable[[list[str]], dict[str, Value]]) -> list[Value]:
        """The same for one value to a topic. `make` is given all the missing at once, and may leave some out."""
        entries = {topic: self.store and self.store.entry((self.roles, topic)) for topic in topics}
        found = {topic: entry.value for topic, entry in entries.items() if entry}
        if missing := [topic for topic in topics if topic not in found]:
            for topic, value in make(missing).items():
                found[topic] = value
                if self.store:
                    self.store.put((self.roles, topic), value, [topic], self.version)
        return [found[topic] for topic in topics if topic in found]


NO_MEMORY = Memory()
