from divert.models.authority import AuthorityEvent, DivertRequest, OpenOrder
from divert.models.capacity import Capacity
from divert.models.displays import Display
from divert.models.diverts import Divert, DivertEvent
from divert.models.overload import Area, Overload, OverloadEvent
from divert.models.policy import DivertType, Need

__all__ = [
    "Area",
    "AuthorityEvent",
    "Capacity",
    "Display",
    "Divert",
    "DivertEvent",
    "DivertRequest",
    "DivertType",
    "Need",
    "OpenOrder",
    "Overload",
    "OverloadEvent",
]
