import uuid
from datetime import UTC, datetime, timedelta
from typing import Any, cast

from django import forms
from django.db.models import Q
from django.http import QueryDict
from django.utils import timezone

from dispatch.patching.choices import HospitalSelect, choice_label
from dispatch.patching.followers import FOLLOWERS
from dispatch.patching.models import Decision, RadioChannel, Team, Trip
from dispatch.patching.models.patches import KINDS
from dispatch.patching.models.trips import REPORT, REPORT_DETAILS
from dispatch.patching.queries.trips import sees_patient
from dispatch.units import queries as roster
from dispatch.units.models import Unit
from divert.models import Need
from divert.models.policy import QUESTIONS
from divert.queries import board
from divert.queries.verdicts import needs
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.alerts.models import Channel
from portal.core.formats import clock
from portal.lists.catalog import RecordForm
from portal.region.models import Center, County, Hospital
from portal.web.edits import CONFIRM, EditForm

# Two reports this close together are probably about patients in one ambulance.
LOADED_WITHIN = timedelta(minutes=20)
# What verdict.js is told of a patient whose need isn't known. No need can have it as its code.
NO_NEED = "?"


class HospitalField(forms.ModelChoiceField):
    widget = HospitalSelect

    def __init__(self, label: str, command: bool = False, **options: Any) -> None:
        hospitals = board.hospitals().select_related("county")
        if command:
            hospitals = hospitals.filter(medical_command=True)
        options = {"label": label, "to_field_name": "slug", "empty_label": "Choose", **options}
        super().__init__(hospitals, **options)

    def label_from_instance(self, hospital: Any) -> str:
        return choice_label(hospital, "")


def destination_field(label: str) -> HospitalField:
    """Its page loads verdict.js, which shows the verdict under it."""
    return HospitalField(label, widget=HospitalSelect({"data-need": NO_NEED}))


def need_field() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(Need.objects.all(), to_field_name="code", required=False, empty_label="Not given")


def _needs() -> list[tuple[str, str]]:
    return [(code, need.name) for code, need in needs().items()]


def eta_field() -> forms.IntegerField:
    return forms.IntegerField(label="ETA (minutes)", min_value=0, max_value=600, required=False)


class DestinationForm(forms.Form):
    need = forms.ChoiceField(choices=_needs)
    county = forms.ModelChoiceField(
        County.objects.all(),
        to_field_name="slug",
        required=False,
        empty_label="County",
        widget=forms.Select({"class": "form-select", "aria-label": "County"}),
    )
    latitude = forms.FloatField(min_value=-90, max_value=90, required=False, widget=forms.HiddenInput)
    longitude = forms.FloatField(min_value=-180, max_value=180, required=False, widget=forms.HiddenInput)

    def __init__(self, query: QueryDict) -> None:
        super().__init__({"need": Need.GENERAL, **query.dict()})

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        here = data.pop("latitude", None), data.pop("longitude", None)
        return data | {"here": None if None in here else here}


def _news_since(unit: Unit, moment: datetime) -> str:
    """What the unit has done since then that may have given it another patient."""
    for follower in FOLLOWERS:
        if number := follower.call_begun_since(unit, moment):
            return f"been sent on {number}"
    since = (moment, timezone.now())
    delivered = Trip.objects.filter(Q(arrived_at__range=since) | Q(ended_at__range=since), unit=unit)
    trip = delivered.exclude(outcome=Trip.Outcome.REDIRECTED).last()
    return f"finished a trip to {trip.hospital}" if trip else ""


def as_last_sent(trip: Trip) -> dict[str, object]:
    """A patch form's initial values, for a patient whom the ED already knows of."""
    report = {name: getattr(trip, name) for name in REPORT}
    return report | {
        "unit": trip.unit_id,
        "outside_unit": "" if trip.unit_id else trip.unit_name,
        "hospital": trip.hospital.slug,
        "incident_number": trip.incident_number,
        "same_patient": trip.pk,
    }


class PatchForm(EditForm, forms.ModelForm):
    unit = forms.ModelChoiceField(Unit.objects.none(), empty_label="Choose")
    outside_unit = forms.CharField(label="Or a unit that isn't listed", max_length=40, required=False)
    need = need_field()
    hospital = destination_field("Hospital")
    kind = forms.ChoiceField(choices=KINDS, initial="notification")
    command_hospital = HospitalField("Command from another hospital", command=True, required=False, empty_label="No")
    eta_minutes = eta_field()
    incident_number = forms.CharField(max_length=40, required=False)
    same_patient = forms.IntegerField(required=False, widget=forms.HiddenInput)
    opened_at = forms.FloatField(required=False, min_value=0, max_value=2**32, widget=forms.HiddenInput)
    request_id = forms.CharField(max_length=64, required=False, initial=uuid.uuid4, widget=forms.HiddenInput)

    class Meta:
        model = Trip
        fields = REPORT

    def __init__(self, *args: Any, user: User, editing: bool = False, **kwargs: Any) -> None:
        self.editing = editing
        self.user = user
        super().__init__(*args, **kwargs)
        self.initial["opened_at"] = timezone.now().timestamp()
        if editing:
            del self.fields["opened_at"]
        if editing and self.is_bound:
            # It belongs to the page, and isn't stored with the report.
            self.initial["request_id"] = self.data.get("request_id")
        self.fields["request_id"].show_hidden_initial = False
        self._name_blank_choices()
        self._offer_units()

    def _name_blank_choices(self) -> None:
        for name in REPORT:
            field = self.fields[name]
            if isinstance(field, forms.TypedChoiceField) and not field.required:
                blank = "years" if name == "age_unit" else "Not given"
                choices = dict(cast(list[tuple[object, str]], field.choices))
                choices[""] = blank
                field.choices = list(choices.items())

    def _offer_units(self) -> None:
        field = cast(forms.ModelChoiceField, self.fields["unit"])
        field.queryset = roster.units(self.user).filter(is_active=True)
        if self.user.is_dispatcher or self.user.is_admin:
            field.required = False
        else:
            del self.fields["outside_unit"]

    @property
    def more(self) -> list[forms.BoundField]:
        names = [*REPORT_DETAILS, "command_hospital", "incident_number"]
        return [self[name] for name in names if name not in QUESTIONS]

    @property
    def questions(self) -> list[tuple[forms.BoundField, str]]:
        """Each that a time-critical need asks, or that has an answer, with the codes of the needs that ask it."""
        critical = [need for need in needs().values() if need.is_time_critical]
        askers = {name: " ".join(need.code for need in critical if name in need.asks) for name in QUESTIONS}
        return [(self[name], codes) for name, codes in askers.items() if codes or self[name].value()]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "unit" not in self.errors and not data.get("unit"):
            if not data.get("outside_unit"):
                self.add_error("unit", "Choose the unit, or type its name.")
            else:
                data["unit"] = self._listed(data["outside_unit"])
        if opened_at := data.pop("opened_at", None):
            self._check_still_current(data.get("unit"), datetime.fromtimestamp(opened_at, UTC))
        return data

    def _check_still_current(self, unit: Unit | None, opened_at: datetime) -> None:
        """A page that was left open may be about the unit's last patient."""
        if unit and (news := _news_since(unit, opened_at)):
            self._replace("opened_at", str(timezone.now().timestamp() + 0.001))
            advice = "If this report is about the patient that it has now, press Send again."
            stale = f"{unit} has {news} since this page was opened. {advice}"
            self.add_error(None, forms.ValidationError(stale, code=CONFIRM))

    def _listed(self, name: str) -> Unit | None:
        """The roster's unit that a typed name means, unless it is a unit of the dispatcher's own that isn't listed."""
        listed = list(Unit.objects.filter(name__iexact=name, is_active=True))
        centers = self.user.places(Center)
        if own := [unit for unit in listed if unit.center in centers]:
            return own[0] if len(own) == 1 else None
        if any(follower.has_unlisted_unit(center, name) for follower in FOLLOWERS for center in centers):
            return None
        return listed[0] if len(listed) == 1 else None

    def renew_request_id(self) -> None:
        self._replace("request_id", str(uuid.uuid4()))

    def _replace(self, name: str, value: str) -> None:
        """Changes a hidden field on the page that comes back."""
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data[name] = value  # type: ignore[index]


class RedirectForm(forms.Form):
    hospital = destination_field("New destination")
    eta_minutes = eta_field()
    also = forms.TypedMultipleChoiceField(
        label="Also aboard, and going too", coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, user: User, aboard: list[Trip], perhaps: list[Trip]) -> None:
        """The first of `aboard` is the trip that is being redirected."""
        super().__init__(*args)
        readable = [trip for trip in [*aboard, *perhaps] if sees_patient(user, trip)]
        judged = dict.fromkeys(trip.need_id or NO_NEED for trip in readable)
        self.fields["hospital"].widget.attrs["data-need"] = " ".join(judged or [NO_NEED])
        also = cast(forms.ChoiceField, self.fields["also"])
        also.choices = [(trip.pk, _patient_label(trip, trip in readable)) for trip in perhaps]
        also.initial = [trip.pk for trip in perhaps if abs(trip.started_at - aboard[0].started_at) < LOADED_WITHIN]
        if not perhaps:
            del self.fields["also"]


def _patient_label(trip: Trip, is_readable: bool) -> str:
    patient = trip.headline if is_readable else ""
    return f"{patient or 'A patient'}, since {clock(trip.started_at)}"


class DecisionForm(forms.ModelForm):
    hospital = HospitalField("Hospital that the patient asked for")
    destination = HospitalField("Final destination")

    class Meta:
        model = Decision
        fields = ["unit", "hospital", "physician", "destination", "against_advice", "incident_number"]
        help_texts = {"against_advice": "The patient insisted on the diverting hospital."}

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["unit"] = forms.ModelChoiceField(roster.units(user).filter(is_active=True), empty_label="Choose")


class RadioChannelForm(RecordForm):
    class Meta:
        model = RadioChannel
        fields = ["name", "center", "use", "position", "note", "kind", "hospital", "priority", "skip_for_medevac"]

    def prepare(self) -> None:
        self.offer("center", reach(self.user, Center, manager=True))
        self.fields["center"].disabled = bool(self.instance.pk)

    def clean(self) -> dict[str, Any]:
        data = super().clean() or self.cleaned_data
        same = RadioChannel.objects.filter(center=data.get("center"), name__iexact=data.get("name", ""))
        if same.exclude(pk=self.instance.pk).exists():
            self.add_error("name", "That center already has this channel.")
        return data


class TeamForm(RecordForm):
    class Meta:
        model = Team
        fields = ["name", "hospital", "need", "channel"]

    def prepare(self) -> None:
        hospitals = reach(self.user, Hospital, manager=True)
        self.offer("hospital", hospitals)
        self.offer("need", Need.objects.filter(is_time_critical=True))
        self.offer("channel", Channel.objects.filter(hospital__in=hospitals))
        self.fields["channel"].help_text = "To keep other messages off it, untick its owner's own messages there."
        self.fields["need"].help_text = "An administrator marks needs as time-critical."

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        channel = data.get("channel")
        if channel and data.get("hospital") and channel.hospital != data["hospital"]:
            self.add_error("channel", f"That channel belongs to {channel.owner}.")
        return data
