"""What dispatchers and crews do to an incident."""

from dispatch.incidents.services.actions.corrections import correct, review, undo_closing
from dispatch.incidents.services.actions.incidents import close, note, open_incident, reopen, update
from dispatch.incidents.services.actions.locking import working
from dispatch.incidents.services.actions.prompts import ANSWERS, answer
from dispatch.incidents.services.actions.units import CREW_EVENTS, cancel, dispatch, send_recommended, set_status

__all__ = [
    "ANSWERS",
    "CREW_EVENTS",
    "answer",
    "cancel",
    "close",
    "correct",
    "dispatch",
    "note",
    "open_incident",
    "reopen",
    "review",
    "send_recommended",
    "set_status",
    "undo_closing",
    "update",
    "working",
]
