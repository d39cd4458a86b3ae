from dispatch.patching.models.delays import OffloadDelay
from dispatch.patching.models.patches import Patch, RadioChannel, Submission
from dispatch.patching.models.teams import Activation, Team
from dispatch.patching.models.trips import Decision, Trip, TripEvent, TripMessage

__all__ = [
    "Activation",
    "Decision",
    "OffloadDelay",
    "Patch",
    "RadioChannel",
    "Submission",
    "Team",
    "Trip",
    "TripEvent",
    "TripMessage",
]
