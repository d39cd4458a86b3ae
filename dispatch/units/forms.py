from typing import Any

from django import forms

from dispatch.profiles import loading
from dispatch.units import agreements, queries
from dispatch.units.models import CenterSetup, Station, Unit
from portal.accounts.access import may_act_for
from portal.lists.catalog import RecordForm
from portal.region.models import Agency, Center, Hospital


class RosterForm(RecordForm):
    def clean(self) -> dict[str, Any]:
        data = super().clean() or self.cleaned_data
        center = data.get("center")
        agency = data.get("agency")
        station = data.get("station")
        if center and agency and not self._manages_either(center, agency):
            raise forms.ValidationError("Choose an agency or a center that you manage.")
        if station and (station.center != center or station.agency != agency):
            self.add_error("station", f"That station is {station.agency}'s, dispatched by {station.center}.")
        return data

    def _manages_either(self, center: Center, agency: Agency) -> bool:
        return may_act_for(self.user, center, manager=True) or may_act_for(self.user, agency, manager=True)

    def store(self) -> str:
        record = self.instance
        if not agreements.is_needed(self.user, record, self.changed_data):
            return super().store()
        agreements.ask(actor=self.user, drafts=[agreements.draft(record, self.changed_data)])
        return f"{record.center} must agree first, and has been asked about {record}. Nothing changes until it does."

    def prepare(self) -> None:
        for place in self.user.places(manager=True):
            if not self.instance.pk:
                self.initial[place.KIND] = place.pk


class StationForm(RosterForm):
    class Meta:
        model = Station
        fields = ["name", "agency", "center", "latitude", "longitude"]
        help_texts = {"longitude": "Optional. Used to find the nearest unit when a run card runs out."}


class UnitForm(RosterForm):
    class Meta:
        model = Unit
        fields = ["name", "level", "apparatus", "agency", "center", "station", "is_active"]
        help_texts = {"station": "Run cards go by station. A unit with none is recommended last."}

    def prepare(self) -> None:
        super().prepare()
        self.offer("station", queries.stations(self.user))


class SetupForm(RecordForm):
    class Meta:
        model = CenterSetup
        fields = [
            "profile",
            "cad_quiet_minutes",
            "hail_on",
            "also_serves",
            "resource_hospital",
            "resource_counties",
            "resource_exceptions",
        ]
        widgets = dict.fromkeys(
            ["also_serves", "resource_counties", "resource_exceptions"], forms.CheckboxSelectMultiple
        )

    def prepare(self) -> None:
        choices = [(name, profile.title) for name, profile in loading.installed().items()]
        about = (
            "A change applies to new incidents. No county has reviewed the shipped profiles: check yours under Our SOP."
        )
        self.fields["profile"] = forms.ChoiceField(label="SOP profile", choices=choices, help_text=about)
        self.fields["hail_on"].help_text = "The radio channel on which other counties' units call you, like MED 4."
        # It decides whose patients the center can see.
        self.fields["also_serves"].disabled = not self.user.is_admin
        self.offer("resource_hospital", Hospital.objects.filter(medical_command=True, is_active=True))


class ServiceForm(forms.Form):
    in_service = forms.TypedChoiceField(
        label="Status",
        choices=[("yes", "In service"), ("no", "Out of service")],
        coerce=lambda word: word == "yes",
        widget=forms.RadioSelect,
    )
    code = forms.ChoiceField(required=False, help_text="A code sets the status and the reason.")
    reason = forms.CharField(max_length=200, required=False)
    asked_by = forms.CharField(label="Who asked, if not you", max_length=150, required=False)
    location = forms.CharField(max_length=200, required=False)
    hours = forms.IntegerField(
        label="Hours expected (empty: until further notice)", min_value=1, max_value=999, required=False
    )

    def __init__(self, *args: Any, unit: Unit, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        profile = CenterSetup.of(unit.center).sop
        codes = [(code, f"{code}: {each.label}") for code, each in profile.service_codes.items()]
        self.fields["code"].choices = [("", "None"), *codes]  # type: ignore[attr-defined]
        if not codes:
            del self.fields["code"]
