from divert.models.capacity import Capacity
from divert.models.diverts import Divert, DivertEvent, DivertType
from divert.models.overload import Area, Overload, OverloadEvent

__all__ = ["Area", "Capacity", "Divert", "DivertEvent", "DivertType", "Overload", "OverloadEvent"]
