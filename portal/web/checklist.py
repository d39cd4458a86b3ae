"""What a region must do before it goes live. Each step is judged from the records, so the list can't go stale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from django.urls import reverse

from portal.core.extensions import ExtensionPoint

MOST_NAMED = 6


@dataclass(frozen=True)
class Step:
    title: str
    about: str
    # What is still lacking, in words, or "" once the step is done.
    lacking: Callable[[], str]
    # Each page's label and URL name.
    pages: Sequence[tuple[str, str]] = ()
    order: int = 50
    # A step of a part that the region doesn't use isn't shown.
    applies: Callable[[], bool] = lambda: True


@dataclass(frozen=True)
class Progress:
    step: Step
    lacking: str

    @property
    def links(self) -> list[tuple[str, str]]:
        return [(label, reverse(url_name)) for label, url_name in self.step.pages]


STEPS = ExtensionPoint[Step]()


def progress() -> list[Progress]:
    return [Progress(step, step.lacking()) for step in sorted(STEPS, key=lambda step: step.order) if step.applies()]


def some_of(records: Sequence[object]) -> str:
    names = "; ".join(map(str, records[:MOST_NAMED]))
    return f"{names}; and {len(records) - MOST_NAMED:,} more" if len(records) > MOST_NAMED else names
