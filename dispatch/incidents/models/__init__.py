from dispatch.incidents.models.codes import CadCode
from dispatch.incidents.models.events import IncidentEvent, WaitingEvent
from dispatch.incidents.models.incidents import Incident
from dispatch.incidents.models.profiles import Rules, pinned
from dispatch.incidents.models.responses import TIMES, Response
from dispatch.incidents.models.run_cards import RunCard
from dispatch.incidents.models.transports import Passenger, Transport

__all__ = [
    "TIMES",
    "CadCode",
    "Incident",
    "IncidentEvent",
    "Passenger",
    "Response",
    "Rules",
    "RunCard",
    "Transport",
    "WaitingEvent",
    "pinned",
]
