"""A sign-in that lasts a crew's shift. Afterwards the usual idle limit applies, so nobody is cut off mid-call."""

from datetime import timedelta

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from portal.accounts import audit, queries
from portal.accounts.models import Shift, User
from portal.core.prepared import first, prepared
from portal.live import topics
from portal.region.models import Agency, Region

KEY = "shift"


def is_only_crew(user: User) -> bool:
    """Anyone with more rights than that keeps the idle limit."""
    return not user.is_admin and user.places() == user.places(Agency) and not user.places(manager=True)


def begin(request: HttpRequest, user: User, label: str) -> None:
    """Once for each sign-in. After that it only follows the unit."""
    if (current := of(request)) and current.label != label:
        Shift.objects.filter(pk=current.pk).update(label=label)
    hours = Region.current().shift_hours
    if KEY in request.session or not hours or not is_only_crew(user):
        return
    now = timezone.now()
    with topics.atomic():
        user.shifts.filter(ends_at__lt=now - timedelta(seconds=settings.SESSION_COOKIE_AGE)).delete()
        shift = Shift.objects.create(user=user, label=label, started_at=now, ends_at=now + timedelta(hours=hours))
    request.session[KEY] = shift.pk
    # A phone may close its browser at any time.
    request.session.set_expiry(settings.SESSION_COOKIE_AGE)


@prepared
def _by_id(pk: int) -> QuerySet[Shift]:
    return Shift.objects.filter(pk=pk)


def of(request: HttpRequest) -> Shift | None:
    return first(_by_id(request.session[KEY])) if KEY in request.session else None


def was_ended(request: HttpRequest, user: User) -> bool:
    """A phone that has been left signed in mustn't gain the rights that its person is later given."""
    return KEY in request.session and (of(request) is None or not is_only_crew(user))


def running(user: User) -> QuerySet[Shift]:
    return user.shifts.filter(ends_at__gt=timezone.now())


def forget(request: HttpRequest) -> None:
    Shift.objects.filter(pk=request.session.get(KEY, 0)).delete()


@topics.atomic()
def end(*, actor: User, shift: Shift) -> None:
    """Signs that device out at once."""
    if not queries.people(actor).filter(pk=shift.user_id).exists():
        raise PermissionDenied("Only their own officer, or an administrator, can do that.")
    audit.record(actor, f"Ended {shift}")
    shift.delete()
    topics.touch(topics.person(shift.user_id))
