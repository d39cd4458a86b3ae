"""What a hospital's team is told. It names the team, and nothing of the patient."""

from typing import Any

from django.urls import reverse

from dispatch.patching.models import Activation, Team
from portal.alerts.kinds import Kind
from portal.alerts.services import queue
from portal.core.formats import clock


def _is_still_wanted(data: dict[str, Any]) -> bool:
    return Activation.objects.filter(pk=data["activation"], stood_down_at=None, trip__outcome="").exists()


def _is_still_stood_down(data: dict[str, Any]) -> bool:
    first = Activation.objects.filter(pk=data["activation"]).first()
    return first is not None and not first.trip.activations.filter(need=first.need_id, stood_down_at=None).exists()


CALLED_IN = Kind("team.called_in", "A time-critical patient is coming", _is_still_wanted, is_urgent=True)
STOOD_DOWN = Kind(
    "team.stood_down", "A time-critical patient is no longer coming", _is_still_stood_down, is_urgent=True
)


def _others_coming(activation: Activation) -> int:
    trip = activation.trip
    coming = Activation.objects.filter(trip__hospital=trip.hospital_id, trip__outcome="", trip__arrived_at=None)
    return coming.filter(need=activation.need_id, stood_down_at=None).exclude(trip=trip).count()


def tell_teams(activation: Activation, *, is_sooner: bool = False) -> None:
    """With two patients on their way, no message may read as if it were about both."""
    trip = activation.trip
    others = _others_coming(activation)
    kind = STOOD_DOWN if activation.stood_down_at else CALLED_IN
    body = f"ETA {clock(trip.eta)}." if trip.eta else "No ETA was given."
    if activation.stood_down_at:
        news = f"DON'T stand down, {others} still coming" if others else f"stand down for {trip.unit_name}"
        body = f"A patient of {trip.unit_name} is no longer coming to you at {trip.hospital}."
    elif is_sooner:
        news = f"{trip.unit_name} will reach {trip.hospital} sooner"
    else:
        news = f"{trip.unit_name} is bringing a patient to {trip.hospital}"
        if others:
            body += f" That makes {others + 1} on their way."
    drill = "DRILL: " if trip.is_drill else ""
    path = reverse("inbound", args=[trip.hospital.slug])
    data = {"activation": activation.pk, "hospital": trip.hospital.slug}
    for team in Team.objects.filter(hospital=trip.hospital_id, need=activation.need_id).select_related("channel"):
        queue(kind.alert(f"{drill}{team}: {news}", body, path, data), [team.channel])
