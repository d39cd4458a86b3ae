from datetime import timedelta
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator
from django.http import QueryDict

from divert.forms.history import ReasonForm
from divert.models import Area, DivertType
from divert.models.policy import A_WEEK
from divert.rules.limits import Limits
from divert.rules.overload import Policy
from divert.services import overload
from portal.lists.catalog import RecordForm
from portal.web.fields import PeriodForm


class AreaForm(RecordForm):
    class Meta:
        model = Area
        fields = [
            "name",
            "hospitals",
            "routing",
            "policy",
            "threshold",
            "minutes",
            "exempt",
            "ends_diverts",
            "warns_staff",
        ]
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
        if data.get("ends_diverts") and data.get("policy") == "all":
            self.add_error("ends_diverts", "This needs a fixed time, or the overload would end with the diverts.")
        return data

    def saved(self) -> None:
        overload.review(Area.objects.filter(pk=self.instance.pk), may_start=True)


class DeclareOverloadForm(ReasonForm):
    minutes = forms.IntegerField(label="For how many minutes", initial=240, min_value=1, max_value=1440)


class TrialForm(PeriodForm):
    default = "Last 12 months"
    threshold = forms.IntegerField(label="Hospitals on ED divert", min_value=1)
    minutes = forms.IntegerField(label="Minutes (empty: until one is off)", min_value=5, max_value=1440, required=False)
    ends_diverts = forms.ChoiceField(label="It ends and bars ED diverts", choices=[("no", "No"), ("yes", "Yes")])
    type = forms.ModelChoiceField(
        DivertType.objects.all(), label="Limit this divert", to_field_name="code", empty_label=None
    )
    most_minutes = forms.IntegerField(label="Longest unbroken (min)", min_value=1, max_value=A_WEEK, required=False)
    cool_off_minutes = forms.IntegerField(label="Then off for (min)", min_value=1, max_value=A_WEEK, required=False)

    def __init__(self, query: QueryDict, area: Area) -> None:
        is_timed = area.policy == "threshold"
        super().__init__(
            query,
            threshold=area.threshold if is_timed else len(area.members),
            minutes=area.minutes if is_timed else "",
            ends_diverts="yes" if area.ends_diverts else "no",
            type=DivertType.ED,
        )
        if most := area.hospitals.count():
            self.fields["threshold"].validators.append(MaxValueValidator(most, f"The area has only {most} hospitals."))

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("ends_diverts") == "yes" and not data.get("minutes"):
            self.add_error("minutes", "An overload that ends diverts needs a fixed time.")
        return data

    @property
    def policy(self) -> Policy:
        data = self.cleaned_data
        lasts = timedelta(minutes=data["minutes"]) if data["minutes"] else None
        return Policy(data["threshold"], lasts, data["ends_diverts"] == "yes")

    @property
    def limits(self) -> Limits:
        return Limits.of_minutes(self.cleaned_data["most_minutes"], self.cleaned_data["cool_off_minutes"])
