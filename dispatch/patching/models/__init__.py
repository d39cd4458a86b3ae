from dispatch.patching.models.patches import Patch, RadioChannel, Submission
from dispatch.patching.models.trips import Decision, Trip, TripEvent

__all__ = ["Decision", "Patch", "RadioChannel", "Submission", "Trip", "TripEvent"]
