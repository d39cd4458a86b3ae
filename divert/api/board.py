"""The public board, as JSON and as a stream."""

import hashlib
import json
from datetime import datetime, timedelta

from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from divert import have
from divert.models.overload import Routing
from divert.queries import board
from portal.api.base import ApiView
from portal.core.formats import iso
from portal.live import events
from portal.web.posted import parameter


class PublicDivert(serializers.Serializer):
    type = serializers.CharField(help_text="The type's code, such as ed.")
    name = serializers.CharField()
    matters_to_crews = serializers.BooleanField()
    covers = serializers.ListField(child=serializers.CharField(), help_text="The needs that it turns away.")
    closes = serializers.BooleanField(help_text="It turns away every patient, whatever `covers` says.")
    started_at = serializers.DateTimeField()
    expires_at = serializers.DateTimeField(help_text="The divert is over at this instant unless it is renewed.")


class AreaOverload(serializers.Serializer):
    area = serializers.CharField()
    routing = serializers.ChoiceField(Routing.values)
    started_at = serializers.DateTimeField()
    ends_at = serializers.DateTimeField()


class HospitalStatus(serializers.Serializer):
    slug = serializers.CharField()
    name = serializers.CharField()
    county = serializers.CharField(allow_null=True)
    division = serializers.CharField(allow_null=True)
    trauma_center = serializers.BooleanField()
    capabilities = serializers.DictField(
        child=serializers.CharField(allow_blank=True), help_text="Each one's code, and its level if it has one."
    )
    diverts = PublicDivert(many=True, help_text="Empty when the hospital is open.")
    closed = serializers.BooleanField(help_text="A divert closes it to every patient.")
    forced_open_until = serializers.DateTimeField(allow_null=True)
    must_accept = serializers.BooleanField(help_text="In an area overload it must accept patients despite ED divert.")
    overload = AreaOverload(allow_null=True)


class Board(serializers.Serializer):
    as_of = serializers.DateTimeField()
    hospitals = HospitalStatus(many=True)


class PublicView(ApiView):
    authentication_classes = []
    permission_classes = []


def _share(response: HttpResponse, statuses: list[board.Status], now: datetime) -> HttpResponse:
    """Lets any site read a reply, and the gateway reuse it for a second or until the board changes."""
    events.shared_until(response, board.next_change(statuses, now, now + timedelta(seconds=1)))
    response["Access-Control-Allow-Origin"] = "*"
    return response


class BoardView(PublicView):
    """Every hospital's status now. Send the ETag back in If-None-Match to get a 304 until it changes."""

    filters = ["county", "division"]

    @extend_schema(
        parameters=[OpenApiParameter(name, description=f"A {name}'s slug.") for name in filters],
        responses={200: Board, 304: None},
    )
    def get(self, request: Request) -> HttpResponse:
        now = timezone.now()
        chosen = {name: parameter(request, name) for name in self.filters}
        statuses = board.statuses(board.hospitals(**chosen), now)
        # The hospitals are encoded apart from the time, since the ETag is theirs alone.
        hospitals = json.dumps([status.as_json() for status in statuses], separators=(",", ":"))
        digest = hashlib.sha256(hospitals.encode()).hexdigest()[:24]
        response = HttpResponse(f'{{"as_of":"{iso(now)}","hospitals":{hospitals}}}', "application/json")
        response["ETag"] = f'W/"{digest}"'
        response["Cache-Control"] = "no-cache"
        return _share(response, statuses, now)


class StreamView(PublicView):
    """Server-sent events. `board` comes first, with the same data as the board route. Each `change` holds
    one hospital's whole entry, with its slug. A `heartbeat` comes every 10 seconds: after 25 silent
    seconds, treat your data as old and reconnect. The stream also ends when the list of hospitals changes.
    """

    @extend_schema(responses={(200, "text/event-stream"): str})
    def get(self, request: Request) -> HttpResponse:
        now = timezone.now()
        statuses = board.statuses(board.hospitals(), now)
        opening = events.event("board", {"as_of": iso(now), "hospitals": [status.as_json() for status in statuses]})
        return _share(events.stream(opening, ["board"]), statuses, now)


class HaveView(PublicView):
    """The board as EDXL-HAVE 1.0, which can't be empty: with no hospitals the reply is 204."""

    @extend_schema(responses={(200, "application/xml"): str, 204: None})
    def get(self, request: Request) -> HttpResponse:
        now = timezone.now()
        statuses = board.statuses(board.hospitals(), now)
        if not statuses:
            return _share(HttpResponse(status=204), statuses, now)
        return _share(HttpResponse(have.document(statuses, now), "application/xml"), statuses, now)
