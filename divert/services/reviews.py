"""Sends subscribers a link to each month's review, once the month is over."""

from datetime import date, datetime, timedelta

from django.urls import reverse
from django.utils import timezone

from portal.accounts.access import member_of
from portal.alerts.kinds import Kind
from portal.alerts.services import publish
from portal.core.periods import Period
from portal.live import topics
from portal.region.models import Hospital, Region

# The month's last trips are closed by then, and nobody is woken.
READY_AFTER = timedelta(hours=8)

# The link needs a manager's sign-in, and shows each only their own hospitals.
READY = Kind(
    "review.ready",
    "The monthly review is ready",
    subscribable=True,
    is_offered=member_of(Hospital, manager=True),
    fresh_for=timedelta(days=1),
)


def announce_new_month(now: datetime) -> None:
    month = Period.month_of(timezone.localdate(now - READY_AFTER)).previous.start
    current = Region.current()
    # Until someone sets the region up it has no row, and nobody to tell.
    if current._state.adding or not _is_new(current, month):
        return
    with topics.atomic():
        region = Region.objects.select_for_update().first()
        if region is None or not _is_new(region, month):
            return
        # The first sweep of all only notes where it starts from.
        if region.review_announced_for:
            path = reverse("review", query={"month": f"{month:%Y-%m}"})
            publish(READY.alert(f"The review of {month:%B %Y} is ready", "Sign in to read or print it:", path))
        Region.objects.update(review_announced_for=month)


def _is_new(region: Region, month: date) -> bool:
    return region.review_announced_for is None or region.review_announced_for < month
