from datetime import timedelta
from functools import partial

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dispatch.incidents.models import Incident, IncidentEvent
from dispatch.patching.models import Trip
from dispatch.prompts.models import Prompt
from dispatch.units.models import CenterSetup
from tests.dispatch.helpers import cad, dispatcher, send
from tests.helpers import LGH, together
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region", "clock")
EVENTS = "/api/v1/cad/events/"


def whole_call():
    steps = ["responding", "on_scene", "transporting", "at_hospital", "care_transferred", "available"]
    return [
        cad(-90, "received", type="C1", address="1 Example Street", caller="A neighbour"),
        cad(-89, "dispatched", "Ambulance 82-2"),
        cad(-82, "dispatched", "Medic 6-1"),
        cad(-81, "cancelled", "Ambulance 82-2"),
        *(
            cad(-80 + 10 * n, step, "Medic 6-1", hospital=LGH if step == "transporting" else None)
            for n, step in enumerate(steps)
        ),
        cad(-20, "closed"),
        cad(-10, "reopened"),
        cad(-9, "dispatched", "MICU 6-3"),
    ]


def state_after(batches):
    """What the batches of events leave stored, which is then rolled back."""
    with transaction.atomic():
        for batch in batches:
            send(*batch)
        incident = Incident.objects.get()
        state = {
            "incident": (incident.type, incident.opened_at, incident.is_open, incident.flags),
            "units": [(each.unit_name, each.status, each.is_active, each.times) for each in incident.responses.all()],
            "prompts": list(incident.prompts.filter(is_moot=False).values("unit", "name", "due_at", "answered_at")),
            "trips": list(Trip.objects.values("hospital__slug", "arrived_at", "ended_at", "outcome")),
        }
        transaction.set_rollback(True)
    return state


def test_a_whole_call_leaves_its_prompts_and_a_finished_trip():
    state = state_after([whole_call()])
    assert len(state["prompts"]) == 2
    assert [trip["outcome"] for trip in state["trips"]] == ["transferred"]


@given(st.permutations([*range(13), 1, 6, 10]), st.integers(1, 8))
@settings(max_examples=12, deadline=None, suppress_health_check=list(HealthCheck))
def test_events_late_out_of_order_or_twice_give_the_same_incident(order, size):
    call = whole_call()
    shuffled = [call[place] for place in order]
    batches = [shuffled[start : start + size] for start in range(0, len(shuffled), size)]
    assert state_after(batches) == state_after([call])


def test_one_event_sent_by_several_connections_is_stored_once(transactional_db):
    receipts = together(*[partial(send, cad(0, "received"))] * 4)
    assert sorted(len(each.stored) for each in receipts) == [0, 0, 0, 1]
    assert IncidentEvent.objects.count() == 1


@pytest.mark.parametrize(
    ("field", "value", "status"),
    [
        ("event", ["teleported"], 400),
        ("at", "2026-06-10T12:15:01-04:00", 400),
        ("at", "2026-06-10T11:00:00", 400),
        ("level", "HELI", 400),
        ("unit", None, 400),
        ("incident", ["x"], 400),
        ("center", "york", 403),
        ("id", "first", 409),
    ],
)
def test_a_bad_event_is_named_with_its_field_and_nothing_is_stored(api, field, value, status):
    bad = cad(-1, "dispatched", "Medic 6-1") | {field: value}
    reply = api("dispatcher").post(EVENTS, [cad(-2, "received", id="first"), bad])
    assert reply.status_code == status
    [error] = reply.json()["errors"]
    assert error["index"] == 1
    assert error["id"] == bad["id"]
    assert error["field"] == field
    assert reply.json()["stored"] == []
    assert not Incident.objects.exists()


def test_an_oversized_batch_is_refused(api):
    assert "1000 events at most" in api("dispatcher").post(EVENTS, [cad(0, "note")] * 1001).json()["detail"]


@pytest.fixture
def strange_call(api, clock):
    api("dispatcher").post(EVENTS, [cad(-2, "received", type="Meteor"), cad(-1, "dispatched", "Z9")])
    return Incident.objects.get()


def test_unknown_units_and_types_are_taken_and_flagged(strange_call):
    assert strange_call.flags == ["Unknown type Meteor", "Unknown unit Z9"]
    assert strange_call.needs_review


def test_a_supervisor_marks_a_flagged_incident_as_reviewed(strange_call, web):
    web("supervisor").post(f"/incidents/{strange_call.pk}/act/", {"action": "review"})
    assert not Incident.objects.get().needs_review


def test_a_token_reads_only_its_center(api):
    send(cad(0, "received"))
    york = api(dispatcher("york").username)
    assert york.get("/api/v1/incidents/?center=lancaster").status_code == 403
    assert york.get("/api/v1/incidents/").json()["count"] == 0


@pytest.mark.parametrize(("value", "count"), [("1", 0), ("true", 0), ("0", 1), ("false", 1)])
def test_a_filter_is_off_when_it_says_so(api, value, count):
    send(cad(0, "received"), cad(1, "closed"))
    assert api("dispatcher").get(f"/api/v1/incidents/?open={value}").json()["count"] == count


def test_the_api_gives_an_agency_only_its_own_units(api):
    send(*whole_call())
    [incident] = api("crew").get("/api/v1/incidents/?unit=medic 6-1").json()["results"]
    assert [each["unit"] for each in incident["units"]] == ["Medic 6-1", "MICU 6-3"]


def test_a_crew_sees_neither_another_agencys_units_nor_the_caller(web):
    send(*whole_call())
    page = web("crew").get(f"/incidents/{Incident.objects.get().pk}/")
    assert "Medic 6-1 on scene" in seen(page)
    assert "82-2" not in page.text
    assert "A neighbour" not in page.text


def test_a_status_changes_only_the_incident_that_it_names():
    send(cad(-5, "dispatched", "Medic 6-1"), cad(-4, "dispatched", "Medic 6-1", incident="2"))
    send(cad(-3, "responding", "Medic 6-1", incident="2"))
    assert [prompt.incident.number for prompt in Prompt.objects.all()] == ["26-A1"]


def test_an_incident_keeps_the_rules_that_it_was_opened_under():
    send(cad(-1, "received"))
    CenterSetup.objects.update(profile="york")
    send(cad(0, "dispatched", "Medic 6-1"), cad(0, "dispatched", "Medic 82-1", incident="2"))
    assert [prompt.due_at - timezone.now() for prompt in Prompt.objects.all()] == [timedelta(minutes=m) for m in (5, 6)]


def test_the_console_says_when_the_feed_has_gone_quiet(web, api, clock):
    assert api("dispatcher").post(EVENTS, []).status_code == 200
    clock.shift(899)
    page = web("dispatcher").get("/console/lancaster/")
    assert "The CAD feed" not in seen(page)
    assert "The CAD feed" in page.text, "The notice must be on the page already, for the script to reveal"
    clock.shift(1)
    assert "The CAD feed has been quiet" in seen(web("dispatcher").get("/console/lancaster/"))


def test_broken_json_gets_the_same_receipt(api):
    reply = api("dispatcher").generic("POST", EVENTS, "{", "application/json")
    assert reply.status_code == 400
    assert reply.json()["stored"] == []
    assert len(reply.json()["errors"]) == 1


@pytest.mark.parametrize(("sent", "named"), [(False, None), (0, "0"), ([], None)])
def test_a_refused_events_id_is_text_or_null(api, sent, named):
    assert api("dispatcher").post("/api/v1/cad/events/", {"id": sent}).json()["errors"][0]["id"] == named


def test_a_field_that_an_earlier_release_ignored_never_refuses_an_event():
    send(cad(0, "received", patients="several", alarm=True, needed={"driver": 1}, safety="Dog. " * 100))
    facts = Incident.objects.get().facts
    assert facts.keys().isdisjoint(["patients", "alarm", "needed"])
    assert facts["safety"].startswith("Dog. Dog.")
