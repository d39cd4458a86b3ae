"""How what people do to a trip reaches its mass casualty incident."""

from django.db.models import QuerySet

from dispatch import live
from dispatch.mci import services
from dispatch.mci.models import CasualtyEvent, Patient
from dispatch.patching.followers import TripStep
from dispatch.patching.models import Trip
from portal.accounts.models import User
from portal.core.prepared import first, prepared


@prepared
def _casualties_on(trip: Trip) -> QuerySet[Patient]:
    return Patient.objects.filter(trip=trip)


def trip_redirected(old: Trip, new: Trip, actor: User | None) -> None:
    if patient := first(_casualties_on(old)):
        Patient.objects.filter(pk=patient.pk).update(trip=new)
        CasualtyEvent.objects.create(mci=patient.mci, actor=actor, text=f"{patient} was redirected to {new.hospital}")
        live.show(patient.mci.center)


def trip_changed(trip: Trip, actor: User | None, step: TripStep) -> None:
    if step != TripStep.REPORTED:
        return
    if patient := first(_casualties_on(trip)):
        services.take_crews_class(patient, actor)


def fellow_patients(trip: Trip) -> list[Trip]:
    """The unit's other casualties, where no call of its own says who is aboard."""
    if not trip.pk or not _casualties_on(trip):
        return []
    on_no_call = Trip.objects.filter(trip.same_unit, transport=None, is_left_behind=False)
    patient = Patient.objects.filter(trip=trip, trip__in=on_no_call).first()
    if patient is None:
        return []
    return list(on_no_call.filter(casualty__mci=patient.mci_id))
