from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from divert.models import Capacity
from divert.queries import board
from divert.services import capacity
from portal.accounts.access import require
from portal.api.base import ApiView, Call, found, valid
from portal.api.lists import ListView
from portal.api.refusals import problems
from portal.region.models import Hospital


class PostedCapacity(serializers.ModelSerializer):
    hospital = serializers.CharField(source="hospital.slug", read_only=True)
    at = serializers.DateTimeField(read_only=True)
    free_beds = serializers.IntegerField(min_value=0, max_value=999, required=False, allow_null=True)
    waiting = serializers.IntegerField(min_value=0, max_value=999, required=False, allow_null=True)

    class Meta:
        model = Capacity
        fields = ["hospital", "at", "free_beds", "waiting", "notice"]


class CapacitiesView(ListView):
    """What each hospital last posted about its ED, and when."""

    serializer_class = PostedCapacity
    # Naming the model keeps the schema's generator from running the query to learn it.
    queryset = Capacity.objects.none()

    def get_queryset(self) -> list[Capacity]:  # type: ignore[override]
        return board.capacities(board.hospitals())


class PostCapacityView(ApiView):
    """Replaces what the hospital last posted. An empty body clears it."""

    serializer_class = PostedCapacity

    @extend_schema(request=PostedCapacity, responses={201: PostedCapacity, **problems(400, 401, 403, 404)})
    def post(self, request: Call, slug: str) -> Response:
        hospital = found(Hospital.objects, "hospital", slug=slug)
        require(request.user, hospital)
        body = valid(PostedCapacity, request.data)
        posted = capacity.post(actor=request.user, hospital=hospital, **body)
        return Response(self.get_serializer(posted).data, 201)
