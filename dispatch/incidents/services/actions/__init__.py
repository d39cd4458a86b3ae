"""What dispatchers and crews do to an incident."""

from dispatch.incidents.services.actions.corrections import correct, review, undo, undo_closing
from dispatch.incidents.services.actions.hand_overs import hand_over
from dispatch.incidents.services.actions.incidents import assign_talkgroup, close, note, open_incident, reopen, update
from dispatch.incidents.services.actions.locking import working
from dispatch.incidents.services.actions.prompts import ANSWERS, answer
from dispatch.incidents.services.actions.units import (
    CREW_EVENTS,
    cancel,
    dispatch,
    note_of_unit,
    send_recommended,
    set_status,
    waive_needs,
)

__all__ = [
    "ANSWERS",
    "CREW_EVENTS",
    "answer",
    "assign_talkgroup",
    "cancel",
    "close",
    "correct",
    "dispatch",
    "hand_over",
    "note",
    "note_of_unit",
    "open_incident",
    "reopen",
    "review",
    "send_recommended",
    "set_status",
    "undo",
    "undo_closing",
    "update",
    "waive_needs",
    "working",
]
