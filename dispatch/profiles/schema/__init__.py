"""What a county's profile may say. docs/profiles.md explains each key."""

from dispatch.profiles.schema.calls import Canceller, IncidentType, ResponseClass, ServiceCode, Trigger, Wording
from dispatch.profiles.schema.procedures import (
    Broadcasts,
    CasualtyLevel,
    Complaints,
    Field,
    MassCasualty,
    Procedure,
    Step,
)
from dispatch.profiles.schema.profile import Profile
from dispatch.profiles.schema.timers import Timer, TimerStep, Turnover
from dispatch.profiles.schema.values import EVENTS, Condition, ConditionalRule, EventName, Part

__all__ = [
    "EVENTS",
    "Broadcasts",
    "Canceller",
    "CasualtyLevel",
    "Complaints",
    "Condition",
    "ConditionalRule",
    "EventName",
    "Field",
    "IncidentType",
    "MassCasualty",
    "Part",
    "Procedure",
    "Profile",
    "ResponseClass",
    "ServiceCode",
    "Step",
    "Timer",
    "TimerStep",
    "Trigger",
    "Turnover",
    "Wording",
]
