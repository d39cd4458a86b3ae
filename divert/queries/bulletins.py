from datetime import datetime

from django.db.models import Prefetch, Q, QuerySet

from divert.models import Bulletin, Recipient
from portal.accounts.models import User
from portal.core.prepared import prepared
from portal.region.models import Agency, Center, Hospital, Place


def topic(place: Place) -> str:
    """The bulletins that a place is shown."""
    return f"bulletins/{place.key}"


def answers_topic(sender: Place | None) -> str:
    """The acknowledgements of the bulletins that a place, or the region, has posted."""
    return f"acknowledgements/{sender.key if sender else 'region'}"


def may_post(user: User) -> bool:
    return user.is_admin or bool(user.places(Hospital) or user.places(Center))


@prepared
def _sent_to(
    hospitals: list[Hospital], centers: list[Center], agencies: list[Agency], now: datetime
) -> QuerySet[Recipient]:
    theirs = Q(hospital__in=hospitals) | Q(center__in=centers) | Q(agency__in=agencies)
    running = Recipient.objects.filter(theirs, bulletin__ends_at__gt=now)
    return running.select_related("bulletin__hospital", "bulletin__center")


def shown_to(user: User, now: datetime) -> list[Recipient]:
    """One for each bulletin, though the person may be at several of its places."""
    found = _sent_to(user.places(Hospital), user.places(Center), user.places(Agency), now)
    by_bulletin = {each.bulletin_id: each for each in sorted(found, key=lambda each: each.must_acknowledge)}
    return sorted(by_bulletin.values(), key=lambda each: (not each.must_acknowledge, -each.bulletin_id))


def posted_by(user: User) -> QuerySet[Bulletin]:
    recipients = Recipient.objects.select_related("hospital", "center", "agency", "acknowledged_by")
    everything = Bulletin.objects.select_related("hospital", "center", "posted_by")
    everything = everything.prefetch_related(Prefetch("recipients", recipients))
    if user.is_admin:
        return everything
    return everything.filter(Q(hospital__in=user.places(Hospital)) | Q(center__in=user.places(Center)))
