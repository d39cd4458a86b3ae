from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from dispatch.console import drills, queries
from dispatch.incidents.api import ShownIncident, ShownPrompt
from dispatch.sop.api.shapes import Conditions, ShownAnnouncement, ShownRun
from dispatch.sop.api.views import own_center
from dispatch.units.api import RosterUnit
from divert.api.board import HospitalStatus
from portal.api.base import ApiView, Call, found, valid
from portal.api.refusals import REFUSALS, Problem, problems


class HandedPatch(serializers.Serializer):
    unit = serializers.CharField(source="trip.unit_name")
    hospital = serializers.CharField(source="hospital.slug")
    state = serializers.CharField()
    channel = serializers.CharField(source="channel_name")


class HandedTrip(serializers.Serializer):
    unit = serializers.CharField(source="unit_name")
    hospital = serializers.CharField(source="hospital.slug")
    arrived_at = serializers.DateTimeField(allow_null=True)


class Handover(serializers.Serializer):
    conditions = Conditions(source="setup")
    incidents = ShownIncident(many=True)
    prompts = ShownPrompt(many=True)
    patches = HandedPatch(many=True)
    trips = HandedTrip(many=True)
    procedures = ShownRun(many=True)
    diverts = HospitalStatus(many=True)
    out_of_service = RosterUnit(many=True)
    announcements = ShownAnnouncement(many=True)


class Delay(serializers.Serializer):
    minutes = serializers.IntegerField(min_value=1, max_value=1440, required=False, help_text="Leave it out to cancel.")


class HandoverView(ApiView):
    """What the next shift needs to know."""

    serializer_class = Handover

    @extend_schema(responses={200: Handover, **problems(401, 404)})
    def get(self, request: Call, slug: str) -> Response:
        handover = queries.handover(request.user, own_center(request, slug), timezone.now())
        diverts = [status.as_json() for status in handover["diverts"]]
        return Response(self.get_serializer({**handover, "diverts": diverts}).data)


class PutOffDrillView(ApiView):
    """Delays or cancels a drill. `kind` is incident, procedure or mci."""

    @extend_schema(operation_id="put_off_drill", request=Delay, responses={200: Problem, **REFUSALS})
    def post(self, request: Call, kind: str, pk: int) -> Response:
        minutes = valid(Delay, request.data).get("minutes")
        drill = found(drills.supervised(request.user, kind), "drill that you supervise", pk=pk)
        drills.put_off(actor=request.user, drill=drill, minutes=minutes)
        return Response({"detail": "Delayed." if minutes else "Cancelled."})
