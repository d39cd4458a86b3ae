from typing import Any

from django import forms

from portal.region.catalog import RecordForm
from portal.region.models import Agency, Center, County, Division, Hospital, Region


class RegionForm(forms.ModelForm):
    class Meta:
        model = Region
        fields = ["name", "idle_minutes", "admins_need_codes"]


class DivisionForm(RecordForm):
    class Meta:
        model = Division
        fields = ["name"]


class CountyForm(RecordForm):
    class Meta:
        model = County
        fields = ["name", "state"]

    def clean_state(self) -> str:
        return self.cleaned_data["state"].upper()


class HospitalForm(RecordForm):
    class Meta:
        model = Hospital
        fields = [
            *("name", "county", "division", "trauma_center", "medical_command"),
            *("phone", "address", "latitude", "longitude", "is_active"),
        ]
        help_texts = {
            "county": "Optional. Add counties and divisions under Manage, or import them with the hospitals.",
            "trauma_center": "Only a trauma center can go on trauma divert.",
        }

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for given, other in (("latitude", "longitude"), ("longitude", "latitude")):
            if data.get(given) is not None and data.get(other) is None and other not in self.errors:
                self.add_error(other, "Give both latitude and longitude, or neither.")
                break
        return data


class CenterForm(RecordForm):
    class Meta:
        model = Center
        fields = ["name", "county", "phone", "is_backup"]


class AgencyForm(RecordForm):
    class Meta:
        model = Agency
        fields = ["name", "county", "phone"]
