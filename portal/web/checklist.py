"""What a region must do before it goes live. Each step is judged from the records, so the list can't go stale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from django.contrib import messages
from django.urls import reverse
from django.utils.html import format_html

from portal.accounts.access import Request
from portal.core.extensions import ExtensionPoint
from portal.core.formats import counted
from portal.region.models import Region

MOST_NAMED = 6


@dataclass(frozen=True)
class Step:
    title: str
    # It stays in view once the step is done, since the records can't show that all its advice was taken.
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


def point_back(request: Request) -> None:
    """Leads an administrator on from a step's page, while steps are left."""
    if not request.user.is_admin or Region.current().is_demo:
        return
    if to_do := [each.step for each in progress() if each.lacking]:
        words = '<a href="{}">Getting started</a> has {} left. Next: {}.'
        messages.info(request, format_html(words, reverse("checklist"), counted(len(to_do), "step"), to_do[0].title))


def some_of(records: Sequence[object]) -> str:
    names = "; ".join(map(str, records[:MOST_NAMED]))
    return f"{names}; and {len(records) - MOST_NAMED:,} more" if len(records) > MOST_NAMED else names
