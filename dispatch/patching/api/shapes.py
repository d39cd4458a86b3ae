"""What the patching routes take and give."""

from functools import cached_property
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from dispatch.patching.models import Decision, Patch, Trip, TripMessage
from dispatch.patching.models.patches import KINDS
from dispatch.patching.models.trips import LONGEST_BAY, REPORT
from dispatch.patching.queries.cards import Outlook
from dispatch.patching.queries.trips import outlooks, sees_patient
from divert.models import Need
from divert.queries import board

VERDICTS = "closed, unsuited, diverting, ask or accepting."
SEX_LETTERS = {"f": "female", "m": "male", "u": ""}


def hospital_field(**options: Any) -> serializers.SlugRelatedField:
    messages: dict[str, Any] = {"does_not_exist": "There is no hospital “{value}” on the board."}
    return serializers.SlugRelatedField("slug", queryset=board.hospitals(), error_messages=messages, **options)


def need_field() -> serializers.SlugRelatedField:
    messages: dict[str, Any] = {"does_not_exist": "There is no need “{value}”."}
    return serializers.SlugRelatedField(
        "code",
        queryset=Need.objects.all(),
        error_messages=messages,
        required=False,
        allow_null=True,
        help_text="A need's code, such as stemi. With none, the verdict is for a general patient.",
    )


def eta_field() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=600, required=False, allow_null=True)


class PatchRequest(serializers.ModelSerializer):
    unit = serializers.CharField(max_length=40, help_text="Its radio name.")
    center = serializers.CharField(required=False, help_text="The unit's center, if two have a unit of that name.")
    outside = serializers.BooleanField(default=False, help_text="For a dispatcher: the unit isn't on any roster.")
    hospital = hospital_field()
    kind = serializers.ChoiceField(KINDS)
    patient_class = serializers.ChoiceField(Trip.Class.choices)
    need = need_field()
    command_hospital = hospital_field(required=False, help_text="If not the usual one for that destination.")
    eta_minutes = eta_field()
    same_patient = serializers.IntegerField(required=False, help_text="An open trip whose report this replaces.")
    request_id = serializers.CharField(max_length=64, required=False, help_text="Or an Idempotency-Key header.")

    class Meta:
        model = Trip
        fields = [
            "unit",
            "center",
            "outside",
            "hospital",
            "kind",
            "command_hospital",
            "eta_minutes",
            "request_id",
            "same_patient",
            "incident_number",
            *REPORT,
        ]

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(data.get("sex"), str):
            sex = data["sex"].lower()
            data = data | {"sex": SEX_LETTERS.get(sex, sex)}
        return super().to_internal_value(data)


class Guarded(serializers.ModelSerializer):
    """The patient's details are left out unless you are of the crew's agency, the center or the hospital."""

    def to_representation(self, instance: Trip | Patch) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if self._sees_patient(instance):
            return shown
        return {name: value for name, value in shown.items() if name not in REPORT}

    def _sees_patient(self, instance: Trip | Patch) -> bool:
        user = self.context["request"].user
        if isinstance(instance, Patch):
            return sees_patient(user, instance.trip, instance)
        return sees_patient(user, instance, None)


class ShownTrip(Guarded):
    unit = serializers.CharField(source="unit_name")
    hospital = serializers.CharField(source="hospital.slug")
    center = serializers.CharField(source="center.slug")
    complaint = serializers.CharField(required=False, allow_blank=True)
    need = need_field()
    verdict = serializers.SerializerMethodField(help_text=f"{VERDICTS} As it is now, until the patient arrives.")

    class Meta:
        model = Trip
        fields = [
            "id",
            "unit",
            "hospital",
            "center",
            "incident_number",
            "is_drill",
            "status_then",
            "started_at",
            "eta",
            "acknowledged_at",
            "bay",
            "arrived_at",
            "ended_at",
            "outcome",
            "verdict",
            *REPORT,
        ]

    @cached_property
    def _outlooks(self) -> dict[int, Outlook]:
        is_listed = isinstance(self.parent, serializers.ListSerializer)
        shown: Any = self.parent.instance if is_listed else [self.instance]
        return outlooks(shown, timezone.now())

    def get_verdict(self, trip: Trip) -> str | None:
        outlook = self._outlooks.get(trip.pk)
        return outlook.verdict.state if outlook else trip.verdict_then or None


class ShownPatch(Guarded):
    unit = serializers.CharField(source="trip.unit_name")
    hospital = serializers.CharField(source="trip.hospital.slug", help_text="The destination.")
    talks_to = serializers.CharField(source="hospital.slug", help_text="The hospital on the other end.")
    center = serializers.CharField(source="center.slug")
    channel = serializers.CharField(source="channel_name", allow_blank=True)
    state = serializers.CharField(help_text="waiting, assigned, alerted, answered or cleared.")
    eta = serializers.DateTimeField(source="trip.eta", allow_null=True)
    ignored = serializers.ListField(child=serializers.CharField(), required=False, help_text="Unknown fields sent.")

    class Meta:
        model = Patch
        fields = [
            "id",
            "trip",
            "unit",
            "hospital",
            "talks_to",
            "center",
            "kind",
            "state",
            "channel",
            "is_held",
            "eta",
            "alerts",
            "requested_at",
            "assigned_at",
            "alerted_at",
            "answered_at",
            "cleared_at",
            "ignored",
        ]

    def get_fields(self) -> dict[str, Any]:
        report = {name: field for name, field in ShownTrip().get_fields().items() if name in REPORT}
        for name, field in report.items():
            field.source = f"trip.{name}"
        return super().get_fields() | report


class PatchAction(serializers.Serializer):
    channel = serializers.CharField(required=False, max_length=50, help_text="For assign: not the next by the plan.")


class TripAction(serializers.Serializer):
    bay = serializers.CharField(
        required=False, max_length=LONGEST_BAY, help_text="For acknowledge: where to take the patient."
    )


class Message(serializers.ModelSerializer):
    class Meta:
        model = TripMessage
        fields = ["id", "at", "sender", "text"]
        read_only_fields = ["at", "sender"]


class Redirect(serializers.Serializer):
    hospital = hospital_field()
    eta_minutes = eta_field()


class DivertDecision(serializers.ModelSerializer):
    unit = serializers.CharField(max_length=40)
    hospital = hospital_field(help_text="The one that the patient asked for.")
    destination = hospital_field()

    class Meta:
        model = Decision
        fields = [
            "id",
            "at",
            "unit",
            "hospital",
            "status_then",
            "physician",
            "destination",
            "against_advice",
            "incident_number",
        ]
        read_only_fields = ["at", "status_then"]


class Destination(serializers.Serializer):
    slug = serializers.CharField(source="status.hospital.slug")
    name = serializers.CharField(source="status.hospital.name")
    phone = serializers.CharField(source="status.hospital.phone", allow_blank=True)
    miles = serializers.FloatField(allow_null=True, help_text="In a straight line.")
    is_approximate = serializers.BooleanField(
        source="status.hospital.is_approximate", help_text="It is placed only by its ZIP code."
    )
    verdict = serializers.CharField(source="verdict.state", help_text=VERDICTS)
    why = serializers.ListField(source="verdict.why", child=serializers.CharField())
    call = serializers.CharField(source="call.slug", allow_null=True, help_text="Whose medical command to call.")
    directions = serializers.URLField()
