from collections.abc import Iterable

from django.db.models import Q, QuerySet

from dispatch.units.models import RosterRequest, Station, Unit
from portal.accounts.access import may_act_for
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.region.models import Agency, Center, Place
from portal.region.rules import fold


def involving(user: User, *kinds: type[Place], manager: bool = False, through: str = "") -> Q:
    """Selects the rows that name one of this person's places, of any of these kinds."""
    selected = Q()
    if user.is_admin:
        return selected
    for kind in kinds:
        selected |= Q(**{f"{through}{kind.KIND}__in": user.places(kind, manager=manager)})
    return selected


def in_ems(user: User) -> bool:
    return user.is_admin or bool(user.places(Center) or user.places(Agency))


def manages_ems(user: User) -> bool:
    return user.is_admin or bool(user.places(Center, manager=True) or user.places(Agency, manager=True))


def units(user: User, *, manager: bool = False) -> QuerySet[Unit]:
    found = Unit.objects.filter(involving(user, Center, Agency, manager=manager))
    return found.select_related("center", "agency", "station", "service")


def stations(user: User) -> QuerySet[Station]:
    return Station.objects.filter(involving(user, Center, Agency, manager=True)).select_related("center", "agency")


def roster_requests(user: User) -> QuerySet[RosterRequest]:
    """A person sees the requests that their agencies made, and those made of their centers."""
    found = RosterRequest.objects.filter(involving(user, Center, Agency, manager=True))
    return found.select_related("center", "agency__county", "asked_by", "settled_by", "unit__center", "station__center")


def awaiting_answer(user: User) -> QuerySet[RosterRequest]:
    """The requests made of the centers that this person supervises."""
    return RosterRequest.objects.filter(center__in=user.places(Center, manager=True), state=RosterRequest.State.WAITING)


def works_with(user: User, unit: Unit | Station, *, manager: bool = False) -> bool:
    return any(place and may_act_for(user, place, manager=manager) for place in (unit.center, unit.agency))


def called(text: str, names: Iterable[str]) -> set[str]:
    """The radio names that a person could mean: in full, without their punctuation, or by their last word."""
    names = set(names)
    typed = text.lower()
    return (
        {name for name in names if name.lower() == typed}
        or {name for name in names if fold(name) == fold(typed)}
        or {name for name in names if name.lower().split()[-1] == typed}
    )


def named(user: User, name: str, center: str = "") -> Unit:
    """Finds a unit by name, among the person's own first. A dispatcher also hears from other centers' units."""
    candidates = Unit.objects.filter(name__iexact=name.strip(), is_active=True).select_related("center", "agency")
    namesakes = [unit for unit in candidates if center in ("", unit.center.slug)]
    found = [unit for unit in namesakes if works_with(user, unit)]
    if not found and user.is_dispatcher:
        found = namesakes
    if len(found) > 1:
        raise Refused(f"Several centers have a unit “{name}”. Give its center too.", "unit")
    if not found:
        raise Refused(f"There is no unit “{name}” on your roster.", "unit")
    return found[0]
