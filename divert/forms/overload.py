from typing import Any

from django import forms
from django.core.validators import MaxValueValidator
from django.http import QueryDict

from divert.forms.history import ReasonForm
from divert.models import Area
from divert.services import overload
from portal.lists.catalog import RecordForm
from portal.web.fields import PeriodForm


class AreaForm(RecordForm):
    class Meta:
        model = Area
        fields = ["name", "hospitals", "routing", "policy", "threshold", "minutes", "exempt"]
        widgets = {
            **dict.fromkeys(["hospitals", "exempt"], forms.CheckboxSelectMultiple),
            "policy": forms.RadioSelect,
        }

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        members = set(data.get("hospitals", []))
        if members and data.get("policy") == "threshold":
            if data.get("threshold", 0) > len(members):
                self.add_error("threshold", f"The area has only {len(members)} hospitals.")
            if not set(data.get("exempt", [])) < members:
                self.add_error("exempt", "Choose only hospitals of this area, and not all of them.")
        return data

    def saved(self) -> None:
        overload.review(Area.objects.filter(pk=self.instance.pk), may_start=True)


class DeclareOverloadForm(ReasonForm):
    minutes = forms.IntegerField(label="For how many minutes", initial=240, min_value=1, max_value=1440)


class TrialForm(PeriodForm):
    default = "Last 12 months"
    threshold = forms.IntegerField(label="Hospitals on ED divert", min_value=1)
    minutes = forms.IntegerField(label="Minutes (empty: until one is off)", min_value=5, max_value=1440, required=False)

    def __init__(self, query: QueryDict, area: Area) -> None:
        if area.policy == "threshold":
            super().__init__(query, threshold=area.threshold, minutes=area.minutes)
        else:
            super().__init__(query, threshold=len(area.members), minutes="")
        if most := area.hospitals.count():
            self.fields["threshold"].validators.append(MaxValueValidator(most, f"The area has only {most} hospitals."))
