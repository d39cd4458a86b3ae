"""Requests for approval, and forcing a hospital open."""

from collections.abc import Sequence

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from divert.api.board import HospitalStatus
from divert.api.status import ChangedDivert, Ending, ShownRequest, changed_divert, hospital_to_change
from divert.models import DivertRequest
from divert.queries import authority, board
from divert.services import authority as services
from portal.api.base import ApiView, Call, found, valid
from portal.api.lists import ListView
from portal.api.refusals import REFUSALS
from portal.region.models import Hospital


class Approval(serializers.Serializer):
    request_id = serializers.IntegerField(
        required=False, help_text="With this, a later request isn't answered instead."
    )


class Refusal(Approval):
    reason = serializers.CharField(required=False, allow_blank=True, max_length=500, help_text="Never public.")


class OrderToOpen(serializers.Serializer):
    minutes = serializers.IntegerField(min_value=1, max_value=services.MOST_MINUTES_FORCED_OPEN)
    reason = serializers.CharField(required=False, allow_blank=True, max_length=500, help_text="Never public.")


def _hospital(request: Call, slug: str) -> Hospital:
    services.require_authority(request.user)
    return found(Hospital.objects, "hospital", slug=slug)


class WaitingView(ListView):
    """The requests that await approval: every hospital's for an authority, or else your own."""

    serializer_class = ShownRequest
    # Naming the model keeps the schema's generator from running the query to learn it.
    queryset = DivertRequest.objects.none()

    def get_queryset(self) -> Sequence[DivertRequest]:  # type: ignore[override]
        user = self.request.user
        waiting = authority.waiting(timezone.now())
        return [each for each in waiting if authority.is_authority(user) or each.hospital in user.places()]


class ApproveView(ApiView):
    """Starts the divert that was requested. If none is waiting, or a rule now bars it, the reply is 409."""

    @extend_schema(request=Approval, responses={200: ChangedDivert, **REFUSALS})
    def post(self, request: Call, slug: str, type: str) -> Response:
        hospital = _hospital(request, slug)
        divert = services.approve(actor=request.user, hospital=hospital, type=type, **valid(Approval, request.data))
        return Response(changed_divert(divert))


class RefuseView(ApiView):
    """Refuses a request, and tells the hospital."""

    @extend_schema(request=Refusal, responses={200: ShownRequest, **REFUSALS})
    def post(self, request: Call, slug: str, type: str) -> Response:
        hospital = _hospital(request, slug)
        refused = services.refuse(actor=request.user, hospital=hospital, type=type, **valid(Refusal, request.data))
        return Response(ShownRequest(refused).data)


class WithdrawView(ApiView):
    """Takes back the hospital's own request."""

    @extend_schema(request=Ending, responses={200: ShownRequest, **REFUSALS})
    def post(self, request: Call, slug: str, type: str) -> Response:
        hospital = hospital_to_change(request, slug)
        withdrawn = services.withdraw(actor=request.user, hospital=hospital, type=type, **valid(Ending, request.data))
        return Response(ShownRequest(withdrawn).data)


class ForceOpenView(ApiView):
    """Ends and bars the hospital's diverts that matter to crews, for a time. A closure stands."""

    @extend_schema(request=OrderToOpen, responses={200: HospitalStatus, **REFUSALS})
    def post(self, request: Call, slug: str) -> Response:
        hospital = _hospital(request, slug)
        services.force_open(actor=request.user, hospital=hospital, **valid(OrderToOpen, request.data))
        return Response(board.status(hospital, timezone.now()).as_json())


class ReleaseView(ApiView):
    """Lets a hospital that was forced open go on divert again."""

    @extend_schema(request=None, responses={200: HospitalStatus, **REFUSALS})
    def post(self, request: Call, slug: str) -> Response:
        hospital = _hospital(request, slug)
        services.release(actor=request.user, hospital=hospital)
        return Response(board.status(hospital, timezone.now()).as_json())
