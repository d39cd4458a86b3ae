"""Who may change a trip, and the locks to take first."""

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from dispatch.patching.models import Trip
from dispatch.units.models import CenterSetup
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.core.errors import Conflict
from portal.core.prepared import prepared
from portal.region.models import Center, Place


def require_any(actor: User | None, *places: Place | None) -> None:
    if actor is None:
        return
    allowed = [place for place in places if place]
    if not any(may_act_for(actor, place) for place in allowed):
        names = " or ".join(str(place) for place in allowed)
        raise PermissionDenied(f"Only {names} can do that.")


def require_ems(actor: User, trip: Trip, *others: Place) -> None:
    """Allows the crew, its own center, the center that patches for the hospital, and any others given."""
    require_any(actor, *dict.fromkeys([trip.agency, trip.center, trip.unit_center, *others]))


def require_open(trip: Trip) -> None:
    if trip.outcome:
        raise Conflict(f"The trip of {trip} is over: {trip.get_outcome_display().lower()}.")


@prepared
def _locked(pk: int) -> QuerySet[Trip]:
    with_places = Trip.objects.select_related("hospital", "center", "unit_center", "agency")
    return with_places.select_for_update(no_key=True, of=["self"]).filter(pk=pk)


def locked(trip: Trip) -> Trip:
    """Its unit's center guards a trip, as it does the unit's incidents."""
    CenterSetup.locked(trip.unit_center or trip.center)
    [current] = _locked(trip.pk)
    return current


def lock_centers(trip: Trip, *others: Center) -> CenterSetup:
    """Locks each center that a patch concerns, and gives the setup of the one that patches."""
    centers = {trip.center, trip.unit_center or trip.center, *others}
    in_order = sorted(centers, key=lambda center: center.pk)
    setups = {center: CenterSetup.locked(center) for center in in_order}
    return setups[trip.center]
