"""Registry values are those of NENA-STA-021.1b."""

import json
from datetime import timedelta

import jsonschema
import pytest
import yaml
from django.utils import timezone

from dispatch.incidents.formats.eido import as_events
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.services.intake import Intake
from dispatch.patching.models import Trip
from portal.clock.sweep import sweep
from portal.core.errors import Refused
from tests.helpers import LGH, shared

pytestmark = pytest.mark.usefixtures("clock")
EVENTS = "/api/v1/cad/events/"
TRACKING = "urn:emergency:uid:incidentid:k7m2p9x4q1:example.org"


def stamp(minutes):
    return (timezone.now() + timedelta(minutes=minutes)).isoformat()


def part(name, minutes=-30, **fields):
    return {"$id": name, "lastUpdateTimeStamp": stamp(minutes), "updatedByAgencyReference": {"$ref": "psap"}, **fields}


def civic(**elements):
    inside = "".join(f"<ca:{name}>{text}</ca:{name}>" for name, text in elements.items())
    return f'<ca:civicAddress xmlns:ca="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">{inside}</ca:civicAddress>'


def location(kind="CurrentIncident", minutes=-30, **elements):
    return part(kind, minutes, locationTypeDescriptionRegistryText=kind, locationByValue=civic(**elements))


def resource(statuses, minutes=-20, kind="GroundALSAmbulance", attributes=(), primary="NotAvailable", **fields):
    return part(
        "resource",
        minutes,
        emergencyResourceName="Medic 6-1",
        emergencyResourceTypeCommonRegistryText=kind,
        resourceAttributeRegistryText=list(attributes),
        primaryUnitStatusRegistryText=primary,
        secondaryUnitStatusRegistryText=statuses.split(),
        agentReference=[],
        **fields,
    )


def eido(*, tracking=TRACKING, number="26-77", status="Active", minutes=-30, locations=(), resources=(), notes=()):
    incident = part(
        "incident",
        minutes,
        incidentTypeCommonRegistryText="SICK",
        incidentTypeInternalCode="C1",
        incidentStatusCommonRegistryText=status.split(),
        locationReference=[{"$ref": each["$id"]} for each in locations],
    )
    if number:
        incident["internalIncidentId"] = number
    return part(
        tracking,
        minutes,
        eidoVersion="1.0",
        issuingElementIdentification="example.org",
        agencyComponent=[part("psap", agencyRoleDescriptionRegistryText=["Dispatching"], agencyType=["psap"])],
        incidentComponent=incident,
        locationComponent=list(locations),
        emergencyResourceComponent=list(resources),
        notesComponent=[part(f"note {text}", notesActionComments=text) for text in notes],
    )


def events_of(document):
    return as_events(document)[1]


def values_of(document, field):
    return [event[field] for event in events_of(document) if event.get(field)]


def unit_events(unit):
    return [event["event"] for event in events_of(eido(resources=[unit])) if event.get("unit")]


def take(*documents):
    for document in documents:
        assert Intake(None, "lancaster").take(document).errors == []


@pytest.mark.parametrize("other", ["InitialIncident", "Staging", "Caller", "RoutingLocation", "Other"])
def test_the_current_location_is_preferred(other):
    locations = [location(other, HNO="1", RD="Wrong"), location(HNO="9", RD="Right")]
    assert values_of(eido(locations=locations), "address") == ["9 Right"]


@pytest.mark.parametrize("kind", ["Staging", "TowerLocation", "UnitLocation", "Investigation"])
def test_some_locations_are_never_the_incidents(kind):
    assert values_of(eido(locations=[location(kind, HNO="1", RD="Wrong")]), "address") == []


@pytest.mark.parametrize("house", range(2, 10))
def test_a_location_that_changes_alone_gives_the_later_address(region, house):
    earlier = eido(locations=[location(HNO="1", RD="Quarry")])
    later = eido(locations=[location(minutes=-25, HNO=house, RD="Quarry")])
    take(later, earlier)
    assert Incident.objects.get().address == f"{house} Quarry"


@pytest.mark.parametrize(
    ("elements", "address"),
    [
        (
            {"HNO": 7, "HNS": "C", "PRM": "Old", "RD": "Forge", "STS": "Pike", "UNIT": "Apt 2"},
            "7C Old Forge Pike, Apt 2",
        ),
        ({"HNO": 880, "STP": "Route", "RD": 72}, "880 Route 72"),
        ({"HNO": 5, "HNS": "1/2", "PRD": "N", "RD": "Elm", "STS": "St", "POM": "Ext"}, "5 1/2 N Elm St Ext"),
        ({"HNO": 3, "RD": "Elm", "BLD": "East Hall", "FLR": 2, "ROOM": "14A"}, "3 Elm, East Hall, Floor 2, Room 14A"),
        ({"STP": "Interstate", "RD": 76, "POD": "W", "MP": "266.4"}, "Interstate 76 W, Mile 266.4"),
        ({"NAM": "Dill &amp; Sons"}, "Dill & Sons"),
    ],
)
def test_an_address_has_every_part(elements, address):
    assert values_of(eido(locations=[location(**elements)]), "address") == [address]


@pytest.mark.parametrize(("position", "latitudes"), [("40.04 -76.3 110", ["40.04"]), ("400 -76", []), ("north", [])])
def test_a_position_is_read_only_if_it_is_on_earth(position, latitudes):
    assert values_of(eido(locations=[location(pos=position)]), "latitude") == latitudes


def test_long_text_is_shortened(region):
    described = location() | {"locationDescriptionText": "x" * 230}
    take(eido(locations=[described], notes=["y" * 2500]))
    assert Incident.objects.get().address == "x" * 200


def test_long_numbers_stay_apart_when_shortened(region):
    take(*(eido(tracking=TRACKING + end, number="9" * 45 + end) for end in "ab"))
    assert Incident.objects.count() == 2


@pytest.mark.parametrize(
    ("kind", "attributes", "level"),
    [
        ("GroundALSAmbulance", [], "ALS"),
        ("AirAmbulanceRotaryWing", [], "ALS"),
        ("GroundBLSAmbulance", ["EMT"], "BLS"),
        ("MedicalTransportVehicle", [], "BLS"),
        ("MedicalTransportVehicle", ["Paramedic"], "ALS"),
        ("RapidResponseSpecialist", ["EMT"], "QRS"),
        ("StructureFireEngineType1", ["Paramedic"], "FIRE"),
        ("FireTruckLadder", [], "FIRE"),
        ("HeavyRescue", [], "FIRE"),
        ("CommandLevel3", ["Firefighter"], "FIRE"),
        ("CommandLevel3", [], "OTHER"),
        ("PatrolUnit", ["EMT"], "OTHER"),
        ("TowTruck", [], "OTHER"),
        ("Ambulance", ["ALS"], "ALS"),
        ("Squad", [], None),
    ],
)
def test_a_resource_type_gives_its_level(kind, attributes, level):
    unit = resource("Dispatched", kind=kind, attributes=attributes)
    assert events_of(eido(resources=[unit]))[-1]["level"] == level


def test_a_patrol_unit_is_stored_at_its_own_level(region):
    take(eido(resources=[resource("Dispatched", kind="PatrolUnit") | {"emergencyResourceName": "Car 12"}]))
    assert Response.objects.get().level == "OTHER"


@pytest.mark.parametrize(
    ("statuses", "events"),
    [
        ("Assigned", ["dispatched"]),
        ("Dispatched Station", ["dispatched"]),
        ("AcknowledgedTransmission", ["acknowledged"]),
        ("AcknowledgedTransmission Station", ["acknowledged"]),
        ("EnRoute AcknowledgedTransmission", ["responding", "acknowledged"]),
        ("EnRoute Staging", ["responding"]),
        ("Departed Staging", ["responding"]),
        ("Staging", ["staged"]),
        ("Arrived Staging", ["staged"]),
        ("Arrived", ["on_scene"]),
        ("OnScene PatientContact", ["patient_contact"]),
        ("CheckedIn", ["status_ok"]),
        ("Cleared Transporting", ["transporting"]),
        ("Cleared EnRoute Hospital", ["transporting"]),
        ("Departed Hospital", ["transporting"]),
        ("Transporting AlternateLocation", ["transporting", "note"]),
        ("Hospital", ["at_hospital"]),
        ("Transporting Arrived Hospital", ["at_hospital"]),
        ("Cleared Hospital", ["available"]),
        ("EnRoute Station", ["available"]),
        ("EnRoute Post", ["available"]),
        ("BacktoAssignedArea", ["available"]),
        ("Station", ["at_station"]),
        ("Available Station", ["at_station"]),
        ("AssignmentCancelled EnRoute", ["cancelled"]),
        ("OutofService", ["cancelled"]),
        ("EnRoute Delayed", ["responding", "note"]),
        ("Arrived Court", ["note"]),
        ("OnDuty", []),
    ],
)
def test_secondary_statuses_are_read_together(statuses, events):
    assert unit_events(resource(statuses)) == events


@pytest.mark.parametrize(("statuses", "events"), [("Station", ["at_station"]), ("OnDuty", ["available"])])
def test_an_available_unit_is_released(statuses, events):
    assert unit_events(resource(statuses, primary="Available")) == events


def test_an_unknown_unit_status_is_passed_on_in_its_own_word():
    assert unit_events(resource("OnScene Decontaminating")) == ["on_scene", "Decontaminating"]


def test_a_long_unknown_status_is_shortened():
    assert unit_events(resource("z" * 60)) == ["z" * 40]


def test_a_units_own_word_cannot_close_the_incident():
    assert unit_events(resource("Closed")) == ["note"]


@pytest.mark.parametrize(
    ("status", "events"),
    [
        ("Active ResourcesOnscene NewLocation", []),
        ("Active FireUnderControl", ["under_control"]),
        ("StructureCleared", ["note"]),
        ("Cancelled", ["cancelled"]),
        ("Escalated", ["Escalated"]),
        ("Dispatched", ["note"]),
    ],
)
def test_an_incidents_statuses_are_read(status, events):
    assert values_of(eido(status=status), "event") == ["received", *events]


def test_a_closing_has_its_primary_disposition():
    document = eido(status="Closed")
    document["incidentComponent"]["dispositionComponent"] = [
        part("first", dispositionCommonRegistryCode="02"),
        part("second", dispositionCommonRegistryCode="38", dispositionPrimaryIndicator=True),
    ]
    assert values_of(document, "disposition") == ["Disposition code 38"]


def test_a_destination_given_by_name_reaches_its_hospital(region):
    document = eido(resources=[resource("Transporting", unitDestinationReference={"$ref": "Other"})])
    document["locationComponent"].append(location("Other", NAM="Lancaster General Hospital", HNO=555, RD="Duke"))
    take(document)
    assert Trip.objects.get().hospital.slug == LGH


def test_nenas_media_type_is_taken(api):
    reply = api("dispatcher").generic("POST", EVENTS, json.dumps(eido()), "application/emergency.eido+json")
    assert reply.status_code == 201


def test_tracking_ids_with_a_capital_stay_apart(region):
    take(*(eido(tracking=f"urn:emergency:uid:Incidentid:{own}:example.org", number="") for own in ("aa1", "bb2")))
    assert sorted(Incident.objects.values_list("number", flat=True)) == ["aa1", "bb2"]


def test_a_document_about_no_incident_opens_none(region):
    take(eido(tracking="urn:emergency:uid:Incidentid:0:example.org", number="", resources=[resource("Station")]))
    assert not Incident.objects.exists()


@pytest.mark.parametrize(
    ("html", "notes"),
    [
        ("<p>Dog in <b>yard</b></p><p>Use side&nbsp;door</p>", ["Dog in yard Use side door"]),
        ("<style>p {color: red}</style>Gate<br>code 4", ["Gate code 4"]),
        ("BP <90 & falling", ["BP <90 & falling"]),
        ("<p></p>", []),
    ],
)
def test_a_note_becomes_plain_text(html, notes):
    assert values_of(eido(notes=[html]), "note") == notes


def test_an_unchanged_component_keeps_its_id():
    before = eido(resources=[resource("Dispatched")], notes=["Side door"])
    after = eido(resources=[resource("EnRoute", -19)], notes=["Side door"])
    added = [event["event"] for event in events_of(after) if event not in events_of(before)]
    assert added == ["responding"]


def test_other_content_at_the_same_time_has_another_id():
    first, second = (events_of(eido(locations=[location(HNO=house, RD="Quarry")])) for house in (1, 2))
    assert first[0]["id"] != second[0]["id"]


@pytest.mark.parametrize(
    "change",
    [
        {"$id": 7},
        {"incidentComponent": []},
        {"notesComponent": [{}]},
        {"emergencyResourceComponent": [{"$id": "unit", "secondaryUnitStatusRegistryText": [3]}]},
        {
            "locationComponent": [
                {"$id": "CurrentIncident", "locationByValue": "<RD>Elm</RD>", "lastUpdateTimeStamp": "?"}
            ]
        },
    ],
)
def test_a_malformed_document_is_refused(change):
    with pytest.raises(Refused):
        as_events(eido(locations=[location()]) | change)


def reopened_call():
    states = [("Active", "Dispatched"), ("Active", "Arrived Hospital"), ("Closed", "Cleared")]
    states += [("ReOpened", "Assigned")] * 2
    place = location(HNO=42, RD="Example", STS="Street")
    return [
        eido(status=status, minutes=minutes, locations=[place], resources=[resource(unit, minutes)])
        for minutes, (status, unit) in enumerate(states, start=-9)
    ]


def test_documents_sent_twice_follow_a_unit_through_a_reopening(region):
    take(*reopened_call(), *reopened_call())
    incident = Incident.objects.get(number="26-77", address="42 Example Street", is_open=True)
    statuses = [[name for name, _ in response.times] for response in incident.responses.all()]
    assert statuses == [["dispatched", "at_hospital", "available"], ["dispatched"]]


def test_saying_reopened_again_does_not_restart_a_timer(region):
    take(*reopened_call())
    sweep()
    assert Incident.objects.get().prompts.get(answered_at=None).due_at == timezone.now()


def test_these_documents_fit_nenas_schema():
    schema = yaml.safe_load(shared("standards/eido-021.1b/openapi.yaml").read_text())
    validator = jsonschema.Draft4Validator({**schema, "$ref": "#/components/schemas/EmergencyIncidentDataObjectType"})
    for document in [*reopened_call(), eido(notes=["Side door"])]:
        validator.validate(document)


def test_nenas_example_is_taken(region):
    take(json.loads(shared("standards/eido-021.1b/examples/sample-call-transfer.json").read_text()))
    assert Incident.objects.get(number="a56e556d871").address == "42 W Cellular Street"


def test_two_agencies_tracking_ids_with_one_unique_string_are_two_incidents(region, clock):
    for domain in ("north.example", "south.example"):
        tracking = f"urn:emergency:uid:incidentid:a1b2:{domain}"
        stamp = {"lastUpdateTimeStamp": timezone.now().isoformat()}
        Intake(None, "lancaster").take({"$id": tracking, "eidoVersion": "1.0", "incidentComponent": stamp, **stamp})
    assert Incident.objects.count() == 2
