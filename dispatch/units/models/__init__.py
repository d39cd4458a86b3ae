from dispatch.units.models.requests import RosterRequest
from dispatch.units.models.roster import Level, ServiceChange, Station, Unit, goes_as
from dispatch.units.models.setup import CenterSetup

__all__ = ["CenterSetup", "Level", "RosterRequest", "ServiceChange", "Station", "Unit", "goes_as"]
