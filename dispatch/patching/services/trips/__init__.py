"""A patient's way to an ED bed. Locks go center, incident, trip."""

from dispatch.patching.services.trips.changes import (
    NOT_COMING,
    NOT_COMING_SHOWN_FOR,
    board_patient,
    bring_to,
    companions,
    copy_patient,
    draft,
    finish,
    hand_on,
    redirected,
    save,
    save_and_log,
    share_eta,
    start,
    successor,
    tell_apps,
    withdraw,
)
from dispatch.patching.services.trips.decisions import record_decision
from dispatch.patching.services.trips.guards import lock_centers, locked, require_any, require_ems, require_open
from dispatch.patching.services.trips.steps import acknowledge, arrive, cancel, transfer

__all__ = [
    "NOT_COMING",
    "NOT_COMING_SHOWN_FOR",
    "acknowledge",
    "arrive",
    "board_patient",
    "bring_to",
    "cancel",
    "companions",
    "copy_patient",
    "draft",
    "finish",
    "hand_on",
    "lock_centers",
    "locked",
    "record_decision",
    "redirected",
    "require_any",
    "require_ems",
    "require_open",
    "save",
    "save_and_log",
    "share_eta",
    "start",
    "successor",
    "tell_apps",
    "transfer",
    "withdraw",
]
