from django import forms

from portal.lists.catalog import RecordForm
from portal.region.models import Agency, Center, County, Division, Hospital, Region
from portal.web.edits import EditForm


class RegionForm(EditForm, forms.ModelForm):
    class Meta:
        model = Region
        fields = ["name", "idle_minutes", "admins_need_codes", "offload_minutes", "retention_days"]


class DivisionForm(RecordForm):
    class Meta:
        model = Division
        fields = ["name"]


class CountyForm(RecordForm):
    class Meta:
        model = County
        fields = ["name", "state", "latitude", "longitude"]
        help_texts = {"longitude": "Optional. Without them, distances are from the middle of its hospitals."}

    def prepare(self) -> None:
        # The browser would cut "Pennsylvania" to "Pe".
        self.fields["state"].widget.attrs.pop("maxlength")
        self.fields["state"].help_text = "Two letters, like PA."

    def clean_state(self) -> str:
        return self.cleaned_data["state"].upper()


class HospitalForm(RecordForm):
    class Meta:
        model = Hospital
        fields = [
            "name",
            "county",
            "division",
            "trauma_center",
            "medical_command",
            "phone",
            "address",
            "latitude",
            "longitude",
            "is_active",
        ]
        help_texts = {
            "county": "It decides which comm center patches for the hospital. Add counties and divisions under Manage.",
            "longitude": "Optional. With these, crews see how far away it is.",
            "trauma_center": "Only a trauma center can go on trauma divert.",
        }


class CenterForm(RecordForm):
    class Meta:
        model = Center
        fields = ["name", "county", "phone", "is_backup"]

    def prepare(self) -> None:
        # These decide whose patients and statuses the center can reach.
        for name in ("is_backup", "county"):
            self.fields[name].disabled = not self.user.is_admin


class AgencyForm(RecordForm):
    class Meta:
        model = Agency
        fields = ["name", "county", "phone"]

    def prepare(self) -> None:
        # It decides which center takes the agency's units without being asked.
        self.fields["county"].disabled = not self.user.is_admin
