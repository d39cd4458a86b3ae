from typing import Any

from django import forms

from portal.lists.catalog import RecordForm
from portal.region import positions
from portal.region.models import Agency, Capability, Center, County, Division, Hospital, Region
from portal.web.edits import EditForm
from portal.web.fields import DegreesField, LinesField


class RegionForm(EditForm, forms.ModelForm):
    class Meta:
        model = Region
        fields = [
            "name",
            "idle_minutes",
            "shift_hours",
            "admins_need_codes",
            "offload_minutes",
            "retention_days",
            "caller_days",
            "request_minutes",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A program that knows nothing of these settings leaves them as they are.
        for name in ("request_minutes", "shift_hours", "caller_days"):
            self.fields[name].disabled = self.is_bound and name not in self.data


class CodedForm(RecordForm):
    def prepare(self) -> None:
        self.fields["code"].disabled = bool(self.instance.pk)


class CapabilityForm(CodedForm):
    levels = LinesField(required=False, help_text="One to a line. Leave it empty if a hospital just has it or hasn't.")

    class Meta:
        model = Capability
        fields = ["name", "code", "levels", "position"]
        help_texts = {"name": "A short word, since the board shows it."}


class DivisionForm(RecordForm):
    class Meta:
        model = Division
        fields = ["name"]


class CountyForm(RecordForm):
    class Meta:
        model = County
        fields = ["name", "state", "latitude", "longitude"]
        field_classes = {"latitude": DegreesField, "longitude": DegreesField}
        help_texts = {"longitude": "Optional. Without them, distances are from the middle of its hospitals."}

    def prepare(self) -> None:
        # The browser would cut "Pennsylvania" to "Pe".
        self.fields["state"].widget.attrs.pop("maxlength")
        self.fields["state"].help_text = "Two letters, like PA."

    def clean_state(self) -> str:
        return self.cleaned_data["state"].upper()


class HospitalForm(RecordForm):
    # The doubtful position that the person has been asked about.
    questioned = forms.CharField(required=False, widget=forms.HiddenInput)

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
            "zip_code",
            "latitude",
            "longitude",
            "is_active",
        ]
        field_classes = {"latitude": DegreesField, "longitude": DegreesField}
        help_texts = {
            "county": "It decides which comm center patches for the hospital. Add counties and divisions under Manage.",
            "longitude": "Optional. Without these, it is placed by its ZIP code, and distances are approximate.",
            "trauma_center": "Only a trauma center can go on trauma divert.",
        }

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if {"latitude", "longitude"} & set(self.changed_data) and not self.errors:
            self._question_position(data)
        return data

    def _question_position(self, data: dict[str, Any]) -> None:
        given = {name: data[name] for name in ("latitude", "longitude", "address", "zip_code")}
        doubt = positions.doubt(Hospital(pk=self.instance.pk, **given), data["county"])
        position = f"{data['latitude']} {data['longitude']}"
        if doubt and data["questioned"] != position:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["questioned"] = position  # type: ignore[index]
            self.add_error(None, f"{doubt} If it is right, save again.")


class CenterForm(RecordForm):
    class Meta:
        model = Center
        fields = ["name", "county", "phone", "is_backup", "is_authority"]

    def prepare(self) -> None:
        # These decide whose patients and statuses the center can reach.
        for name in ("is_backup", "is_authority", "county"):
            self.fields[name].disabled = not self.user.is_admin


class AgencyForm(RecordForm):
    class Meta:
        model = Agency
        fields = ["name", "county", "phone"]

    def prepare(self) -> None:
        # It decides which center takes the agency's units without being asked.
        self.fields["county"].disabled = not self.user.is_admin
