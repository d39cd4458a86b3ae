"""How the records above patching keep up with trips, which know nothing of them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from dispatch.patching.models import Trip
from dispatch.units.models import Unit
from portal.accounts.models import User
from portal.core.extensions import ExtensionPoint
from portal.region.models import Center


class TripStep(StrEnum):
    """What a person has just done to a trip."""

    REPORTED = "reported"
    NOT_COMING = "not_coming"
    # A casualty was reassigned to another unit, or to another hospital.
    CHANGED_UNIT = "changed_unit"
    SENT_ELSEWHERE = "sent_elsewhere"
    # These three are also the names of a unit's statuses.
    TRANSPORTING = "transporting"
    AT_HOSPITAL = "at_hospital"
    CARE_TRANSFERRED = "care_transferred"


@dataclass(frozen=True)
class Follower:
    """Each function runs in the transaction that changes the trip."""

    # After a person's step.
    changed: Callable[[Trip, User | None, TripStep], None]
    # The trips of the patients who are known to be in the same ambulance.
    fellow_patients: Callable[[Trip], list[Trip]]
    # When a unit takes a patient, before the trip is saved.
    boarding: Callable[[Trip], None] = lambda trip: None
    # When a patient passes from an old trip to a new one.
    handed_on: Callable[[Trip, Trip, User | None], None] = lambda old, new, actor: None
    # Whether a center has an unlisted unit of this name at work.
    has_unlisted_unit: Callable[[Center, str], bool] = lambda center, name: False
    # The number of a call that a unit has begun since a moment, if there is one.
    call_begun_since: Callable[[Unit, datetime], str] = lambda unit, moment: ""


FOLLOWERS = ExtensionPoint[Follower]()
