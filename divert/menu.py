import json
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from divert.models import Display, Divert, DivertType
from divert.queries import authority, board
from divert.queries.allowances import Renewal
from divert.rules.status import WARN_BEFORE
from portal.accounts.models import User
from portal.core.prepared import prepared
from portal.region.models import Center, Hospital, Region
from portal.web.navigation import Entry


def _shows_load(region: Region, user: User | None) -> bool:
    if user is None:
        return region.shows_load and bool(region.public_load)
    # A crew's tabs must fit under a thumb, so their way to it is on the board.
    return region.shows_load and bool(user.is_admin or user.places(Hospital) or user.places(Center))


ENTRIES = [
    Entry("Board", "board", order=0, leads=True),
    Entry("Change status", "choose-hospital", order=10, landing=50, home_of=Hospital),
    Entry("ED load", "load", order=1, is_on=_shows_load, leads=True),
    Entry("Bulletins", "bulletins", order=60, is_on=lambda region, user: region.has_bulletins),
    Entry("Monthly review", "review", "reports", order=40),
    Entry("Load and diverts", "load-report", "reports", order=15, is_on=_shows_load),
    Entry("Measures", "measures", "region", "The numbers that hospitals report.", 24),
    Entry("ED load, offload and bulletins", "load-settings", "region", "Turn them on, and set their levels.", 25),
    Entry("Feeds", "feeds", "data", "Let a hospital's own system post its numbers.", 40, is_on=_shows_load),
    Entry("Wall view", "wall", order=70),
    Entry("Divert summary", "divert-summary", "reports", order=10),
    Entry("Each divert", "divert-log", "reports", order=11),
    Entry("Past board", "past-board", "reports", order=12),
    Entry("Overloads", "overloads", "reports", order=13),
    Entry("Requests and orders", "authority-log", "reports", order=13),
    Entry("For release", "divert-aggregate", "reports", order=14),
    Entry("Areas and overload", "areas", "region", "What happens when too many hospitals divert at once.", 21),
    Entry("Needs", "needs", "region", "What a crew can say that a patient needs.", 22),
    Entry("Policy file", "policy", "data", "Divert types, needs and capabilities, in one file.", 15),
    Entry("Wall displays", "displays", "alerts", "Screens that stay up, with an alert if one goes dark."),
    Entry("Import divert history", "import-diverts", "data", "From another system's log.", 20),
    Entry(
        "Divert types",
        "divert-types",
        "region",
        "The diverts that hospitals can declare, and their limits.",
        20,
    ),
]


@prepared
def _dark_displays(centers: list[Center]) -> QuerySet[Display]:
    return Display.objects.filter(center__in=centers, is_dark=True)


@prepared
def _diverts(hospitals: list[Hospital], now: datetime) -> QuerySet[Divert]:
    return board.active(now).filter(hospital__in=hospitals).select_related("hospital")


def _for_terminal(hospitals: list[Hospital]) -> str:
    """What a browser remembers, so that its public board can warn once the sign-in has ended."""
    if not hospitals:
        return ""
    return json.dumps({"slugs": [each.slug for each in hospitals], "warnsFor": WARN_BEFORE.total_seconds() * 1000})


def banner(user: User) -> dict[str, Any]:
    """Warns on every page: staff before a divert of theirs lapses, and a center when a display is dark."""
    hospitals = user.places(Hospital)
    centers = user.places(Center)
    now = timezone.now()
    topics = [board.topic(hospital.pk) for hospital in hospitals] + [f"displays/{center.pk}" for center in centers]
    return {
        "template": "divert/parts/lapsing.html",
        "terminal": _for_terminal(hospitals),
        "dark": _dark_displays(centers),
        "topics": " ".join(topics),
        "renewals": [Renewal.of(divert, now) for divert in _diverts(hospitals, now)],
    }


@prepared
def _types_needing_approval() -> QuerySet[DivertType]:
    return DivertType.objects.filter(needs_approval=True)


def requests_banner(user: User) -> dict[str, Any]:
    """Shows an authority what awaits its answer, and staff what became of their own request."""
    now = timezone.now()
    hospitals = user.places(Hospital)
    topics = [authority.requests_topic(hospital.pk) for hospital in hospitals]
    to_answer = []
    if authority.is_authority(user):
        to_answer = authority.waiting(now)
        # Otherwise every page of an administrator's would hold a stream, for nothing.
        if to_answer or _types_needing_approval():
            topics.append(authority.REQUESTS)
    return {
        "template": "divert/parts/requests.html",
        "topics": " ".join(topics),
        "to_answer": to_answer,
        "own": authority.unmet_requests(hospitals, now) if hospitals else [],
        "orders": authority.new_orders(hospitals, now) if hospitals else [],
    }
