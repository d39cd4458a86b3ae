"""Keeps an incident's responses and trips in step with its events, so that nothing is typed twice."""

from collections import defaultdict
from datetime import datetime, timedelta

from django.db.models import QuerySet

from dispatch.incidents.models import Incident, Passenger, Response, Transport
from dispatch.incidents.models.glossary import Glossary
from dispatch.incidents.queries.fleet import responses_of
from dispatch.incidents.queries.names import hospitals_called
from dispatch.incidents.rules.journeys import AT_THE_SCENE
from dispatch.incidents.rules.parts import Part, parts_by_unit
from dispatch.incidents.services.carrier import Carrier
from dispatch.patching.models import Trip
from dispatch.patching.services import trips
from dispatch.profiles.course import Course
from portal.core.prepared import prepared
from portal.region.models import Center, Hospital

# These show that a unit has left wherever it was.
SETTING_OUT = [*AT_THE_SCENE, "transporting"]
# An unlisted unit's other calls are looked for this far back.
UNLISTED_CALLS_WITHIN = timedelta(days=1)


def hospital_named(text: str) -> Hospital | None:
    found = hospitals_called(text)
    return found[0] if len(found) == 1 else None


def under_way(incident: Incident) -> QuerySet[Trip]:
    """An incident's patients who haven't reached a hospital."""
    own = Trip.objects.filter(transport__response__incident=incident)
    return own.filter(outcome="", arrived_at=None).select_related("hospital")


def aboard(response: Response) -> list[Trip]:
    """The patients whom a unit is still carrying. Releasing it tells their EDs that they aren't coming."""
    return list(under_way(response.incident).filter(transport__response=response, transport__is_aboard=True))


def unmarked_at_release(response: Response, event: str) -> list[Trip]:
    """A unit's flagged earlier patients, whose trips that release would close as not marked."""
    flagged = Trip.objects.filter(outcome="", arrived_at=None, is_left_behind=True).select_related("hospital")
    of_this_call = flagged.filter(transport__response=response, transport__is_aboard=False)
    found = list(of_this_call.filter(transport__passenger__parted_at=None))
    if event == "available":
        others = flagged.filter(unit=response.unit_id, unit_name__iexact=response.radio_name)
        others = others.filter(unit_center=response.incident.center_id).exclude(transport__response=response)
        still_carried = Transport.objects.filter(is_aboard=True, response__is_active=True).values("trip")
        found += [trip for trip in others.exclude(pk__in=still_carried) if _set_out_after(response, trip.aboard_since)]
    return found


def calls_of(trip: Trip) -> QuerySet[Response]:
    """The calls of a trip's unit."""
    if trip.unit_id:
        return Response.objects.filter(unit=trip.unit_id, status_at__isnull=False)
    return Response.objects.filter(
        unit=None,
        unit_name__iexact=trip.unit_name,
        status_at__isnull=False,
        incident__center=trip.unit_center_id,
        incident__opened_at__gt=trip.started_at - UNLISTED_CALLS_WITHIN,
    )


@prepared
def _stored_links(incident: Incident) -> QuerySet[Transport]:
    return Transport.objects.filter(response__incident=incident).select_related("trip").order_by("trip")


@prepared
def _carrying(center: Center) -> QuerySet[Trip, tuple[int, str, int | None]]:
    return Trip.objects.filter(unit_center=center, outcome="").values_list("pk", "unit_name", "unit")


class Transports:
    """Every unit on a locked incident. Making one only works things out, so a status can be tried first."""

    def __init__(self, incident: Incident, course: Course, glossary: Glossary) -> None:
        self.incident = incident
        self.glossary = glossary
        parts = parts_by_unit(course, glossary.units)
        responses: defaultdict[str, list[Response]] = defaultdict(list)
        names: dict[int, str] = {}
        for response in responses_of([incident.pk]):
            names[response.pk] = self.glossary.present_name(response.unit_name, response.unit_id)
            responses[names[response.pk]].append(response)
        links: defaultdict[str, list[Transport]] = defaultdict(list)
        for link in self._links() if names else []:
            links[names[link.response_id]].append(link)
        self.carriers = {
            name: Carrier(incident, parts.get(name, []), responses[name], links[name])
            for name in dict.fromkeys([*parts, *responses])
        }
        self._offer_free_trips()
        for carrier in self.carriers.values():
            carrier.work_out()

    @property
    def parts(self) -> list[Part]:
        return [part for carrier in self.carriers.values() for part in carrier.parts]

    @property
    def freed(self) -> list[Trip]:
        return [trip for carrier in self.carriers.values() for trip in carrier.freed]

    def _links(self) -> list[Transport]:
        """The links share one object for each trip and each passenger, so that a change is seen through them all."""
        links = _stored_links(self.incident)
        own_trips = {link.trip_id: link.trip for link in links}
        passengers = Passenger.objects.in_bulk({link.passenger_id for link in links} - {None})
        for link in links:
            if link.passenger_id:
                link.passenger = passengers[link.passenger_id]
        for passenger in passengers.values():
            if passenger.trip_id in own_trips:
                passenger.trip = own_trips[passenger.trip_id]
        return links

    def _open_trips(self) -> list[Trip]:
        """The open trips of the incident's units, on this call or any other."""
        if not self.carriers:
            return []
        # Most events are of units that carry nobody, and names are far cheaper to ask for than whole trips.
        own = [pk for pk, name, unit_id in _carrying(self.incident.center) if self._is_own(name, unit_id)]
        if not own:
            return []
        return list(Trip.objects.filter(pk__in=own).select_related("transport").order_by("pk"))

    def _is_own(self, unit_name: str, unit_id: int | None) -> bool:
        if unit_id and unit_id not in self.glossary.units:
            return False
        return self.glossary.present_name(unit_name, unit_id) in self.carriers

    def _offer_free_trips(self) -> None:
        open_trips = self._open_trips()
        self._had_open_trips = bool(open_trips)
        for trip in open_trips:
            if not trip.arrived_at and not hasattr(trip, "transport"):
                carrier = self.carriers[self.glossary.present_name(trip.unit_name, trip.unit_id)]
                other_calls = calls_of(trip).filter(status_at__gte=self.incident.opened_at)
                carrier.offer(trip, list(other_calls.exclude(incident=self.incident)))

    def save(self) -> None:
        hospitals = Hospital.objects.in_bulk(self._hospital_ids())
        for carrier in self.carriers.values():
            carrier.save_responses(hospitals)
            carrier.save_trips(hospitals)
        if self._had_open_trips or any(part.journey.legs for part in self.parts):
            for trip in self._open_trips():
                _settle_if_left(trip)

    def _hospital_ids(self) -> set[int]:
        journeys = [part.journey for part in self.parts]
        ids = {leg.hospital_id for journey in journeys for leg in journey.legs}
        return ids | {journey.destination for journey in journeys if journey.destination}


def _set_out_after(call: Response, moment: datetime) -> datetime | None:
    return min((at for name, at in call.times if name in SETTING_OUT and at > moment), default=None)


def _settle_if_left(trip: Trip) -> None:
    """A unit's next call shows what became of a patient for whom a step was forgotten."""
    link: Transport | None = getattr(trip, "transport", None)
    own_call = link.response_id if link else 0
    other_calls = list(calls_of(trip).filter(status_at__gt=trip.aboard_since).exclude(pk=own_call))
    if trip.arrived_at:
        _settle_waiting(trip, trip.arrived_at, other_calls)
    else:
        _settle_on_the_way(trip, link, other_calls)


def _settle_waiting(trip: Trip, arrived_at: datetime, other_calls: list[Response]) -> None:
    departures = [_set_out_after(call, arrived_at) for call in other_calls]
    left_at = min(filter(None, departures), default=None)
    if left_at:
        trips.finish(trip, None, Trip.Outcome.UNFINISHED, left_at)


def _settle_on_the_way(trip: Trip, link: Transport | None, other_calls: list[Response]) -> None:
    later = [call for call in other_calls if call.began_at > trip.aboard_since]
    answered = [call for call in later if _set_out_after(call, trip.aboard_since)]
    cleared = [call.available for call in answered if call.available]
    # While the console says that the unit is transporting this patient, so must the ED's screen.
    is_still_carried = link is not None and link.is_aboard and link.response.is_active
    if cleared and not is_still_carried:
        trips.finish(trip, None, Trip.Outcome.UNFINISHED, min(cleared))
        return
    has_another_call = bool(answered) or any(call.is_active for call in later)
    is_left_behind = has_another_call or (link is not None and not link.is_aboard)
    if trip.is_left_behind != is_left_behind:
        trip.is_left_behind = is_left_behind
        trips.save(trip)
