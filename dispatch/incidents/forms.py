from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services.statuses import Unclear
from dispatch.profiles import loading
from dispatch.profiles.schema import Profile
from portal.core.periods import DAY, Period, midnight
from portal.region.models import Center
from portal.web.edits import EditForm
from portal.web.fields import FilterCheckbox, MomentField
from portal.web.posted import shown_on


def optional(label: str, most: int) -> forms.CharField:
    return forms.CharField(label=label, max_length=most, required=False)


class IncidentForm(EditForm, forms.Form):
    type = forms.CharField(
        max_length=100, widget=forms.TextInput({"list": "types", "autofocus": True, "autocomplete": "off"})
    )
    address = forms.CharField(max_length=200)
    box = optional("Box area", 30)
    cross_streets = optional("Cross streets", 200)
    municipality = optional("Municipality", 100)
    priority = forms.ChoiceField(required=False)
    talkgroup = optional("Talkgroup", 50)
    safety = optional("Scene safety", 200)
    patients = forms.IntegerField(label="Patients, if more than one", min_value=1, max_value=9999, required=False)
    requested_hospital = optional("Hospital that the caller wants", 170)
    caller = optional("Caller", 150)
    callback = optional("Callback number", 40)
    number = optional("Number, if the CAD has given one", 40)
    drill = forms.BooleanField(label="This is a drill", required=False)

    def __init__(self, *args: Any, profile: Profile, editing: bool = False, **kwargs: Any) -> None:
        self.editing = editing
        super().__init__(*args, **kwargs)
        classes = [(code, each.name) for code, each in profile.classes.items()]
        choices = [*classes, *profile.priorities.items()]
        if editing:
            del self.fields["number"]
            del self.fields["drill"]
        else:
            choices.insert(0, ("", "As the type says"))
        self.fields["priority"] = forms.ChoiceField(choices=choices, required=False)

    @property
    def changes(self) -> dict[str, str]:
        """A field that was sent empty is blanked. One that wasn't sent is left."""
        return {name: self.cleaned_data[name] for name in self.changed_data if name in self.data}


class CancelForm(forms.Form):
    unit = forms.ChoiceField(required=False)
    who = forms.ChoiceField(required=False)
    certification = optional("Their certification number", 40)
    note = optional("Their name or unit, and why", 500)

    def __init__(self, *args: Any, incident: Incident, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        responses = incident.responses.select_related("unit")
        units = [(each.radio_name, each.radio_name) for each in responses if each.may_answer]
        self.fields["unit"] = forms.ChoiceField(
            label="What is cancelled", choices=[("", "The whole incident"), *units], required=False
        )
        people = [*dict.fromkeys(rule.who for rule in incident.profile.may_cancel), "Someone else"]
        self.fields["who"] = forms.ChoiceField(
            label="Who asks", choices=[(who, who) for who in people], widget=forms.RadioSelect
        )
        if len(people) == 1:
            del self.fields["who"]
        if not any(rule.certification for rule in incident.profile.may_cancel):
            del self.fields["certification"]


class CloseForm(forms.Form):
    def __init__(self, *args: Any, incident: Incident, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if codes := incident.profile.every_disposition:
            choices = [("", "Choose"), *((code, f"{code}: {label}") for code, label in codes.items())]
            self.fields["disposition"] = forms.ChoiceField(choices=choices, widget=forms.Select({"autofocus": True}))


class CorrectionForm(forms.Form):
    at = MomentField(label="The right time", required=False)
    strike = forms.BooleanField(label="It didn't happen: strike it out", required=False)
    reason = forms.CharField(max_length=500)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.pop("strike", False):
            data["at"] = None
        elif data.get("at") == self.initial["at"].replace(second=0, microsecond=0):
            self.add_error("at", "Change the time, or strike the entry out.")
        return data


class MeaningForm(forms.Form):
    def __init__(self, *args: Any, question: Unclear, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["meaning"] = forms.ChoiceField(
            label="Choose what is true", choices=question.meanings.items(), widget=forms.RadioSelect
        )


class SearchForm(forms.Form):
    center = forms.ModelChoiceField(
        Center.objects.all(), to_field_name="slug", required=False, empty_label="All of mine"
    )
    number = optional("Number", 40)
    start = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    end = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))
    unit = optional("Unit", 40)
    type = optional("Type", 100)
    address = optional("Address", 200)
    open = forms.BooleanField(required=False, widget=FilterCheckbox)
    flagged = forms.BooleanField(required=False, widget=FilterCheckbox)
    not_imported = forms.BooleanField(required=False, widget=FilterCheckbox)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        with shown_on(self):
            days = [data[name] for name in ("start", "end") if data.get(name)]
            if days:
                Period.checked(days[0], days[-1])
        return data

    def filter(self, found: QuerySet[Incident]) -> QuerySet[Incident]:
        data = self.cleaned_data
        if data["center"]:
            found = found.filter(center=data["center"])
        if data["number"]:
            found = found.filter(number__icontains=data["number"])
        if data["address"]:
            found = found.filter(address__icontains=data["address"])
        if data["start"]:
            found = found.filter(opened_at__gte=midnight(data["start"]))
        if data["end"]:
            found = found.filter(opened_at__lt=midnight(data["end"] + DAY))
        if data["open"]:
            found = found.filter(is_open=True)
        if data["flagged"]:
            found = found.filter(needs_review=True)
        if data["not_imported"]:
            found = found.filter(is_imported=False)
        if data["type"]:
            found = found.filter(_of_type(data["type"].lower()))
        if data["unit"]:
            found = found.filter(_with_unit(data["unit"]))
        return found


def _of_type(typed: str) -> Q:
    """Matches a part of a type's code, or of its name in any profile."""
    types = [type for profile in loading.installed().values() for type in profile.types]
    codes = {type.code for type in types if typed in type.name.lower()}
    return Q(type__icontains=typed) | Q(type__in=codes)


def _with_unit(typed: str) -> Q:
    """Matches a unit's whole name, or its last words."""
    responses = Response.objects.filter(Q(unit_name__iexact=typed) | Q(unit_name__iendswith=f" {typed}"))
    return Q(pk__in=responses.values("incident"))
