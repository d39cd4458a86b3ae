from typing import Any

from django import forms

from divert.models import DivertType
from divert.services.history import check_past
from portal.web.fields import MomentField
from portal.web.posted import shown_on


class MomentForm(forms.Form):
    at = MomentField(label="Date and time")


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=500)


class PaperEntryForm(forms.Form):
    type = forms.ModelChoiceField(DivertType.objects.filter(is_active=True), label="Divert", to_field_name="code")
    start = MomentField(label="Started")
    end = MomentField(label="Ended")
    phoned_in_by = forms.CharField(label="Phoned in by (optional)", required=False, max_length=150)
    reason = forms.CharField(label="Reason (optional)", required=False, max_length=500)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        end = self.fields["end"]
        if data.get("start") and data.get("end") and isinstance(end, MomentField):
            data["end"] = end.read(self["end"].data, after=data["start"])
            with shown_on(self):
                check_past(data["start"], data["end"])
        return data


PaperLogForm = forms.formset_factory(PaperEntryForm, extra=4, min_num=1, max_num=50, validate_min=False)
