"""A form's list of hospitals holds their diverts and verdicts, so it is kept up to date while the form is open."""

from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from divert.live import statuses_for
from divert.models import Need
from divert.queries import board
from divert.queries.status import Status
from divert.queries.verdicts import every_verdict, needs
from portal.region.models import Hospital
from portal.screens.memory import Memory
from portal.screens.parts import Rows


def choice_label(hospital: Hospital, diverts: str) -> str:
    label = str(hospital)
    if hospital.county:
        label += f" ({hospital.county})"
    if diverts:
        label += f": {diverts.upper()}"
    return label


def _attributes(status: Status, known: Iterable[Need]) -> dict[str, str]:
    return {
        "data-row": f"option-{status.hospital.slug}",
        "data-name": choice_label(status.hospital, ""),
        "data-verdicts": every_verdict(status, known),
    }


def _draw(variant: str, topics: set[str], now: datetime, memory: Memory) -> dict[str, str]:
    known = needs().values()
    rows: dict[str, str] = {}
    for topic, status in statuses_for(topics, now, memory).items():
        label = choice_label(status.hospital, status.for_crews)
        attributes = flatatt(_attributes(status, known))
        rows[topic] = format_html('<option value="{}"{}>{}</option>', status.hospital.slug, attributes, label)
    return rows


CHOICES = Rows("choices", board.PREFIX, _draw, remembers=True)


class HospitalSelect(forms.Select):
    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"data-rows": CHOICES.key(), **(attrs or {})})

    @cached_property
    def diverting(self) -> dict[int, Status]:
        now = timezone.now()
        found = board.statuses(board.hospitals().filter(pk__in=board.active(now).values("hospital")), now)
        return {status.hospital.pk: status for status in found}

    @cached_property
    def needs(self) -> list[Need]:
        return list(needs().values())

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        """Django's own renders two templates for each option, which is most of the time that these forms take."""
        widget = self.get_context(name, value, attrs)["widget"]
        options = [option for _, group, _ in widget["optgroups"] for option in group]
        drawn = ((option["value"], flatatt(option["attrs"]), option["label"]) for option in options)
        listed = format_html_join("\n", '<option value="{}"{}>{}</option>', drawn)
        return format_html('<select name="{}"{}>{}</select>', name, flatatt(widget["attrs"]), listed)

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if value:
            hospital = value.instance
            status = self.diverting.get(hospital.pk) or Status(hospital)
            option["label"] = choice_label(hospital, status.for_crews)
            option["attrs"] |= _attributes(status, self.needs)
        return option
