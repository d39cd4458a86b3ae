from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from divert.models import Capacity
from divert.queries import board
from divert.services import capacity
from portal.accounts.access import require
from portal.api.base import Call, found, valid
from portal.api.lists import Listing
from portal.api.problems import problems
from portal.region.models import Hospital


class PostedCapacity(serializers.ModelSerializer):
    hospital = serializers.CharField(source="hospital.slug", read_only=True)
    at = serializers.DateTimeField(read_only=True)
    free_beds = serializers.IntegerField(min_value=0, max_value=999, required=False, allow_null=True)
    waiting = serializers.IntegerField(min_value=0, max_value=999, required=False, allow_null=True)

    class Meta:
        model = Capacity
        fields = ["hospital", "at", "free_beds", "waiting", "notice"]


class CapacitiesView(Listing):
    """What each hospital last posted about its ED, and when."""

    serializer_class = PostedCapacity

    def records(self, request: Call) -> list[Capacity]:
        return board.capacities(board.hospitals())


class PostCapacityView(APIView):
    @extend_schema(request=PostedCapacity, responses={201: PostedCapacity, **problems(400, 401, 403, 404)})
    def post(self, request: Call, slug: str) -> Response:
        """Replaces what the hospital last posted. An empty body clears it."""
        hospital = found(Hospital.objects, "hospital", slug=slug)
        require(request.user, hospital)
        posted = capacity.post(actor=request.user, hospital=hospital, **valid(PostedCapacity, request.data))
        return Response(PostedCapacity(posted).data, 201)
