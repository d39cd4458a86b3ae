"""What a crew's and an ED's devices are told about a trip. A lock screen shows it, so it has nothing of the patient."""

from datetime import timedelta
from typing import Any

from django.urls import reverse

from dispatch import live
from dispatch.patching.models import Patch, Trip
from divert.queries.verdicts import Verdict
from portal.alerts.devices import tell_followers
from portal.alerts.kinds import Kind

FRESH_FOR = timedelta(minutes=15)
OPEN_THE_PAGE = "Open Divertboard to read it."


def _is_open(data: dict[str, Any]) -> bool:
    return Trip.objects.filter(pk=data["trip"], outcome="").exists()


def _is_latest_verdict(data: dict[str, Any]) -> bool:
    return Trip.objects.filter(pk=data["trip"], outcome="", arrived_at=None, verdict_told=data["verdict"]).exists()


def _has_same_bay(data: dict[str, Any]) -> bool:
    trip = Trip.objects.filter(pk=data["trip"], outcome="").first()
    return trip is not None and bool(trip.bay) == data["has_bay"]


def _is_assigned(data: dict[str, Any]) -> bool:
    return Patch.objects.filter(pk=data["patch"], cleared_at=None).exists()


ACKNOWLEDGED = Kind(
    "trip.acknowledged", "The ED acknowledges a crew", _has_same_bay, fresh_for=FRESH_FOR, is_urgent=True
)
CHANNEL = Kind(
    "trip.channel", "A crew is given a channel", _is_assigned, fresh_for=timedelta(minutes=5), is_urgent=True
)
MESSAGE = Kind("trip.message", "A message between a crew and the ED", _is_open, fresh_for=FRESH_FOR, is_urgent=True)
NEW_VERDICT = Kind(
    "trip.verdict", "A verdict changes en route", _is_latest_verdict, fresh_for=FRESH_FOR, is_urgent=True
)
KINDS = [ACKNOWLEDGED, CHANNEL, MESSAGE, NEW_VERDICT]


def _titled(trip: Trip, title: str) -> str:
    return f"DRILL: {title}" if trip.is_drill else title


def _tell_crew(trip: Trip, kind: Kind, news: str, body: str = "", **data: object) -> None:
    if trip.unit_id:
        title = _titled(trip, f"{trip.unit_name}: {news}")
        alert = kind.alert(title, body, reverse("crew", args=[trip.unit_id]), {"trip": trip.pk, **data})
        tell_followers(live.unit_topic(trip.unit_id), trip.agency, alert)


def acknowledged(trip: Trip) -> None:
    # A bay is free text, which might hold anything.
    body = "It has named your bay. Open Divertboard to read it." if trip.bay else ""
    _tell_crew(trip, ACKNOWLEDGED, f"{trip.hospital} has acknowledged", body, has_bay=bool(trip.bay))


def channel_assigned(patch: Patch) -> None:
    _tell_crew(patch.trip, CHANNEL, f"go to {patch.channel_name}", f"For {patch.hospital}.", patch=patch.pk)


def message_sent(trip: Trip, sender: str) -> None:
    if sender != "crew":
        who = trip.hospital if sender == "hospital" else trip.center
        _tell_crew(trip, MESSAGE, f"a message from {who}", OPEN_THE_PAGE)
    if sender != "hospital":
        title = _titled(trip, f"A message about the patient of {trip.unit_name}")
        alert = MESSAGE.alert(title, OPEN_THE_PAGE, reverse("inbound", args=[trip.hospital.slug]), {"trip": trip.pk})
        tell_followers(trip.hospital.key, trip.hospital, alert)


def verdict_changed(trip: Trip, verdict: Verdict, doubtful_diverts: str = "") -> None:
    # Its reasons would give away the patient's need.
    body = f"{verdict.words}."
    if verdict.needs_command:
        body += " Don't divert on your own: call medical command."
    elif verdict.is_accepting and doubtful_diverts:
        body = f"It is on {doubtful_diverts}. Check whether that covers your patient."
    _tell_crew(trip, NEW_VERDICT, f"{trip.hospital} has changed en route", body, verdict=verdict.state)
