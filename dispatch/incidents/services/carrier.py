"""Keeps one unit's responses and trips on an incident in step with its statuses."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from django.utils import timezone

from dispatch.incidents import notifications
from dispatch.incidents.models import Incident, Passenger, Response, Transport
from dispatch.incidents.rules.journeys import Boarding, Leg
from dispatch.incidents.rules.pairing import pair_up
from dispatch.incidents.rules.parts import Part, may_join, part_at
from dispatch.patching.models import Trip
from dispatch.patching.services import trips
from portal.region.models import Hospital

INSTANT = timedelta(microseconds=1)


class Carrier:
    """One unit on one incident. Making it only works things out; `save_responses` and `save_trips` write."""

    def __init__(
        self, incident: Incident, parts: list[Part], responses: Sequence[Response], links: list[Transport]
    ) -> None:
        self.incident = incident
        self.parts = parts
        self.links = links
        self.passengers: dict[Boarding, Passenger] = {}
        # Trips that turned out not to be this call's.
        self.freed: list[Trip] = []
        # For each patient who is only offered, their unit's other calls.
        self._offers: dict[Boarding, Sequence[Response]] = {}
        same_start = (lambda part: part.began_at, lambda response: response.began_at)
        in_order = (lambda part: None, lambda response: None)
        kept, self.spare_responses = pair_up(parts, responses, [same_start, in_order])
        for part, response in zip(parts, kept, strict=True):
            part.response = response or Response(incident=incident)
        self._board_passengers()

    def _board_passengers(self) -> None:
        own_links: dict[int, list[Transport]] = {}
        for link in self.links:
            _notice_changes(link)
            if link.passenger:
                own_links.setdefault(id(link.passenger), []).append(link)
        for links in own_links.values():
            passenger = links[0].passenger
            assert passenger
            filled_a_trip = any(link.trip.started_at < passenger.boarded_at for link in links)
            self._board(passenger, filled_a_trip)

    def _board(self, passenger: Passenger, filled_a_trip: bool = False) -> Boarding:
        boarding = Boarding(passenger.boarded_at, passenger.bound_for_id, passenger.parted_at, filled_a_trip)
        self.passengers[boarding] = passenger
        return boarding

    def offer(self, trip: Trip, other_calls: Sequence[Response]) -> None:
        """Puts forward a patient who is on no call, in case they are this one's."""
        passenger = _passenger_of(trip)
        self.links.append(Transport(trip=trip, passenger=passenger, stage=trip.stage))
        self._offers[self._board(passenger)] = other_calls

    def work_out(self) -> None:
        """Gives each patient to the part that carries them, once every trip has been offered."""
        boarded_in: dict[Part | None, list[Boarding]] = {}
        for boarding in self.passengers:
            boarded_in.setdefault(part_at(self.parts, boarding.at), []).append(boarding)
        left_waiting: list[Boarding] = []
        for part in self.parts:
            candidates = left_waiting + boarded_in.get(part, [])
            part.boardings = [boarding for boarding in candidates if self._may_board(boarding, part)]
            left_waiting = part.journey.next_load

    def _may_board(self, boarding: Boarding, part: Part) -> bool:
        if boarding not in self._offers:
            return True
        return may_join(self.passengers[boarding].trip, self.incident, part, self._offers[boarding])

    def save_responses(self, hospitals: dict[int, Hospital]) -> None:
        names = {pk: hospital.name for pk, hospital in hospitals.items()}
        for part in self.parts:
            was_active = part.response.is_active
            has_changed = _update(part.response, part.describe(names))
            if has_changed or not part.response.pk:
                part.response.incident = self.incident
                part.response.save()
                notifications.tell_crew(part.response, was_active=was_active)

    def save_trips(self, hospitals: dict[int, Hospital]) -> None:
        legs = [(part, leg) for part in self.parts for leg in part.journey.legs]
        legs = self._set_aside_passengers(legs)
        paired, spare = self._pair([leg for _, leg in legs])
        latest_trips: dict[Boarding, Trip] = {}
        for (part, leg), link in zip(legs, paired, strict=True):
            link = link or self._new_link(part, leg, hospitals[leg.hospital_id])
            self._follow(link, part, leg)
            if leg.boarding:
                latest_trips[leg.boarding] = link.trip
        for boarding, trip in latest_trips.items():
            _move_passenger(self.passengers[boarding], trip)
        for link in spare:
            self._withdraw(link)
        for response in self.spare_responses:
            response.delete()

    def _withdraw(self, link: Transport) -> None:
        """Ends a trip that the statuses no longer call for."""
        if self.parts:
            _update(link.trip, _whose(self.parts[-1].response))
        trips.withdraw(link.trip)
        self._keep_as_record(link, stage=link.trip.stage)

    def _set_aside_passengers(self, legs: list[tuple[Part, Leg]]) -> list[tuple[Part, Leg]]:
        """Takes out the patients whose trips the statuses mustn't move, and gives the legs that are left."""
        aside = self._settled_or_not_carried(legs)
        for link in [link for link in self.links if id(link.passenger) in aside]:
            self.links.remove(link)
            assert link.passenger
            if link.passenger.parted_at:
                self._keep_as_record(link, stage=link.stage)
            else:
                self._unlink(link)
        left_out = set(aside.values())
        return [(part, leg) for part, leg in legs if leg.boarding not in left_out]

    def _settled_or_not_carried(self, legs: list[tuple[Part, Leg]]) -> dict[int, Boarding]:
        """Patients whom the unit never carried, or whose trip was settled apart from it, by passenger identity."""
        last_legs = {leg.boarding: leg for _, leg in legs}
        linked_trips = {link.trip_id for link in self.links}
        aside: dict[int, Boarding] = {}
        for boarding, passenger in self.passengers.items():
            last_leg = last_legs.get(boarding)
            if last_leg is None:
                aside[id(passenger)] = boarding
            elif passenger.parted_at:
                # A trip that was closed for want of a status is put right when the status comes late.
                was_not_marked = passenger.trip_id in linked_trips and passenger.trip.outcome == Trip.Outcome.UNFINISHED
                if last_leg.has_parted or not was_not_marked:
                    aside[id(passenger)] = boarding
        return aside

    def _pair(self, legs: list[Leg]) -> tuple[list[Transport | None], list[Transport]]:
        """A trip that holds a patient's details is only ever used again for that patient."""

        # A passenger may not have been saved yet, so each is known by its identity.
        nobody = id(None)

        def patient(leg: Leg) -> int:
            return id(self.passengers[leg.boarding]) if leg.boarding else nobody

        def with_start(link: Transport) -> tuple[int, int, datetime]:
            return link.trip.hospital_id, id(link.passenger), link.trip.started_at

        def without_start(link: Transport) -> tuple[int, int]:
            return link.trip.hospital_id, id(link.passenger)

        the_same_trip = (lambda leg: (leg.hospital_id, patient(leg), leg.started_at), with_start)
        any_of_the_patients = (lambda leg: (leg.hospital_id, patient(leg)) if leg.boarding else None, without_start)
        a_blank_one_begun_then = (lambda leg: (leg.hospital_id, nobody, leg.started_at), with_start)
        any_blank_one = (lambda leg: (leg.hospital_id, nobody), without_start)
        return pair_up(legs, self.links, [the_same_trip, any_of_the_patients, a_blank_one_begun_then, any_blank_one])

    def _new_link(self, part: Part, leg: Leg, hospital: Hospital) -> Transport:
        trip = trips.draft(part.unit, hospital, self.incident.center, leg.started_at, unit_name=part.run.unit)
        return Transport(trip=trip)

    def _follow(self, link: Transport, part: Part, leg: Leg) -> None:
        trip = link.trip
        passenger = self.passengers[leg.boarding] if leg.boarding else None
        if passenger and link.passenger is not passenger:
            trips.copy_patient(passenger.trip, trip)
        self._label(trip, part, leg)
        trips.bring_to(trip, arrived_at=leg.arrived_at, outcome=leg.outcome, ended_at=leg.ended_at)
        if passenger and not passenger.pk:
            passenger.save()
        is_carried = leg in part.journey.on_the_way or leg in part.journey.waiting
        wanted = {
            "trip_id": trip.pk,
            "response_id": part.response.pk,
            "passenger_id": passenger.pk if passenger else None,
            "stage": trip.stage,
            "is_aboard": is_carried and part.is_latest,
        }
        if _update(link, wanted):
            link.save()

    def _label(self, trip: Trip, part: Part, leg: Leg) -> None:
        """Writes on a trip whose it is, and when it began."""
        joins = trip.incident_number != self.incident.number
        wanted: dict[str, object] = {
            **_whose(part.response),
            "unit_center_id": self.incident.center_id,
            "incident_number": self.incident.number,
            "is_drill": self.incident.is_drill,
        }
        # A patient who changed units keeps the time when they were first sent.
        if not leg.boarding or leg.started_at != leg.boarding.at:
            wanted["started_at"] = leg.started_at
        has_changed = _update(trip, wanted)
        if joins:
            trips.save_and_log(trip, None, f"On incident {self.incident.number}")
        elif has_changed or not trip.pk:
            trips.save(trip)

    def _keep_as_record(self, link: Transport, stage: str) -> None:
        """The trip stays on the call's record, and no status applies to it."""
        if not self.parts:
            self._unlink(link)
            return
        part = next((part for part in self.parts if part.response.pk == link.response_id), self.parts[0])
        has_just_parted = link.is_aboard or link.stage != link.trip.stage
        if link.passenger and (has_just_parted or not link.passenger.pk):
            link.passenger.save()
        wanted = {
            "response_id": part.response.pk,
            "passenger_id": link.passenger.pk if link.passenger else None,
            "stage": stage,
            "is_aboard": False,
        }
        if _update(link, wanted):
            link.save()

    def _unlink(self, link: Transport) -> None:
        if not link.pk:
            return
        passenger_id = link.passenger_id
        link.delete()
        Passenger.objects.filter(pk=passenger_id or 0, transports=None).delete()
        if not link.trip.outcome:
            link.trip.incident_number = ""
            trips.save_and_log(link.trip, None, f"Not on incident {self.incident.number} after all")
            self.freed.append(link.trip)


def _whose(response: Response) -> dict[str, object]:
    return {"unit_id": response.unit_id, "unit_name": response.unit_name, "agency_id": response.agency_id}


def _passenger_of(trip: Trip) -> Passenger:
    return Passenger(trip=trip, boarded_at=trip.aboard_since, bound_for_id=trip.hospital_id)


def _notice_changes(link: Transport) -> None:
    """Takes account of what people and the clock have done to a trip since the statuses last spoke."""
    trip = link.trip
    has_been_moved = trip.stage != link.stage
    if link.passenger is None and (trip.is_reported or has_been_moved):
        link.passenger = _passenger_of(trip)
    if link.passenger and has_been_moved and not link.passenger.parted_at:
        # Never before the statuses that had already applied, even if a CAD's clock is fast.
        applied = [link.passenger.boarded_at, trip.started_at, trip.arrived_at or trip.started_at]
        settled_at = trip.ended_at or trip.arrived_at or timezone.now()
        link.passenger.parted_at = max(settled_at, max(applied) + INSTANT)


def _move_passenger(passenger: Passenger, trip: Trip) -> None:
    if passenger.trip_id != trip.pk:
        trips.hand_on(passenger.trip, trip)
    elif not passenger.parted_at:
        return
    passenger.trip = trip
    passenger.parted_at = None
    passenger.save()


def _update(record: object, values: Mapping[str, object]) -> bool:
    """Sets the values, and says whether any was different."""
    changes = {name: value for name, value in values.items() if getattr(record, name) != value}
    for name, value in changes.items():
        setattr(record, name, value)
    return bool(changes)
