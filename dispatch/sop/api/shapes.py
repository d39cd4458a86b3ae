"""What the procedure, logbook and complaint routes take and give."""

from typing import Any

from rest_framework import serializers

from dispatch.incidents.models import Incident
from dispatch.sop import rules
from dispatch.sop.forms import WRITTEN
from dispatch.sop.models import Announcement, Complaint, LogbookEntry, ProcedureRun
from dispatch.sop.services.logbook import CONDITIONS
from dispatch.units.models import CenterSetup
from portal.region.models import Agency, Center


def slug_of(model: type[Center] | type[Agency], **options: Any) -> serializers.SlugRelatedField:
    return serializers.SlugRelatedField("slug", queryset=model.objects.all(), **options)


class Entry(serializers.Serializer):
    at = serializers.DateTimeField()
    actor = serializers.CharField(allow_null=True)
    text = serializers.CharField()


class Beginning(serializers.Serializer):
    center = slug_of(Center)
    incident = serializers.CharField(required=False, max_length=40, help_text="Its number.")
    is_drill = serializers.BooleanField(default=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if number := attrs.get("incident"):
            attrs["incident"] = Incident.objects.filter(center=attrs["center"], number=number).first()
            if attrs["incident"] is None:
                raise serializers.ValidationError({"incident": f"There is no incident {number}."})
        return attrs


class ShownOccasion(serializers.ModelSerializer):
    center = serializers.CharField(source="center.slug")
    incident = serializers.CharField(allow_null=True)
    title = serializers.CharField(source="__str__")


OCCASION = ["id", "center", "incident", "title", "is_drill", "delayed_until", "opened_at", "closed_at"]


class Start(Beginning):
    code = serializers.CharField(max_length=40)
    subject = serializers.CharField(required=False, max_length=200)


class StepField(serializers.Serializer):
    name = serializers.CharField()
    choices = serializers.ListField(child=serializers.CharField())

    def get_fields(self) -> dict[str, Any]:
        # A serializer has a `label` and a `required` of its own, which declared fields would hide.
        return super().get_fields() | {"label": serializers.CharField(), "required": serializers.BooleanField()}


class ShownStep(serializers.Serializer):
    id = serializers.CharField()
    text = serializers.CharField()
    after = serializers.ListField(child=serializers.CharField())
    asks = StepField(source="fields", many=True)


class ShownRun(ShownOccasion):
    steps = ShownStep(source="procedure.steps", many=True)
    done = serializers.ListField(child=serializers.CharField())
    entries = Entry(many=True)
    can_close = serializers.SerializerMethodField()

    class Meta:
        model = ProcedureRun
        fields = [*OCCASION, "code", "steps", "done", "entries", "can_close"]

    def get_can_close(self, run: ProcedureRun) -> bool:
        return not rules.why_still_open(run.procedure, run.done)


class DoStep(serializers.Serializer):
    step = serializers.CharField(max_length=40)
    values = serializers.DictField(child=serializers.CharField(max_length=500, allow_blank=True), required=False)


class Closing(serializers.Serializer):
    mistake = serializers.BooleanField(default=False, help_text="It was started by mistake, and no step is done.")


class NewEntry(serializers.Serializer):
    center = slug_of(Center)
    category = serializers.ChoiceField(WRITTEN, default="general")
    text = serializers.CharField(max_length=5000)
    reply_to = serializers.IntegerField(required=False, min_value=1, help_text="An entry's number.")


class ShownEntry(serializers.ModelSerializer):
    center = serializers.CharField(source="center.slug")
    reply_to = serializers.IntegerField(source="reply_to.number", allow_null=True)

    class Meta:
        model = LogbookEntry
        fields = ["center", "number", "at", "category", "author", "text", "reply_to", "digest"]


class Condition(serializers.Serializer):
    condition = serializers.ChoiceField(list(CONDITIONS))
    on = serializers.BooleanField()


class Conditions(serializers.ModelSerializer):
    class Meta:
        model = CenterSetup
        fields = list(CONDITIONS)


class ShownAnnouncement(serializers.ModelSerializer):
    days = serializers.IntegerField(min_value=1, max_value=31, default=1, write_only=True)

    class Meta:
        model = Announcement
        fields = ["text", "days", "first_day", "last_day"]
        read_only_fields = ["first_day", "last_day"]


class ShownComplaint(serializers.ModelSerializer):
    center = slug_of(Center)
    filed_for = slug_of(Agency, required=False, allow_null=True, help_text="An agency; null is the center.")
    against = slug_of(Agency, required=False, allow_null=True, help_text="An agency; null is the center.")
    incident = serializers.CharField(required=False, allow_null=True, max_length=40, help_text="Its number.")
    steps = Entry(many=True, read_only=True)

    class Meta:
        model = Complaint
        read_only_fields = ["state", "infraction", "due_at"]
        fields = [
            "id",
            "center",
            "filed_for",
            "against",
            "incident",
            "occurred_at",
            "problem",
            "officer",
            "steps",
            *read_only_fields,
        ]


LATER_STATES = [state for state in Complaint.State.values if state != Complaint.State.FILED]


class Advance(serializers.Serializer):
    step = serializers.ChoiceField(["comment", *LATER_STATES])
    note = serializers.CharField(required=False, max_length=5000)
