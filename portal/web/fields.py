"""How a form asks for a moment, for the dates of a report, or whether to filter."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone

from portal.core.dates import Dates
from portal.core.errors import Refused
from portal.core.periods import Period, presets


class MomentField(forms.CharField):
    """A local date and time. Django's own field refuses the hour of a clock change; this reads it and says how."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    # How the last time was read, if a clock change left room for doubt.
    doubt = ""

    def read(self, text: str, after: datetime | None = None) -> datetime:
        dates = Dates(timezone.get_default_timezone(), day_first=False, warn=self._note_doubt)
        try:
            return dates.read(text, "The time", after)
        except Refused as refusal:
            raise forms.ValidationError(f"{refusal}.") from refusal

    def clean(self, value: Any) -> datetime | None:
        text = super().clean(value)
        return self.read(text) if text else None

    def _note_doubt(self, doubt: str) -> None:
        self.doubt = f"{doubt}."


class FilterCheckbox(forms.CheckboxInput):
    """Django's own checkbox reads `?open=0` as ticked."""

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> bool:
        return str(data.get(name, "")).lower() not in ("", "0", "false", "no", "off")


class PeriodForm(forms.Form):
    start = forms.DateField(label="Start date", widget=forms.DateInput({"type": "date"}))
    end = forms.DateField(label="End date", widget=forms.DateInput({"type": "date"}))
    default = "Last 30 days"

    def __init__(self, query: QueryDict, **defaults: object) -> None:
        self.choices = presets(timezone.localdate())
        period = self.choices[self.default]
        super().__init__({"start": period.start, "end": period.end, **defaults, **query.dict()})

    @property
    def presets(self) -> list[tuple[str, str, str]]:
        return [(label, str(period.start), str(period.end)) for label, period in self.choices.items()]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "start" in data and "end" in data:
            try:
                data["period"] = Period.checked(data["start"], data["end"])
            except Refused as refusal:
                self.add_error(refusal.field, str(refusal))
        return data


class DegreesField(forms.FloatField):
    """Takes a decimal comma, which a browser's number field would drop."""

    widget = forms.TextInput

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str):
            value = value.replace(",", ".").replace("\N{MINUS SIGN}", "-").replace("°", "").strip()
        return super().to_python(value)


class LinesField(forms.CharField):
    """A list of short texts, one to a line."""

    widget = forms.Textarea({"rows": 4})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        lines = (super().to_python(self.prepare_value(value)) or "").splitlines()
        return [line.strip() for line in lines if line.strip()]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return self.to_python(initial) != self.to_python(data)
