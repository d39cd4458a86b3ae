"""A resource's level, from the registries of resource types and attributes."""

import re

from dispatch.incidents.formats.eido.values import Component, folded, registry_words, word_set

ALS_TYPES = word_set("GroundALSAmbulance AirAmbulanceFixedWing AirAmbulanceRotaryWing")
BLS_TYPES = word_set("GroundBLSAmbulance")
FIRE_TYPES = word_set("""
    BrushFireEngineType3 BrushFireEngineType4 BrushFireEngineType5 BrushFireEngineType6 BrushFireEngineType7
    StructureFireEngineType1 StructureFireEngineType2 FireBoat FireFoamTender FireHelicopter FireTruckLadder
    FireWaterTender FoamTank HazMatTeam HeavyRescue LightRescue HotShotTeam WildlandTaskForce
""")
# Any service may field these, so their crews decide.
SHARED_TYPES = word_set("""
    AirCompressor AirSearchTeam AirborneTransportTeamFixedWing ATV BikeTeam CaveSearchandRescue
    CollapseSearchandRescue CommandLevel1 CommandLevel2 CommandLevel3 CommandLevel4 DiveTeam FixedWingAircraft
    IncidentManagementTeam MobileSupportVehicle MountainSearchandRescueTeam RapidResponseSpecialist
    RotaryWingAircraft SafetyOfficer StrikeTeam SwiftwaterRescueTeam WaterRescueTeam
""")
OTHER_TYPES = word_set("""
    AirborneCommunicationRelayTeamFixed AirConditioner-Heater AssaultHomicideUnit BombSquad Bus
    CanineSearchandRescue CivilServiceOfficer CoastGuard CommSupportTeam CommunityPolicingUnit Crane
    CrisisInterventionUnit CrowdControlTeam DetoxTransport DeWateringWaterPump DisasterCollapsedStructureCanineTech
    DumpTruck ElectronicBoard ForensicEvidence FuelTender GangEnforcement Investigator LargeAnimalRescueTeam
    LargeAnimalShelteringTeam LargeAnimalTransportTeam LawEnforcementCommandUnit MaintenanceandRepairTeam
    MobileCommunicationCenter MountedPatrol ParkingEnforcement ParkRanger PatrolUnit PlowTruck
    ResponderCrewTransport RoadSweeper SchoolOfficer SmallAnimalRescueTeam SmallAnimalShelteringTeam
    SmallAnimalTransportTeam SnowBlower SnowCat SWAT TowTruck TrafficUnit TransitOfficer TugBoat
    UnmannedAerialVehicle VehicularCrimesTeam Veterinarian VictimAdvocate WasteWaterPump WaterTruck WheelDozer
    WheelLoader WheelLoaderBackhoe WheelLoaderSkidSteer WoodChipper
""")
LEVEL_OF_TYPE = {
    **dict.fromkeys(ALS_TYPES, "ALS"),
    **dict.fromkeys(BLS_TYPES, "BLS"),
    **dict.fromkeys(FIRE_TYPES, "FIRE"),
    **dict.fromkeys(OTHER_TYPES, "OTHER"),
}

ALS_CREW = word_set("Paramedic AirMedicalTransportParamedic AirMedicalTransportNurse AirMedicalTransportPhysician")
ALS_CREW |= word_set("EMSPhysician")
BASIC_CREW = word_set("EMT AdvancedEMT")
FIRE_CREW = word_set("Firefighter AirportFirefighter FireApparatusDriver_Operator HazMatOfficer")

# For a sender that uses its own words. The first that matches stands.
LEVEL_PATTERNS = {
    "ALS": r"\bALS|(?i:paramedic)",
    "BLS": r"\bBLS|(?i:ambulance)",
    "FIRE": r"(?i)fire|engine|ladder",
}


def _level_of_crew(crew: frozenset[str]) -> str:
    if crew & FIRE_CREW:
        return "FIRE"
    if crew & ALS_CREW:
        return "ALS"
    if crew & BASIC_CREW:
        return "QRS"
    return "OTHER"


def level(resource: Component) -> str | None:
    """The resource's level, or None to leave it to the roster."""
    given_type = resource.get("emergencyResourceTypeCommonRegistryText", "")
    attributes = registry_words(resource, "resourceAttributeRegistryText")
    kind = folded(given_type)
    crew = word_set(attributes)
    if kind in LEVEL_OF_TYPE:
        return LEVEL_OF_TYPE[kind]
    if kind == folded("MedicalTransportVehicle"):
        return "ALS" if crew & ALS_CREW else "BLS"
    if kind in SHARED_TYPES:
        return _level_of_crew(crew)
    description = " ".join([given_type, *attributes])
    return next((name for name, pattern in LEVEL_PATTERNS.items() if re.search(pattern, description)), None)
