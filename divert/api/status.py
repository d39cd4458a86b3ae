from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from divert.api.board import PublicDivert
from divert.models import Divert
from divert.queries import board
from divert.services import status
from portal.accounts.access import require
from portal.api.base import Call, found, valid
from portal.api.problems import REFUSALS
from portal.core.formats import iso
from portal.region.models import Hospital


class Ending(serializers.Serializer):
    phoned_in_by = serializers.CharField(required=False, max_length=150, help_text="Required of a backup center.")


class Renewal(Ending):
    minutes = serializers.IntegerField(required=False, min_value=1, help_text="A time shorter than the limit.")


class Declaration(Renewal):
    type = serializers.CharField(max_length=40, help_text="The type's code, such as ed.")
    mode = serializers.ChoiceField(
        ["replace", "add"], default="replace", help_text="Whether the hospital's other diverts end."
    )
    reason = serializers.CharField(required=False, allow_blank=True, max_length=500, help_text="Never public.")
    authorized_by = serializers.CharField(required=False, allow_blank=True, max_length=150, help_text="Never public.")


class ChangedDivert(PublicDivert):
    hospital = serializers.CharField()
    renewals = serializers.IntegerField()
    ended_at = serializers.DateTimeField(allow_null=True)


def _reply(divert: Divert, code: int = 200) -> Response:
    ended_at = iso(divert.ends_at) if divert.outcome else None
    more = {"hospital": divert.hospital.slug, "renewals": divert.renewals, "ended_at": ended_at}
    return Response(board.divert_json(divert) | more, code)


def _who(request: Call, slug: str) -> dict[str, Any]:
    hospital = found(Hospital.objects, "hospital", slug=slug)
    if not board.acts_as_backup(request.user, hospital):
        require(request.user, hospital)
    return {"actor": request.user, "hospital": hospital}


class DeclareView(APIView):
    @extend_schema(request=Declaration, responses={201: ChangedDivert, 200: ChangedDivert, **REFUSALS})
    def post(self, request: Call, slug: str) -> Response:
        """Puts a hospital on divert (201). Declaring a type that is already active renews it (200)."""
        divert = status.declare(**_who(request, slug), **valid(Declaration, request.data))
        return _reply(divert, 200 if divert.renewals else 201)


class RenewView(APIView):
    @extend_schema(request=Renewal, responses={200: ChangedDivert, **REFUSALS})
    def post(self, request: Call, slug: str, type: str) -> Response:
        """Restarts an active divert's time from now. An expired one is refused (409): declare it anew."""
        return _reply(status.renew(**_who(request, slug), type=type, **valid(Renewal, request.data)))


class EndView(APIView):
    @extend_schema(request=Ending, responses={200: ChangedDivert, **REFUSALS})
    def post(self, request: Call, slug: str, type: str) -> Response:
        """Ends an active divert now."""
        return _reply(status.end(**_who(request, slug), type=type, **valid(Ending, request.data)))
