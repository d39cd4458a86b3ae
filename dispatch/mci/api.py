from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from dispatch.mci import queries, services
from dispatch.mci.models import TRIAGE, MassCasualty, Patient, Poll
from dispatch.patching.api.shapes import hospital_field
from dispatch.sop.api.shapes import OCCASION, Beginning, Entry, ShownOccasion
from portal.api.base import Call, Data, found, posts
from portal.api.lists import Listing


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
        fields = [*OCCASION, "location", "patient_count", "level", "resources", "sent", "polls", "patients", "events"]
        fields += ["warning"]


def _ours(request: Call, pk: int) -> Any:
    return found(queries.mass_casualties(request.user), "mass casualty incident", pk=pk)


def _after(service: Any, request: Call, pk: int, data: Data) -> MassCasualty:
    warning = service(actor=request.user, mci=_ours(request, pk), **data)
    mci = _ours(request, pk)
    mci.warning = warning or ""
    return mci


class MassCasualtiesView(Listing):
    """Your centers' mass casualty incidents, newest first. POST declares one."""

    serializer_class = ShownMassCasualty
    creates_from = Declare

    def records(self, request: Call) -> QuerySet[MassCasualty]:
        return queries.mass_casualties(request.user)

    def create(self, request: Call, data: Data) -> MassCasualty:
        return services.declare(actor=request.user, **data)


@posts(Count, ShownMassCasualty)
def recount(request: Call, pk: int, data: Data) -> MassCasualty:
    """Changes the patient count, and so the level."""
    return _after(services.recount, request, pk, data)


@posts(Resource, ShownMassCasualty)
def mark_sent(request: Call, pk: int, data: Data) -> MassCasualty:
    """Ticks off one of the level's resources."""
    return _after(services.mark_sent, request, pk, data)


@posts(Asking, ShownMassCasualty)
def poll_hospital(request: Call, pk: int, data: Data) -> MassCasualty:
    """Alerts and polls one more hospital."""
    return _after(services.poll, request, pk, data)


@posts(Assignment, ShownMassCasualty)
def assign_patient(request: Call, pk: int, data: Data) -> MassCasualty:
    """Assigns a patient. A tag that is already assigned is refused."""
    return _after(services.assign, request, pk, data)


@posts(Assignment, ShownMassCasualty)
def reassign_patient(request: Call, pk: int, data: Data) -> MassCasualty:
    """Changes an assigned patient's class, unit or hospital."""

    def by_tag(mci: MassCasualty, tag: str, **fields: Any) -> str:
        return services.reassign(patient=found(mci.patients, "tag", tag__iexact=tag), **fields)

    return _after(by_tag, request, pk, data)


@posts(None, ShownMassCasualty)
def close_mass_casualty(request: Call, pk: int, data: Data) -> MassCasualty:
    """Closes it, and releases the hospitals."""
    return _after(services.close, request, pk, data)


class PollsView(Listing):
    """Open polls of your hospitals, or by your centers."""

    serializer_class = ShownPoll

    def records(self, request: Call) -> QuerySet[Poll]:
        return queries.polls(request.user)


@posts(Offer, ShownPoll)
def answer_poll(request: Call, pk: int, data: Data) -> Poll:
    """Says how many patients the hospital can take in all."""
    return services.answer(actor=request.user, poll=found(queries.polls(request.user), "open poll", pk=pk), **data)
