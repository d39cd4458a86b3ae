"""Kinds of alert. An app declares each once, adds it to `KINDS`, and makes its alerts from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from portal.core.extensions import ExtensionPoint


@dataclass(frozen=True)
class Facet:
    """Something that a subscriber can narrow alerts by."""

    name: str
    label: str
    choices: Callable[[], Sequence[tuple[str, str]]]


@dataclass(frozen=True)
class Alert:
    """What is sent. It never holds a patient's details, a divert's reason or a person's name."""

    kind: str
    title: str
    body: str = ""
    path: str = "/"
    data: dict[str, Any] = field(default_factory=dict)
    # For each facet, the choices that this alert falls under.
    tags: dict[str, list[str]] = field(default_factory=dict)
    is_urgent: bool = False


@dataclass(frozen=True)
class Kind:
    # Stored with messages and subscriptions, and sent to webhooks, so it never changes.
    code: str
    label: str
    # Given a message's data, just before each try: a late message must not mislead.
    still_true: Callable[[dict[str, Any]], bool] = lambda data: True
    # Whether people can ask for it. Any other goes only to those whom it concerns.
    subscribable: bool = False
    facets: tuple[Facet, ...] = ()
    # How long a push service may keep it for a device that is out of reach.
    fresh_for: timedelta = timedelta(hours=1)
    # The key in its data of a time that makes it stale sooner.
    ends_by: str = ""
    # Whether the subscription form offers it to this person.
    is_offered: Callable[[Any], bool] = lambda user: True
    # It goes before whatever else is waiting.
    is_urgent: bool = False

    def alert(
        self,
        title: str,
        body: str = "",
        path: str = "/",
        data: dict[str, Any] | None = None,
        tags: dict[str, list[str]] | None = None,
    ) -> Alert:
        if self not in KINDS:
            raise LookupError(f"The alert kind “{self.code}” hasn't been added to KINDS in its app's extensions.")
        # A missing tag would send the alert to those who had asked for other places only.
        facet_names = {facet.name for facet in self.facets}
        if set(tags or {}) != facet_names:
            raise ValueError(f"An alert of the kind “{self.code}” needs exactly these tags: {sorted(facet_names)}.")
        return Alert(self.code, title, body, path, data or {}, tags or {}, self.is_urgent)


KINDS = ExtensionPoint[Kind]()
TEST = Kind("test", "A test", fresh_for=timedelta(minutes=2))
CHANNEL_FAILED = Kind("channel.failed", "A channel has stopped working")
KINDS.add(TEST, CHANNEL_FAILED)


def subscribable() -> list[Kind]:
    return [kind for kind in KINDS if kind.subscribable]


def facets() -> list[Facet]:
    return list(dict.fromkeys(facet for kind in KINDS for facet in kind.facets))


def still_true(code: str, data: dict[str, Any]) -> bool:
    return all(kind.still_true(data) for kind in KINDS if kind.code == code)


def stale_at(code: str, data: dict[str, Any], created_at: datetime) -> datetime:
    kind = next((kind for kind in KINDS if kind.code == code), TEST)
    latest = created_at + kind.fresh_for
    if end := data.get(kind.ends_by):
        return min(latest, datetime.fromisoformat(end))
    return latest
