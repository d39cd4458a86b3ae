"""What an app declares in its `alerts` module: KINDS of alert, and FACETS to choose them by."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from portal import hooks


@dataclass(frozen=True)
class Kind:
    code: str
    label: str
    # Given a message's data, just before each try: a late message must not mislead.
    still_true: Callable[[dict[str, Any]], bool] = lambda data: True


@dataclass(frozen=True)
class Facet:
    name: str
    label: str
    choices: Callable[[], Sequence[tuple[str, str]]]


@dataclass(frozen=True)
class Alert:
    """Never holds a patient's details, a divert's reason or a person's name."""

    kind: str
    title: str
    body: str = ""
    path: str = "/"
    data: dict[str, Any] = field(default_factory=dict)
    # For each facet, the choices that this alert falls under.
    tags: dict[str, list[str]] = field(default_factory=dict)


def subscribable() -> list[Kind]:
    return hooks.gather("alerts", "KINDS")


def still_true(code: str, data: dict[str, Any]) -> bool:
    kinds = [*subscribable(), *hooks.gather("alerts", "DIRECT_KINDS")]
    return all(kind.still_true(data) for kind in kinds if kind.code == code)
