from django import forms

from divert.models import Capacity, DivertType
from portal.lists.catalog import RecordForm
from portal.web.edits import EditForm

SHORTER = [
    (15, "15 min"),
    (30, "30 min"),
    (60, "1 h"),
    (90, "1 h 30 min"),
    (120, "2 h"),
    (240, "4 h"),
    (360, "6 h"),
]


class ActionForm(forms.Form):
    type = forms.CharField(label="Divert", error_messages={"required": "Choose a divert."})
    phoned_in_by = forms.CharField(label="Phoned in by", required=False, max_length=150)
    seen = forms.IntegerField(required=False, min_value=0, max_value=2**62, widget=forms.HiddenInput)


class DeclareForm(ActionForm):
    mode = forms.ChoiceField(choices=[("replace", "Replace"), ("add", "Add")], required=False)
    minutes = forms.IntegerField(
        label="For how long", required=False, widget=forms.Select(choices=[("", "The full time"), *SHORTER])
    )
    reason = forms.CharField(label="Reason (optional)", required=False, max_length=500)
    authorized_by = forms.CharField(label="Authorized by (optional)", required=False, max_length=150)

    def clean_mode(self) -> str:
        return self.cleaned_data["mode"] or "replace"


class CapacityForm(EditForm, forms.ModelForm):
    class Meta:
        model = Capacity
        fields = ["free_beds", "waiting", "notice"]

    free_beds = forms.IntegerField(label="Free ED beds", required=False, min_value=0, max_value=999)
    waiting = forms.IntegerField(label="Patients waiting", required=False, min_value=0, max_value=999)


class DivertTypeForm(RecordForm):
    class Meta:
        model = DivertType
        fields = [
            "name",
            "code",
            "meaning",
            "limit_minutes",
            "color",
            "position",
            "matters_to_crews",
            "trauma_centers_only",
            "is_active",
        ]

    def prepare(self) -> None:
        self.fields["code"].disabled = bool(self.instance.pk)

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if DivertType.objects.filter(name__iexact=name).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError("Another divert type has that name.")
        return name
