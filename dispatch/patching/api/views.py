from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.response import Response
from rest_framework.views import APIView

from dispatch.patching.api import shapes
from dispatch.patching.forms import DestinationForm
from dispatch.patching.models import Decision, Patch, Trip
from dispatch.patching.queries import trips as queries
from dispatch.patching.queries.destinations import destinations
from dispatch.patching.rules.destinations import NEEDS
from dispatch.patching.services import patches, trips
from dispatch.units import queries as roster
from portal.api.base import Call, cleaned, found, valid
from portal.api.lists import Listing
from portal.api.problems import REFUSALS


def one_of(actions: Any) -> list[OpenApiParameter]:
    return [OpenApiParameter("action", location="path", enum=list(actions))]


class DestinationsView(Listing):
    """Hospitals nearest first, and whether each is accepting a patient with this need."""

    authentication_classes = []
    permission_classes = []
    serializer_class = shapes.Destination
    parameters = [
        OpenApiParameter("need", enum=list(NEEDS)),
        OpenApiParameter("county", description="A county's slug."),
        *(OpenApiParameter(name, float) for name in ("latitude", "longitude")),
    ]

    def records(self, request: Call) -> Any:
        return destinations(**cleaned(DestinationForm(request.query_params)), now=timezone.now())


class PatchesView(Listing):
    """Open patches, in queue order."""

    serializer_class = shapes.ShownPatch

    def records(self, request: Call) -> QuerySet[Patch]:
        return queries.patches(request.user).filter(cleared_at=None)

    @extend_schema(request=shapes.PatchRequest, responses={201: shapes.ShownPatch, 200: shapes.ShownPatch, **REFUSALS})
    def post(self, request: Call) -> Response:
        """Asks for a patch (201). The same `request_id`, or with none the same report within ten minutes, gives the
        same patch (200), and a new ETA in it is kept. A `request_id` reused for other details is refused (409).
        Unknown fields aren't stored, and don't hold the request up."""
        if not roster.in_ems(request.user):
            raise PermissionDenied("Only a crew or a dispatcher can ask for a patch.")
        asked = shapes.PatchRequest(data=request.data)
        asked.is_valid(raise_exception=True)
        data = {"request_id": request.headers.get("Idempotency-Key", "")[:64], **asked.validated_data}
        name, center, outside = data.pop("unit"), data.pop("center", ""), data.pop("outside")
        unit = None if outside else roster.named(request.user, name, center)
        patch, is_new = patches.request(actor=request.user, unit=unit, outside_unit=name, **data)
        ignored = sorted(set(request.data) - set(asked.fields))
        return Response({**self.get_serializer(patch).data, "ignored": ignored}, 201 if is_new else 200)


class PatchActionView(APIView):
    @extend_schema(
        operation_id="patches_act",
        parameters=one_of(patches.ACTIONS),
        request=shapes.PatchAction,
        responses={200: shapes.ShownPatch, **REFUSALS},
    )
    def post(self, request: Call, pk: int, action: str) -> Response:
        """Works a patch. Alerting again is a re-alert. With no channel free, assign is refused (409)."""
        patch = found(queries.patches(request.user), "patch", pk=pk)
        patch = patches.act(actor=request.user, patch=patch, action=action, **valid(shapes.PatchAction, request.data))
        return Response(shapes.ShownPatch(patch, context={"request": request}).data)


class TripsView(Listing):
    """Patients who are inbound or waiting to offload, by ETA."""

    serializer_class = shapes.ShownTrip

    def records(self, request: Call) -> QuerySet[Trip]:
        return queries.trips(request.user).filter(outcome="")


class TripActionView(APIView):
    @extend_schema(parameters=one_of(patches.TRIP_ACTIONS), request=None, responses={200: shapes.ShownTrip, **REFUSALS})
    def post(self, request: Call, pk: int, action: str) -> Response:
        """Marks a step of a trip. `command` asks for a medical command patch about the same patient."""
        trip = found(queries.trips(request.user), "trip", pk=pk)
        patches.act_on_trip(actor=request.user, trip=trip, action=action)
        trip.refresh_from_db()
        return Response(shapes.ShownTrip(trip, context={"request": request}).data)


class RedirectView(APIView):
    @extend_schema(request=shapes.Redirect, responses={201: shapes.ShownTrip, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        """Ends this trip and begins one to another hospital, with the same report."""
        trip = found(queries.trips(request.user), "trip", pk=pk)
        trip = patches.redirect(actor=request.user, trip=trip, **valid(shapes.Redirect, request.data))
        return Response(shapes.ShownTrip(trip, context={"request": request}).data, 201)


class DecisionsView(Listing):
    """Divert decisions, newest first."""

    serializer_class = shapes.DivertDecision

    def records(self, request: Call) -> QuerySet[Decision]:
        return queries.decisions(request.user)

    @extend_schema(responses={201: shapes.DivertDecision, **REFUSALS})
    def post(self, request: Call) -> Response:
        """Records a divert decision, with the hospital's status now."""
        data = valid(shapes.DivertDecision, request.data)
        decision = trips.record_decision(actor=request.user, unit=roster.named(request.user, data.pop("unit")), **data)
        return Response(self.get_serializer(decision).data, 201)
