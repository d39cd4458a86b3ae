from dispatch.patching.models.patches import Patch, RadioChannel
from dispatch.patching.models.trips import Decision, Trip, TripEvent

__all__ = ["Decision", "Patch", "RadioChannel", "Trip", "TripEvent"]
