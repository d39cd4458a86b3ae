"""The public board, as JSON and as a stream."""

import hashlib
import json
from datetime import datetime, timedelta

from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from divert import have
from divert.models.overload import Routing
from divert.queries import board
from portal.core.formats import iso
from portal.live import events
from portal.web.posted import parameter


class PublicDivert(serializers.Serializer):
    type = serializers.CharField(help_text="The type's code, such as ed.")
    name = serializers.CharField()
    matters_to_crews = serializers.BooleanField()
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
    diverts = PublicDivert(many=True, help_text="Empty when the hospital is open.")
    must_accept = serializers.BooleanField(help_text="In an area overload it must accept patients despite ED divert.")
    overload = AreaOverload(allow_null=True)


class Board(serializers.Serializer):
    as_of = serializers.DateTimeField()
    hospitals = HospitalStatus(many=True)


class PublicView(APIView):
    authentication_classes = []
    permission_classes = []


def _share(response: HttpResponse, shown: list[board.Status], now: datetime) -> HttpResponse:
    events.shared_until(response, board.next_change(shown, now, now + timedelta(seconds=1)))
    response["Access-Control-Allow-Origin"] = "*"
    return response


class BoardView(PublicView):
    @extend_schema(
        parameters=[OpenApiParameter(name, description=f"A {name}'s slug.") for name in ("county", "division")],
        responses={200: Board, 304: None},
    )
    def get(self, request: Request) -> HttpResponse:
        """Every hospital's status now. Send the ETag back in If-None-Match to get a 304 until it changes."""
        now = timezone.now()
        chosen = {name: parameter(request, name) for name in ("county", "division")}
        shown = board.statuses(board.hospitals(**chosen), now)
        hospitals = json.dumps([status.as_json() for status in shown], separators=(",", ":"))
        response = HttpResponse(f'{{"as_of":"{iso(now)}","hospitals":{hospitals}}}', "application/json")
        response["ETag"] = f'W/"{hashlib.sha256(hospitals.encode()).hexdigest()[:24]}"'
        response["Cache-Control"] = "no-cache"
        return _share(response, shown, now)


class StreamView(PublicView):
    @extend_schema(responses={(200, "text/event-stream"): str})
    def get(self, request: Request) -> HttpResponse:
        """Server-sent events. `board` comes first, with the same data as the board route. Each `change` holds
        one hospital's whole entry, with its slug. A `heartbeat` comes every 10 seconds: after 25 silent
        seconds, treat your data as old and reconnect. The stream also ends when the list of hospitals changes.
        """
        now = timezone.now()
        shown = board.statuses(board.hospitals(), now)
        opening = events.event("board", {"as_of": iso(now), "hospitals": [status.as_json() for status in shown]})
        return _share(events.stream(opening, ["board"]), shown, now)


class HaveView(PublicView):
    @extend_schema(responses={(200, "application/xml"): str, 204: None})
    def get(self, request: Request) -> HttpResponse:
        """The board as EDXL-HAVE 1.0, which can't be empty: with no hospitals the reply is 204."""
        now = timezone.now()
        shown = board.statuses(board.hospitals(), now)
        response = HttpResponse(have.document(shown, now), "application/xml") if shown else HttpResponse(status=204)
        return _share(response, shown, now)
