from collections.abc import Iterable, Sequence

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.response import Response

from dispatch.patching.api import shapes
from dispatch.patching.forms import DestinationForm
from dispatch.patching.models import Decision, Patch, Trip, TripMessage
from dispatch.patching.queries import trips as queries
from dispatch.patching.queries.destinations import destinations
from dispatch.patching.services import messages, patches, trips
from dispatch.units import queries as roster
from portal.api.base import ApiView, Call, cleaned, found, valid
from portal.api.filters import filters_of
from portal.api.lists import ListView
from portal.api.refusals import REFUSALS
from portal.region.models import Hospital


def one_of(actions: Iterable[str]) -> list[OpenApiParameter]:
    return [OpenApiParameter("action", location="path", enum=list(actions))]


@extend_schema(
    methods=["GET"],
    parameters=filters_of(
        DestinationForm,
        need="What the patient needs. The default is general.",
        county="A county's slug.",
        latitude="Where the unit is. It counts only with a longitude.",
        longitude="Where the unit is. It counts only with a latitude.",
    ),
)
class DestinationsView(ListView):
    """Hospitals nearest first, and whether each is accepting a patient with this need."""

    authentication_classes = []
    permission_classes = []
    serializer_class = shapes.Destination
    # Naming the model keeps the schema's generator from running the query to learn it.
    queryset = Hospital.objects.none()

    def get_queryset(self) -> Sequence[object]:  # type: ignore[override]
        chosen = cleaned(DestinationForm(self.request.query_params))
        return destinations(**chosen, now=timezone.now())


class PatchesView(ListView):
    """Open patches, in queue order."""

    serializer_class = shapes.ShownPatch

    def get_queryset(self) -> QuerySet[Patch]:
        return queries.patches(self.request.user).filter(cleared_at=None)

    @extend_schema(request=shapes.PatchRequest, responses={201: shapes.ShownPatch, 200: shapes.ShownPatch, **REFUSALS})
    def post(self, request: Call) -> Response:
        """Asks for a patch (201). The same `request_id`, or with none the same report within ten minutes, gives the
        same patch (200), and a new ETA in it is kept. A `request_id` reused for other details is refused (409).
        Unknown fields aren't stored, and don't hold the request up."""
        if not roster.in_ems(request.user):
            raise PermissionDenied("Only a crew or a dispatcher can ask for a patch.")
        checked = shapes.PatchRequest(data=request.data)
        checked.is_valid(raise_exception=True)
        body = dict(checked.validated_data)
        body.setdefault("request_id", request.headers.get("Idempotency-Key", "")[:64])
        unit_name = body.pop("unit")
        center = body.pop("center", "")
        is_outside = body.pop("outside")
        unit = None if is_outside else roster.named(request.user, unit_name, center)
        patch, is_new = patches.request(actor=request.user, unit=unit, outside_unit=unit_name, **body)
        ignored = sorted(set(request.data) - set(checked.fields))
        return Response({**self.get_serializer(patch).data, "ignored": ignored}, 201 if is_new else 200)


class PatchActionView(ApiView):
    """Works a patch. Alerting again is a re-alert. With no channel free, assign is refused (409)."""

    serializer_class = shapes.ShownPatch

    @extend_schema(
        operation_id="patches_act",
        parameters=one_of(patches.ACTIONS),
        request=shapes.PatchAction,
        responses={200: shapes.ShownPatch, **REFUSALS},
    )
    def post(self, request: Call, pk: int, action: str) -> Response:
        patch = found(queries.patches(request.user), "patch", pk=pk)
        body = valid(shapes.PatchAction, request.data)
        patch = patches.act(actor=request.user, patch=patch, action=action, **body)
        return Response(self.get_serializer(patch).data)


class TripsView(ListView):
    """Patients who are inbound or waiting to offload, by ETA."""

    serializer_class = shapes.ShownTrip

    def get_queryset(self) -> QuerySet[Trip]:
        return queries.trips(self.request.user).filter(outcome="")


class TripActionView(ApiView):
    """Marks a step of a trip. `command` asks for a medical command patch about the same patient."""

    serializer_class = shapes.ShownTrip

    @extend_schema(
        parameters=one_of(patches.TRIP_ACTIONS),
        request=shapes.TripAction,
        responses={200: shapes.ShownTrip, **REFUSALS},
    )
    def post(self, request: Call, pk: int, action: str) -> Response:
        trip = found(queries.trips(request.user), "trip", pk=pk)
        # This route has always passed over a body that it doesn't know.
        body = shapes.TripAction(data=request.data if action == "acknowledge" else {})
        body.is_valid(raise_exception=True)
        patches.act_on_trip(actor=request.user, trip=trip, action=action, **body.validated_data)
        trip.refresh_from_db()
        return Response(self.get_serializer(trip).data)


class MessagesView(ListView):
    """What the crew and the ED have said about a trip, oldest first. These are the patient's details."""

    serializer_class = shapes.Message
    # Naming the model keeps the schema's generator from running the query to learn it.
    queryset = TripMessage.objects.none()

    def get_queryset(self) -> QuerySet[TripMessage]:
        trip = found(queries.trips(self.request.user), "trip", pk=self.kwargs["pk"])
        if not queries.sees_patient(self.request.user, trip):
            raise PermissionDenied("This patient's details aren't for you.")
        return trip.messages.all()

    @extend_schema(request=shapes.Message, responses={201: shapes.Message, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        """Sends a message. The same one again within 20 seconds isn't sent twice."""
        trip = found(queries.trips(request.user), "trip", pk=pk)
        message = messages.send(actor=request.user, trip=trip, **valid(shapes.Message, request.data))
        return Response(self.get_serializer(message).data, 201)


class RedirectView(ApiView):
    """Ends this trip and begins one to another hospital, with the same report."""

    serializer_class = shapes.ShownTrip

    @extend_schema(request=shapes.Redirect, responses={201: shapes.ShownTrip, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        trip = found(queries.trips(request.user), "trip", pk=pk)
        body = valid(shapes.Redirect, request.data)
        new_trip = patches.redirect(actor=request.user, trip=trip, **body)
        return Response(self.get_serializer(new_trip).data, 201)


class DecisionsView(ListView):
    """Divert decisions, newest first."""

    serializer_class = shapes.DivertDecision

    def get_queryset(self) -> QuerySet[Decision]:
        return queries.decisions(self.request.user)

    @extend_schema(responses={201: shapes.DivertDecision, **REFUSALS})
    def post(self, request: Call) -> Response:
        """Records a divert decision, with the hospital's status now."""
        body = valid(shapes.DivertDecision, request.data)
        unit = roster.named(request.user, body.pop("unit"))
        decision = trips.record_decision(actor=request.user, unit=unit, **body)
        return Response(self.get_serializer(decision).data, 201)
