from divert.models.authority import AuthorityEvent, DivertRequest, OpenOrder
from divert.models.bulletins import Bulletin, Recipient
from divert.models.capacity import Capacity
from divert.models.displays import Display
from divert.models.diverts import Divert, DivertEvent
from divert.models.measures import Feed, Load, Measure, Reading, RollCall
from divert.models.overload import Area, Overload, OverloadEvent
from divert.models.policy import DivertType, Need

__all__ = [
    "Area",
    "AuthorityEvent",
    "Bulletin",
    "Capacity",
    "Display",
    "Divert",
    "DivertEvent",
    "DivertRequest",
    "DivertType",
    "Feed",
    "Load",
    "Measure",
    "Need",
    "OpenOrder",
    "Overload",
    "OverloadEvent",
    "Reading",
    "Recipient",
    "RollCall",
]
