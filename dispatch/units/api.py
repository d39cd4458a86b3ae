from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from dispatch.units import queries, services
from dispatch.units.models import Unit
from portal.api.base import ApiView, Call, found, valid
from portal.api.lists import ListView
from portal.api.refusals import problems


class RosterUnit(serializers.ModelSerializer):
    center = serializers.CharField(source="center.slug")
    agency = serializers.CharField(source="agency.slug", allow_null=True)
    station = serializers.CharField(source="station.name", allow_null=True)

    class Meta:
        model = Unit
        fields = ["id", "name", "level", "apparatus", "center", "agency", "station", "in_service"]


class Service(serializers.Serializer):
    in_service = serializers.BooleanField()
    reason = serializers.CharField(required=False, max_length=200, help_text="Required to go out of service.")
    code = serializers.CharField(required=False, max_length=10, help_text="The profile's code, which sets both.")
    asked_by = serializers.CharField(required=False, max_length=150)
    location = serializers.CharField(required=False, max_length=200)
    hours = serializers.IntegerField(required=False, min_value=1, max_value=999)


class UnitsView(ListView):
    """The units of your agencies and centers."""

    serializer_class = RosterUnit

    def get_queryset(self) -> QuerySet[Unit]:
        return queries.units(self.request.user).filter(is_active=True)


class ServiceView(ApiView):
    """Takes a unit out of service, or puts it back."""

    serializer_class = RosterUnit

    @extend_schema(request=Service, responses={200: RosterUnit, **problems(400, 401, 404)})
    def post(self, request: Call, pk: int) -> Response:
        unit = found(queries.units(request.user), "unit", pk=pk)
        body = valid(Service, request.data)
        services.set_service(actor=request.user, unit=unit, **body)
        return Response(self.get_serializer(unit).data)
