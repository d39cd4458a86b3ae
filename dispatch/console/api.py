from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.console import drills, queries
from dispatch.incidents.api import ShownIncident, ShownPrompt
from dispatch.sop.api.shapes import (
    Conditions,
    ShownAnnouncement,
    ShownRun,
)
from dispatch.sop.api.views import own_center
from dispatch.units.api import RosterUnit
from divert.api.board import HospitalStatus
from portal.api.base import Call, found, posts
from portal.api.problems import Problem, problems


class Handover(serializers.Serializer):
    conditions = Conditions(source="setup")
    incidents = ShownIncident(many=True)
    prompts = ShownPrompt(many=True)
    procedures = ShownRun(many=True)
    diverts = HospitalStatus(many=True)
    out_of_service = RosterUnit(many=True)
    announcements = ShownAnnouncement(many=True)


class HandoverView(APIView):
    @extend_schema(responses={200: Handover, **problems(401, 404)})
    def get(self, request: Call, slug: str) -> Response:
        """What the next shift needs to know."""
        state = queries.handover(request.user, own_center(request, slug), timezone.now())
        return Response(Handover(state | {"diverts": [status.as_json() for status in state["diverts"]]}).data)


class Delay(serializers.Serializer):
    minutes = serializers.IntegerField(min_value=1, max_value=1440, required=False, help_text="Leave it out to cancel.")


@posts(Delay, Problem)
def put_off_drill(request: Call, kind: str, pk: int, data: dict[str, Any]) -> dict[str, str]:
    """Delays or cancels a drill. `kind` is incident, procedure or mci."""
    drills.put_off(
        actor=request.user,
        drill=found(drills.supervised(request.user, kind), "drill that you supervise", pk=pk),
        **data,
    )
    return {"detail": "Delayed." if data else "Cancelled."}
