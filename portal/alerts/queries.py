from typing import Any

from django.db.models import Q, QuerySet

from portal.accounts.models import User
from portal.accounts.queries import at_managed_place
from portal.alerts.models import Channel, Message, Owned, Subscription
from portal.region.models import Region


def _owned(model: type[Owned], user: User) -> QuerySet[Any]:
    records = model._default_manager.select_related("user", "hospital", "center", "agency")
    return records if user.is_admin else records.filter(Q(user=user) | at_managed_place(user))


def channels(user: User) -> QuerySet[Channel]:
    return _owned(Channel, user)


def subscriptions(user: User) -> QuerySet[Subscription]:
    return _owned(Subscription, user).select_related("channel")


def messages(user: User) -> QuerySet[Message]:
    found = Message.objects.select_related("user", "channel")
    if user.is_admin or Region.current().is_demo:
        return found
    return found.filter(Q(user=user) | Q(channel__in=channels(user)))
