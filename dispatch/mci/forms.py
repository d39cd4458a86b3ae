from django import forms

from dispatch.mci.models import TRIAGE
from dispatch.patching.forms import HospitalField, destination_field, need_field
from dispatch.sop.forms import OccasionForm
from portal.web.edits import EditForm


class CountForm(EditForm, forms.Form):
    patient_count = forms.IntegerField(label="Patients", min_value=1, max_value=9999)


class DeclareForm(OccasionForm, CountForm):
    editing = False
    location = forms.CharField(max_length=200, help_text="Hospitals are sent this. Give a place, not a home's address.")
    field_order = ["patient_count", "location"]


class PollForm(forms.Form):
    hospital = HospitalField("Poll another hospital")


class AnswerForm(EditForm, forms.Form):
    immediate = forms.IntegerField(min_value=0, max_value=999)
    delayed = forms.IntegerField(min_value=0, max_value=999)
    minor = forms.IntegerField(min_value=0, max_value=999)


class ReassignForm(EditForm, forms.Form):
    triage = forms.ChoiceField(label="Class", choices=[(name, name.title()) for name in TRIAGE])
    unit = forms.CharField(max_length=40, widget=forms.TextInput({"list": "unit-names"}))
    hospital = HospitalField("Hospital")


class AssignForm(ReassignForm):
    editing = False
    tag = forms.CharField(label="Triage tag", max_length=30, widget=forms.TextInput({"autocomplete": "off"}))
    need = need_field()
    hospital = destination_field("Hospital")
    field_order = ["tag", "triage", "unit", "need"]
