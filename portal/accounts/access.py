"""Who may do what. A view that names no check is refused to everyone."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest

from portal.accounts.models import User
from portal.region.models import Place

Check = Callable[[User], bool]
View = Callable[..., Any]
P = TypeVar("P", bound=Place)


class Request(HttpRequest):
    """A request that `allow` has let through."""

    user: User


def allow(check: Check | None) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(*args: Any, **kwargs: Any) -> Any:
            return view(*args, **kwargs)

        # A mark on the view, as with Django's own csrf_exempt. `admits` reads it.
        guarded.allowed = check  # type: ignore[attr-defined]
        return guarded

    return decorate


public = allow(None)


def admits(view: View, user: User | AnonymousUser | None) -> bool:
    # The Django admin's own views name no check of ours.
    in_admin = hasattr(view, "admin_site") or hasattr(view, "model_admin")
    check = getattr(view, "allowed", is_admin if in_admin else nobody)
    if check is None:
        return True
    if user is None or not user.is_authenticated:
        return False
    return bool(check(user))


def nobody(user: User) -> bool:
    return False


def signed_in(user: User) -> bool:
    return True


def is_admin(user: User) -> bool:
    return user.is_admin


def member_of(kind: type[Place], *, manager: bool = False) -> Check:
    return lambda user: user.is_admin or bool(user.places(kind, manager=manager))


manages_something = member_of(Place, manager=True)


def reach(user: User, kind: type[P], *, manager: bool = False) -> QuerySet[P]:
    """The places of one kind that this person may act for."""
    everything = kind._default_manager.all()
    if user.is_admin:
        return everything
    return everything.filter(pk__in=[place.pk for place in user.places(kind, manager=manager)])


def may_act_for(user: User, place: Place, *, manager: bool = False) -> bool:
    return user.is_admin or place in user.places(manager=manager)


def require(user: User, place: Place, *, manager: bool = False) -> None:
    if not may_act_for(user, place, manager=manager):
        who = "a manager" if manager else "staff"
        raise PermissionDenied(f"Only {who} of {place} can do that.")
