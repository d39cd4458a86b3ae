from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict

from dispatch.incidents.models import Incident
from dispatch.profiles.schema import Step
from dispatch.sop.models import Complaint, LogbookEntry
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.region.models import Agency, Center
from portal.web.fields import MomentField, PeriodForm

Category = LogbookEntry.Category
# The categories that a person chooses from. Divertboard gives the others.
WRITTEN = [
    (category.value, category.label)
    for category in (Category.GENERAL, Category.EQUIPMENT, Category.DISCREPANCY, Category.HANDOVER)
]
DECISIONS = [(state.value, state.label) for state in Complaint.State if state != Complaint.State.FILED]


class OccasionForm(forms.Form):
    incident = forms.ModelChoiceField(Incident.objects.none(), required=False, empty_label="None")
    is_drill = forms.BooleanField(label="This is a drill", required=False)

    def __init__(self, *args: Any, center: Center, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["incident"].queryset = Incident.objects.filter(center=center, is_open=True)  # type: ignore[attr-defined]


class StartForm(OccasionForm):
    code = forms.CharField(widget=forms.HiddenInput)
    subject = forms.CharField(label="Unit, or what it is about (optional)", max_length=200, required=False)
    field_order = ["subject"]


class StepForm(forms.Form):
    def __init__(self, data: QueryDict | None, step: Step) -> None:
        super().__init__(data, prefix=step.id)
        for field in step.fields:
            label = field.label if field.required else f"{field.label} (optional)"
            if field.choices:
                choices = [("", "Choose"), *((choice, choice) for choice in field.choices)]
                self.fields[field.name] = forms.ChoiceField(label=label, required=field.required, choices=choices)
            else:
                self.fields[field.name] = forms.CharField(label=label, required=field.required, max_length=500)


class EntryForm(forms.Form):
    category = forms.ChoiceField(choices=WRITTEN)
    text = forms.CharField(max_length=5000, widget=forms.Textarea({"rows": 3}))
    reply_to = forms.IntegerField(label="In reply to entry (optional)", min_value=1, required=False)


class LogbookSearchForm(PeriodForm):
    default = "Last 12 months"
    category = forms.ChoiceField(choices=[("", "All"), *LogbookEntry.Category.choices], required=False)
    q = forms.CharField(label="Words", required=False)

    def filter(self, entries: QuerySet[LogbookEntry]) -> QuerySet[LogbookEntry]:
        data = self.cleaned_data
        entries = entries.filter(data["period"].holds("at"), text__icontains=data["q"])
        if data["category"]:
            entries = entries.filter(category=data["category"])
        return entries


class AnnouncementForm(forms.Form):
    text = forms.CharField(label="Message", max_length=500)
    days = forms.IntegerField(label="For how many days", min_value=1, max_value=31, initial=1)


class ComplaintForm(forms.Form):
    filed_for = forms.ModelChoiceField(Agency.objects.none(), label="Filed for", required=False)
    against = forms.ModelChoiceField(Agency.objects.all(), required=False, empty_label="The center")
    center = forms.ModelChoiceField(Center.objects.all(), empty_label="Choose")
    incident = forms.CharField(label="Incident number (optional)", max_length=40, required=False)
    occurred_at = MomentField(label="When it happened")
    problem = forms.CharField(max_length=5000, widget=forms.Textarea({"rows": 4}))
    officer = forms.CharField(label="Officer making the complaint", max_length=150)

    def __init__(self, data: QueryDict | None, user: User) -> None:
        centers = reach(user, Center, manager=True)
        super().__init__(data, initial={"officer": str(user), "center": centers.first()})
        agencies = reach(user, Agency, manager=True)
        empty_label = "The center" if centers else None
        self.fields["filed_for"] = forms.ModelChoiceField(
            agencies, label="Filed for", required=False, empty_label=empty_label
        )


class ComplaintStepForm(forms.Form):
    step = forms.ChoiceField(choices=[("comment", "Comment"), *DECISIONS], widget=forms.HiddenInput)
    note = forms.CharField(max_length=5000, required=False, widget=forms.Textarea({"rows": 3}))
