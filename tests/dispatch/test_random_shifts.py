"""Random shifts at two centers, checked after every step against a plain list of patients.

`SHIFT_EXAMPLES=2000 SHIFT_SEED=7 pytest tests/dispatch/test_random_shifts.py` makes a longer run.
"""

import os
from dataclasses import dataclass, field
from itertools import count

import pytest
import time_machine
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services import actions
from dispatch.mci import services as casualties
from dispatch.mci.models import Patient as Casualty
from dispatch.patching.models import Trip
from dispatch.patching.queries import trips
from dispatch.patching.services import patches
from dispatch.units.models import Unit
from portal.live import topics
from portal.region import services as lists
from portal.region.models import Agency
from tests.dispatch.helpers import EPHRATA, cad, center, send, typed, wait
from tests.helpers import LGH, at, hospital, member
from tests.screens import Room

CENTERS = ["lancaster", "york"]
HOSPITALS = [LGH, EPHRATA, "york-hospital"]
STEPS = ["dispatched", "responding", "on_scene", "transporting", "at_hospital", "care_transferred", "available"]
hospitals = st.sampled_from(HOSPITALS)
choices = st.integers(0, 99)


@dataclass(eq=False)
class Ambulance:
    center: str
    name: str
    pk: int | None = None
    # The incident's number, and how far the call has really got.
    call: str = ""
    step: str = ""
    # The last step that Divertboard has been told of.
    told: str = ""
    heading: str = ""
    calls_run: int = 0
    aboard: list = field(default_factory=list)
    # What its CAD has yet to deliver.
    late: list = field(default_factory=list)


@dataclass(eq=False)
class Patient:
    ambulance: Ambulance
    call: str
    hospital: str
    # Empty until someone reports on them.
    complaint: str = ""
    tag: str = ""
    # Every hospital that they have truly been bound for.
    bound_for: set = field(default_factory=set)

    def send_to(self, slug):
        self.hospital = slug
        self.bound_for.add(slug)


def pick(options, choice):
    return options[choice % len(options)]


class Shift(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.atomic = transaction.atomic()
        self.atomic.__enter__()
        self.clock = time_machine.travel(at("2026-06-10T08:00:00-04:00").timestamp(), tick=False)
        self.clock.start()
        self.numbers = count(1)
        self.patients = []
        self.sent = []
        self.mass_casualties = {}
        self.ambulances = []
        self.dispatchers, self.crews = {}, {}
        for slug in CENTERS:
            agency = Agency.objects.create(name=f"Shift {slug}", slug=f"shift-{slug}")
            unit = Unit.objects.create(name="A1", center=center(slug), agency=agency)
            self.ambulances += [Ambulance(slug, "A1", unit.pk), Ambulance(slug, "M99")]
            self.dispatchers[slug] = member(f"desk-{slug}", center(slug))
            self.crews[slug] = member(f"crew-{slug}", agency)
        self.nurses = {slug: member(f"nurse-{slug}", hospital(slug)) for slug in HOSPITALS}

    def teardown(self):
        self.clock.stop()
        transaction.set_rollback(True)
        self.atomic.__exit__(None, None, None)

    # Telling Divertboard.

    def by_cad(self, ambulance, step, *, late=False, **fields):
        event = cad(0, step, ambulance.name, center=ambulance.center, incident=ambulance.call, **fields)
        ambulance.late.append(event)
        if not late:
            self.catch_up(ambulance)
        return event

    def catch_up(self, ambulance):
        """Newest first, which is the worst order."""
        while ambulance.late:
            self.sent.append(ambulance.late.pop())
            send(self.sent[-1])

    def response(self, ambulance):
        own = Response.objects.filter(incident__center=center(ambulance.center), incident__number=ambulance.call)
        return own.filter(unit=ambulance.pk).last()

    def tell(self, ambulance, step, how):
        where = {"hospital": ambulance.heading} if step == "transporting" else {}
        if how in ("late", "cad"):
            self.by_cad(ambulance, step, late=how == "late", **where)
        elif how == "corrected":
            wrong = {"hospital": pick(HOSPITALS, HOSPITALS.index(ambulance.heading) + 1)} if where else {}
            # Until it is corrected, the wrong hospital is where the patient is said to be going.
            for patient in ambulance.aboard if wrong else []:
                patient.bound_for.add(wrong["hospital"])
            first = self.by_cad(ambulance, step, **wrong)
            self.by_cad(ambulance, step, corrects=first["id"], **where)
        elif how == "crew" and ambulance.pk and step != "dispatched":
            self.catch_up(ambulance)
            chosen = {name: hospital(slug) for name, slug in where.items()}
            actions.set_status(
                actor=self.crews[ambulance.center], response=self.response(ambulance), event=step, **chosen
            )
        elif how == "console" and step != "dispatched":
            self.catch_up(ambulance)
            line = f"{step} {ambulance.name} {where.get('hospital', '')} #{ambulance.call}"
            outcome = typed(line, ambulance.center, by=self.dispatchers[ambulance.center].username)
            assert not outcome.go_to
        else:
            self.by_cad(ambulance, step, **where)
        ambulance.told = step

    def open_trips(self, ambulance):
        """Those of the patients whom it has now."""
        return self.on_its_call(ambulance, Trip.objects.filter(outcome=""))

    def is_by(self, trip, ambulance):
        if ambulance.pk or trip.unit_id:
            return trip.unit_id == ambulance.pk
        return trip.unit_center.slug == ambulance.center

    def at_step(self, *steps):
        return [each for each in self.ambulances if each.step in steps]

    # What happens.

    @rule(
        choice=choices,
        slug=hospitals,
        hows=st.lists(
            st.sampled_from(["cad", "late", "corrected", "console", "crew", "forgotten"]), min_size=1, max_size=4
        ),
    )
    def a_call_goes_on(self, choice, slug, hows):
        ambulance = pick(self.ambulances, choice)
        for how in hows:
            self.next_step(ambulance, slug, how)
            self.check()

    def next_step(self, ambulance, slug, how):
        wait(6)
        step = STEPS[STEPS.index(ambulance.step) + 1] if ambulance.step not in ("", "available") else "dispatched"
        if step == "dispatched":
            ambulance.calls_run += 1
            # Both centers use the same numbers.
            ambulance.call = f"26-{'R' if ambulance.pk else 'U'}{ambulance.calls_run:03}"
            ambulance.heading = ""
        elif step == "transporting":
            ambulance.heading = slug
            if not ambulance.aboard:
                self.pick_up(ambulance, slug)
            for patient in ambulance.aboard:
                patient.send_to(slug)
        elif step == "available":
            ambulance.aboard = []
        ambulance.step = step
        if how != "forgotten" or step in ("dispatched", "transporting"):
            self.tell(ambulance, step, how)

    def pick_up(self, ambulance, slug):
        patient = Patient(ambulance, ambulance.call, slug)
        patient.send_to(slug)
        ambulance.aboard.append(patient)
        self.patients.append(patient)
        return patient

    def patient_to_report(self, ambulance):
        unreported = [patient for patient in ambulance.aboard if not patient.complaint]
        heading = ambulance.aboard[0].hospital if ambulance.aboard else LGH
        return unreported[0] if unreported else self.pick_up(ambulance, heading)

    def report(self, ambulance, patient, **fields):
        patient.complaint = f"Patient {next(self.numbers)}"
        patches.request(
            actor=self.crews[ambulance.center],
            unit=Unit.objects.get(pk=ambulance.pk),
            hospital=hospital(patient.hospital),
            kind="notification",
            patient_class=2,
            complaint=patient.complaint,
            **fields,
        )

    @precondition(lambda self: any(each.pk for each in self.at_step("on_scene", "transporting")))
    @rule(choice=choices)
    def a_crew_reports(self, choice):
        wait(1)
        ambulance = pick([each for each in self.at_step("on_scene", "transporting") if each.pk], choice)
        self.report(ambulance, self.patient_to_report(ambulance))

    @precondition(lambda self: any(each.pk for each in self.at_step("", "available")))
    @rule(choice=choices, slug=hospitals, presses=st.sampled_from([[], ["arrive"], ["arrive", "transfer"]]))
    def a_crew_on_no_call_takes_a_patient(self, choice, slug, presses):
        ambulance = pick([each for each in self.at_step("", "available") if each.pk], choice)
        # A crew that never said it was clear would be adding a patient to its last call.
        if ambulance.step and ambulance.told != "available":
            self.tell(ambulance, "available", "cad")
        self.catch_up(ambulance)
        wait(1)
        patient = Patient(ambulance, "", slug)
        patient.send_to(slug)
        self.patients.append(patient)
        self.report(ambulance, patient)
        trip = Trip.objects.get(complaint=patient.complaint)
        for action in presses:
            wait(6)
            patches.act_on_trip(actor=self.crews[ambulance.center], trip=trip, action=action)

    @precondition(lambda self: self.at_step("transporting"))
    @rule(choice=choices, slug=hospitals, how=st.sampled_from(["cad", "late", "console", "redirect"]))
    def a_unit_changes_hospital(self, choice, slug, how):
        ambulance = pick(self.at_step("transporting"), choice)
        if slug == ambulance.heading:
            return
        wait(1)
        if how == "redirect":
            self.catch_up(ambulance)
            actor = self.dispatchers[ambulance.center]
            patches.redirect(actor=actor, trip=self.open_trips(ambulance)[0], hospital=hospital(slug))
        ambulance.heading = slug
        for patient in ambulance.aboard:
            patient.send_to(slug)
        if how != "redirect":
            self.tell(ambulance, "transporting", how)

    @precondition(lambda self: self.at_step("transporting", "at_hospital"))
    @rule(choice=choices)
    def the_ed_presses_its_next_button(self, choice):
        ambulance = pick(self.at_step("transporting", "at_hospital"), choice)
        self.catch_up(ambulance)
        wait(6)
        nurse = self.nurses[ambulance.heading]
        for trip in self.open_trips(ambulance):
            patches.act_on_trip(actor=nurse, trip=trip, action="arrive")
            if ambulance.step == "at_hospital":
                patches.act_on_trip(actor=nurse, trip=trip, action="transfer")
        ambulance.step = ambulance.told = STEPS[STEPS.index(ambulance.step) + 1]

    @precondition(lambda self: self.at_step("on_scene"))
    @rule(choice=choices)
    def a_casualty_is_assigned(self, choice):
        ambulance = pick(self.at_step("on_scene"), choice)
        self.catch_up(ambulance)
        wait(1)
        desk = {"actor": self.dispatchers[ambulance.center]}
        incident = Incident.objects.get(center=center(ambulance.center), number=ambulance.call)
        if incident not in self.mass_casualties:
            where = {"center": incident.center, "location": f"scene {incident.pk}", "incident": incident}
            self.mass_casualties[incident] = casualties.declare(**desk, **where, patient_count=3)
        patient = self.patient_to_report(ambulance)
        patient.tag = f"T{next(self.numbers)}"
        patient.complaint = f"Minor, tag {patient.tag}"
        sent = {"triage": "minor", "unit": ambulance.name, "hospital": hospital(patient.hospital)}
        casualties.assign(**desk, mci=self.mass_casualties[incident], tag=patient.tag, **sent)

    def casualties_aboard(self):
        moving = self.at_step("on_scene", "transporting")
        return [patient for ambulance in moving for patient in ambulance.aboard if patient.tag]

    @precondition(lambda self: self.casualties_aboard())
    @rule(choice=choices, triage=st.sampled_from(["immediate", "delayed"]))
    def a_casualty_is_triaged_again(self, choice, triage):
        patient = pick(self.casualties_aboard(), choice)
        ambulance = patient.ambulance
        self.catch_up(ambulance)
        wait(1)
        sent = {"triage": triage, "unit": ambulance.name, "hospital": hospital(patient.hospital)}
        casualty = Casualty.objects.get(tag=patient.tag)
        casualties.reassign(actor=self.dispatchers[ambulance.center], patient=casualty, **sent)
        patient.complaint = f"{triage.title()}, tag {patient.tag}"

    @rule(choice=choices)
    def a_unit_is_renamed(self, choice):
        ambulance = pick([each for each in self.ambulances if each.pk], choice)
        # The CAD is given the new name once its backlog has gone.
        self.catch_up(ambulance)
        ambulance.name = "A2" if ambulance.name == "A1" else "A1"
        Unit.objects.filter(pk=ambulance.pk).update(name=ambulance.name)
        lists.tell_apps()
        topics.touch(topics.REGION)

    @rule(choice=choices)
    def a_cad_catches_up_and_repeats_itself(self, choice):
        for ambulance in self.ambulances:
            self.catch_up(ambulance)
        if self.sent:
            assert send(pick(self.sent, choice)).duplicates

    # What must hold.

    @invariant()
    def check(self):
        shown = {slug: list(trips.trips(nurse).filter(outcome="")) for slug, nurse in self.nurses.items()}
        self.details_stay_with_their_patient()
        desks = {slug: ConsoleState(center(slug), timezone.now()) for slug in CENTERS}
        for ambulance in self.ambulances:
            if ambulance.step and not ambulance.late:
                self.a_busy_unit_isnt_recommended(ambulance, desks[ambulance.center])
                self.each_transport_is_on_one_screen(ambulance, shown)
                self.console_crew_and_ed_agree(ambulance, shown)

    def details_stay_with_their_patient(self):
        for trip in Trip.objects.exclude(complaint="").select_related("hospital"):
            (patient,) = [each for each in self.patients if self.is_about(trip, each)]
            assert trip.hospital.slug in patient.bound_for
            assert self.is_by(trip, patient.ambulance)
            # While a dispatch is late, a report can't be known not to be the last call's.
            if not patient.ambulance.late and not trip.outcome:
                assert trip.incident_number in ("", patient.call)

    def is_about(self, trip, patient):
        if trip.casualty_tag:
            return trip.casualty_tag == patient.tag
        return trip.complaint == patient.complaint

    def a_busy_unit_isnt_recommended(self, ambulance, desk):
        if ambulance.pk and ambulance.step != "available":
            assert ambulance.pk in desk.fleet.busy

    def on_its_call(self, ambulance, found):
        return [trip for trip in found if self.is_by(trip, ambulance) and trip.incident_number == ambulance.call]

    def each_transport_is_on_one_screen(self, ambulance, shown):
        if ambulance.step == "transporting":
            cards = [(slug, trip.complaint) for slug in HOSPITALS for trip in self.on_its_call(ambulance, shown[slug])]
            assert sorted(cards) == sorted((patient.hospital, patient.complaint) for patient in ambulance.aboard)

    def console_crew_and_ed_agree(self, ambulance, shown):
        response = self.response(ambulance)
        assert (response.unit_name, response.status) == (ambulance.name, ambulance.told)
        at_the_ed = self.on_its_call(ambulance, [trip for found in shown.values() for trip in found])
        if ambulance.told in ("transporting", "at_hospital"):
            assert response.hospital == hospital(ambulance.heading).name
            assert {bool(trip.arrived_at) for trip in at_the_ed} == {ambulance.told == "at_hospital"}
        elif ambulance.told in ("care_transferred", "available"):
            assert at_the_ed == []
        viewers = [self.dispatchers[ambulance.center], *([self.crews[ambulance.center]] if ambulance.pk else [])]
        for viewer in viewers:
            assert set(self.on_its_call(ambulance, trips.trips(viewer).filter(outcome=""))) == set(at_the_ed)


class WatchedShift(Shift):
    def __init__(self):
        super().__init__()
        self.room = Room()
        self.screens = [self.room.open(nurse, f"/inbound/{slug}/") for slug, nurse in self.nurses.items()]
        self.screens += [self.room.open(each, f"/console/{slug}/") for slug, each in self.dispatchers.items()]
        self.screens += [
            self.room.open(self.crews[each.center], f"/crew/{each.pk}/") for each in self.ambulances if each.pk
        ]
        self.screens.append(self.room.open(self.nurses[LGH], "/"))

    @invariant()
    def open_screens_show_what_fresh_pages_would(self):
        self.room.settle()
        for screen in self.screens:
            screen.assert_is_current()


def run_shifts(machine, examples):
    limits = settings(
        max_examples=int(os.environ.get("SHIFT_EXAMPLES", examples)),
        stateful_step_count=40,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(int(os.environ.get("SHIFT_SEED", 1)))(machine), settings=limits)


@pytest.mark.usefixtures("region")
def test_no_shift_shows_an_ed_the_wrong_patient():
    run_shifts(Shift, examples=5)


@pytest.mark.usefixtures("room")
def test_no_shift_leaves_an_open_screen_stale():
    run_shifts(WatchedShift, examples=2)
