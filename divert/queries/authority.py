"""Who may change a hospital's status from outside it, and what awaits them."""

from datetime import datetime

from django.db.models import QuerySet

from divert.models import AuthorityEvent, DivertRequest
from divert.models.authority import NEWS_SHOWN_FOR
from portal.accounts.access import may_act_for, require
from portal.accounts.models import User
from portal.core.prepared import prepared
from portal.region.models import Center, Hospital

# These topics are private, since even the time of a request isn't the public's to know.
REQUESTS = "requests"


def requests_topic(hospital_id: int) -> str:
    return f"requests/{hospital_id}"


def is_backup(user: User) -> bool:
    return any(center.is_backup for center in user.places(Center))


def acts_as_backup(user: User, hospital: Hospital) -> bool:
    return is_backup(user) and not may_act_for(user, hospital)


def is_authority(user: User) -> bool:
    return user.is_admin or any(center.is_authority for center in user.places(Center))


def changes_any_status(user: User) -> bool:
    return is_backup(user) or is_authority(user)


def require_may_change(user: User, hospital: Hospital) -> None:
    if not changes_any_status(user):
        require(user, hospital)


@prepared
def waiting(now: datetime) -> QuerySet[DivertRequest]:
    return DivertRequest.objects.filter(outcome="", ends_at__gt=now).select_related("hospital", "type")


@prepared
def _requests_since(hospitals: list[Hospital], since: datetime) -> QuerySet[DivertRequest]:
    return DivertRequest.objects.filter(hospital__in=hospitals, ends_at__gt=since).select_related("hospital", "type")


def _is_met(request: DivertRequest) -> bool:
    return request.hospital.diverts.filter(type=request.type, started_at__gte=request.requested_at).exists()


def unmet_requests(hospitals: list[Hospital], now: datetime) -> list[DivertRequest]:
    """Each type's latest request, if it is waiting or has just been refused or lapsed."""
    latest = {(each.hospital_id, each.type_id): each for each in _requests_since(hospitals, now - NEWS_SHOWN_FOR)}
    return [each for each in latest.values() if each.outcome != DivertRequest.Outcome.WITHDRAWN and not _is_met(each)]


@prepared
def _orders_since(hospitals: list[Hospital], since: datetime) -> QuerySet[AuthorityEvent]:
    kinds = [AuthorityEvent.Kind.IMPOSED, AuthorityEvent.Kind.FORCED_OPEN, AuthorityEvent.Kind.RELEASED]
    orders = AuthorityEvent.objects.filter(hospital__in=hospitals, at__gt=since, kind__in=kinds)
    return orders.select_related("hospital", "type", "divert")


def new_orders(hospitals: list[Hospital], now: datetime) -> list[AuthorityEvent]:
    """Each hospital's latest order from an authority, if it is recent and still holds."""
    latest = {order.hospital_id: order for order in _orders_since(hospitals, now - NEWS_SHOWN_FOR)}
    return [
        order for order in latest.values() if order.shown_until > now and (not order.divert or order.divert.is_active)
    ]
