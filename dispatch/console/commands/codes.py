"""The console's codes for events."""

from dispatch.profiles.schema import Profile

# A profile's own code wins over these.
SHORT = {
    "D": "dispatched",
    "CC": "crew_confirmed",
    "R": "responding",
    "ST": "staged",
    "OS": "on_scene",
    "PC": "patient_contact",
    "T": "transporting",
    "AH": "at_hospital",
    "CT": "care_transferred",
    "AV": "available",
    "AS": "at_station",
    "OK": "status_ok",
    "WAIVE": "waived",
    "HOLD": "hold",
    "ACK": "acknowledged",
    "SLOW": "slowed",
    "EXT": "extricated",
    "WF": "working_fire",
    "UC": "under_control",
    "NOTE": "note",
    "CANCEL": "cancelled",
    "CLOSE": "closed",
}


def event_codes(profile: Profile) -> dict[str, str]:
    return SHORT | {code.upper(): event for code, event in profile.codes.items()}
