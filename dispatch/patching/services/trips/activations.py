"""Calls a hospital's team in for a time-critical patient, and stands it down."""

from datetime import timedelta

from django.utils import timezone

from dispatch.patching import alerts
from dispatch.patching.models import Activation, Trip

# A team is told again of an ETA that comes forward by this much.
MUCH_SOONER = timedelta(minutes=5)


def _is_much_sooner(trip: Trip, before: Trip | None) -> bool:
    if before is None or before.eta is None or trip.eta is None:
        return False
    return trip.stage == "coming" and before.eta - trip.eta >= MUCH_SOONER


def keep_activation(trip: Trip, before: Trip | None) -> None:
    """Brings a saved trip's activation into line with it. The caller holds the trip's lock."""
    now = timezone.now()
    current = trip.activations.filter(stood_down_at=None).first()
    is_not_coming = trip.outcome in (Trip.Outcome.REDIRECTED, Trip.Outcome.CANCELLED)
    has_other_need = current is not None and not trip.outcome and current.need != trip.need
    if current and (is_not_coming or has_other_need):
        current.stood_down_at = now
        current.save()
        alerts.tell_teams(current)
        current = None
    if current is None and trip.need and trip.is_time_critical and trip.stage == "coming":
        alerts.tell_teams(Activation.objects.create(trip=trip, need=trip.need, at=now))
    elif current and trip.acknowledged_at and not current.answered_at:
        current.answered_at = max(current.at, trip.acknowledged_at)
        current.save()
    if current and _is_much_sooner(trip, before):
        alerts.tell_teams(current, is_sooner=True)
