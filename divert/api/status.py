from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from divert.api.board import PublicDivert
from divert.models import Divert, DivertRequest
from divert.queries import authority
from divert.queries.status import divert_json
from divert.services import status
from portal.api.base import ApiView, Call, found, valid
from portal.api.refusals import REFUSALS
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
    reason = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=500,
        help_text="Never public. A type may require one from its list.",
    )
    authorized_by = serializers.CharField(required=False, allow_blank=True, max_length=150, help_text="Never public.")
    impose = serializers.BooleanField(required=False, help_text="For an administrator: the hospital didn't ask for it.")


class ChangedDivert(PublicDivert):
    hospital = serializers.CharField()
    renewals = serializers.IntegerField()
    ended_at = serializers.DateTimeField(allow_null=True)


class ShownRequest(serializers.ModelSerializer):
    hospital = serializers.CharField(source="hospital.slug")
    type = serializers.CharField(source="type.code")
    outcome = serializers.CharField(allow_blank=True, help_text="Empty while it waits; else refused or withdrawn.")

    class Meta:
        model = DivertRequest
        fields = ["id", "hospital", "type", "mode", "minutes", "reason", "requested_at", "ends_at", "outcome"]
        extra_kwargs = {"ends_at": {"help_text": "When it lapses, or when it was answered."}}


def changed_divert(divert: Divert) -> dict[str, object]:
    return {
        **divert_json(divert),
        "hospital": divert.hospital.slug,
        "renewals": divert.renewals,
        "ended_at": iso(divert.ends_at) if divert.outcome else None,
    }


def hospital_to_change(request: Call, slug: str) -> Hospital:
    hospital = found(Hospital.objects, "hospital", slug=slug)
    authority.require_may_change(request.user, hospital)
    return hospital


class DeclareView(ApiView):
    """Puts a hospital on divert (201). Declaring a type that is already active renews it (200). A type that needs
    approval is only requested (202), unless you are an authority. A cap may make the divert shorter than you asked."""

    @extend_schema(
        request=Declaration, responses={201: ChangedDivert, 200: ChangedDivert, 202: ShownRequest, **REFUSALS}
    )
    def post(self, request: Call, slug: str) -> Response:
        hospital = hospital_to_change(request, slug)
        body = valid(Declaration, request.data)
        divert = status.declare(actor=request.user, hospital=hospital, **body)
        if isinstance(divert, DivertRequest):
            return Response(ShownRequest(divert).data, 202)
        return Response(changed_divert(divert), 200 if divert.renewals else 201)


class RenewView(ApiView):
    """Restarts an active divert's time from now. An expired one is refused (409): declare it anew."""

    @extend_schema(request=Renewal, responses={200: ChangedDivert, **REFUSALS})
    def post(self, request: Call, slug: str, type: str) -> Response:
        hospital = hospital_to_change(request, slug)
        body = valid(Renewal, request.data)
        divert = status.renew(actor=request.user, hospital=hospital, type=type, **body)
        return Response(changed_divert(divert))


class EndView(ApiView):
    """Ends an active divert now."""

    @extend_schema(request=Ending, responses={200: ChangedDivert, **REFUSALS})
    def post(self, request: Call, slug: str, type: str) -> Response:
        hospital = hospital_to_change(request, slug)
        body = valid(Ending, request.data)
        divert = status.end(actor=request.user, hospital=hospital, type=type, **body)
        return Response(changed_divert(divert))
