from divert.models.capacity import Capacity
from divert.models.displays import Display
from divert.models.diverts import Divert, DivertEvent, DivertType
from divert.models.overload import Area, Overload, OverloadEvent

__all__ = ["Area", "Capacity", "Display", "Divert", "DivertEvent", "DivertType", "Overload", "OverloadEvent"]
