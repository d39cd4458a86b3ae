"""Form fields that several apps use."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone

from portal.errors import Refused
from portal.tables.dates import Dates


class MomentField(forms.CharField):
    """A local date and time. Django's own field refuses the hour of a clock change; this reads it and says how."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    doubt = ""

    def read(self, text: str, after: datetime | None = None) -> datetime:
        dates = Dates(timezone.get_default_timezone(), False, lambda doubt: setattr(self, "doubt", doubt + "."))
        try:
            return dates.read(text, "The time", after)
        except Refused as refusal:
            raise forms.ValidationError(f"{refusal}.") from refusal

    def clean(self, value: Any) -> datetime | None:
        text = super().clean(value)
        return self.read(text) if text else None
