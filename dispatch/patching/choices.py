"""A form's list of hospitals names their diverts, so it is kept up to date while the form is open."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils.html import format_html

from divert.live import statuses_for
from divert.queries import board
from portal.region.models import Hospital
from portal.screens.parts import Rows


def choice_label(hospital: Hospital, diverts: str) -> str:
    label = str(hospital)
    if hospital.county:
        label += f" ({hospital.county})"
    if diverts:
        label += f": {diverts.upper()}"
    return label


def _row_name(slug: str) -> str:
    return f"option-{slug}"


def _draw(variant: str, topics: set[str], now: datetime) -> dict[str, str]:
    rows: dict[str, str] = {}
    for topic, status in statuses_for(topics, now).items():
        slug = status.hospital.slug
        label = choice_label(status.hospital, status.for_crews)
        rows[topic] = format_html('<option value="{}" data-row="{}">{}</option>', slug, _row_name(slug), label)
    return rows


CHOICES = Rows("choices", board.PREFIX, _draw)


class HospitalSelect(forms.Select):
    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"data-rows": CHOICES.key(), **(attrs or {})})

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if value:
            option["attrs"]["data-row"] = _row_name(str(value))
        return option
