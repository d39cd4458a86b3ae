from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from dispatch.mci import queries, services
from dispatch.mci.models import TRIAGE, MassCasualty, Patient, Poll
from dispatch.patching.api.shapes import hospital_field, need_field
from dispatch.sop.api.shapes import OCCASION, Beginning, Entry, ShownOccasion
from portal.api.base import ApiView, Call, found, valid
from portal.api.lists import ListView
from portal.api.refusals import REFUSALS, problems


class Count(serializers.Serializer):
    patient_count = serializers.IntegerField(min_value=1, max_value=9999)


class Declare(Beginning, Count):
    location = serializers.CharField(max_length=200)


class Resource(serializers.Serializer):
    resource = serializers.CharField(max_length=300)


class Asking(serializers.Serializer):
    hospital = hospital_field()


class Offer(serializers.Serializer):
    immediate = serializers.IntegerField(min_value=0, max_value=999)
    delayed = serializers.IntegerField(min_value=0, max_value=999)
    minor = serializers.IntegerField(min_value=0, max_value=999)


class Assignment(Asking):
    tag = serializers.CharField(max_length=30)
    triage = serializers.ChoiceField(TRIAGE)
    unit = serializers.CharField(max_length=40)


class FirstAssignment(Assignment):
    need = need_field()


class Places(serializers.Serializer):
    triage = serializers.CharField()
    offered = serializers.IntegerField()
    assigned = serializers.IntegerField()
    left = serializers.IntegerField()


class ShownPoll(serializers.ModelSerializer):
    hospital = serializers.CharField(source="hospital.slug")
    title = serializers.CharField(source="mci")
    size = serializers.CharField(source="mci.size")
    is_drill = serializers.BooleanField(source="mci.is_drill")
    places = Places(many=True)

    class Meta:
        model = Poll
        fields = ["id", "hospital", "title", "size", "is_drill", "asked_at", "answered_at", "places"]


class ShownPatient(serializers.ModelSerializer):
    unit = serializers.CharField(source="trip.unit_name")
    hospital = serializers.CharField(source="trip.hospital.slug")

    class Meta:
        model = Patient
        fields = ["tag", "triage", "unit", "hospital", "trip"]


class ShownMassCasualty(ShownOccasion):
    level = serializers.CharField(source="level.name", allow_null=True)
    resources = serializers.ListField(source="level.resources", child=serializers.CharField(), allow_null=True)
    sent = serializers.ListField(child=serializers.CharField())
    polls = ShownPoll(many=True)
    patients = ShownPatient(many=True)
    events = Entry(many=True)
    warning = serializers.CharField(required=False, allow_blank=True, help_text="After an assignment past capacity.")

    class Meta:
        model = MassCasualty
        fields = [
            *OCCASION,
            "location",
            "patient_count",
            "level",
            "resources",
            "sent",
            "polls",
            "patients",
            "events",
            "warning",
        ]


class MassCasualtiesView(ListView):
    """Your centers' mass casualty incidents, newest first. POST declares one."""

    serializer_class = ShownMassCasualty

    def get_queryset(self) -> QuerySet[MassCasualty]:
        return queries.mass_casualties(self.request.user)

    @extend_schema(request=Declare, responses={201: ShownMassCasualty, **problems(400, 401, 403, 409)})
    def post(self, request: Call) -> Response:
        body = valid(Declare, request.data)
        mci = services.declare(actor=request.user, **body)
        return Response(self.get_serializer(mci).data, 201)


class MassCasualtyView(ApiView):
    """A route that changes one mass casualty incident, and replies with the whole of it."""

    serializer_class = ShownMassCasualty

    def get_object(self) -> MassCasualty:
        return found(queries.mass_casualties(self.request.user), "mass casualty incident", pk=self.kwargs["pk"])

    def reply(self, warning: str = "") -> Response:
        # It is read again, since its polls and patients were fetched before the change.
        mci = self.get_object()
        return Response({**self.get_serializer(mci).data, "warning": warning})


class RecountView(MassCasualtyView):
    """Changes the patient count, and so the level."""

    @extend_schema(operation_id="recount", request=Count, responses={200: ShownMassCasualty, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        body = valid(Count, request.data)
        services.recount(actor=request.user, mci=self.get_object(), **body)
        return self.reply()


class MarkSentView(MassCasualtyView):
    """Ticks off one of the level's resources."""

    @extend_schema(operation_id="mark_sent", request=Resource, responses={200: ShownMassCasualty, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        body = valid(Resource, request.data)
        services.mark_sent(actor=request.user, mci=self.get_object(), **body)
        return self.reply()


class PollHospitalView(MassCasualtyView):
    """Alerts and polls one more hospital."""

    @extend_schema(operation_id="poll_hospital", request=Asking, responses={200: ShownMassCasualty, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        body = valid(Asking, request.data)
        services.poll(actor=request.user, mci=self.get_object(), **body)
        return self.reply()


class AssignPatientView(MassCasualtyView):
    """Assigns a patient. A tag that is already assigned is refused."""

    @extend_schema(
        operation_id="assign_patient", request=FirstAssignment, responses={200: ShownMassCasualty, **REFUSALS}
    )
    def post(self, request: Call, pk: int) -> Response:
        body = valid(FirstAssignment, request.data)
        warning = services.assign(actor=request.user, mci=self.get_object(), **body)
        return self.reply(warning)


class ReassignPatientView(MassCasualtyView):
    """Changes an assigned patient's class, unit or hospital."""

    @extend_schema(operation_id="reassign_patient", request=Assignment, responses={200: ShownMassCasualty, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        body = valid(Assignment, request.data)
        tag = body.pop("tag")
        patient = found(self.get_object().patients, "tag", tag__iexact=tag)
        warning = services.reassign(actor=request.user, patient=patient, **body)
        return self.reply(warning)


class CloseMassCasualtyView(MassCasualtyView):
    """Closes it, and releases the hospitals."""

    @extend_schema(operation_id="close_mass_casualty", request=None, responses={200: ShownMassCasualty, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        services.close(actor=request.user, mci=self.get_object())
        return self.reply()


class PollsView(ListView):
    """Open polls of your hospitals, or by your centers."""

    serializer_class = ShownPoll

    def get_queryset(self) -> QuerySet[Poll]:
        return queries.polls(self.request.user)


class AnswerPollView(ApiView):
    """Says how many patients the hospital can take in all."""

    serializer_class = ShownPoll

    @extend_schema(operation_id="answer_poll", request=Offer, responses={200: ShownPoll, **REFUSALS})
    def post(self, request: Call, pk: int) -> Response:
        body = valid(Offer, request.data)
        poll = found(queries.polls(request.user), "open poll", pk=pk)
        poll = services.answer(actor=request.user, poll=poll, **body)
        return Response(self.get_serializer(poll).data)
