from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from divert.models import Display, Divert
from divert.queries import board
from portal.accounts.models import User
from portal.core.prepared import prepared
from portal.region.models import Center, Hospital
from portal.web.navigation import Entry

ENTRIES = [
    Entry("Board", "board", order=0),
    Entry("Change status", "choose-hospital", order=10, landing=50, home_of=Hospital),
    Entry("Wall view", "wall", order=70),
    Entry("Divert summary", "divert-summary", "reports", order=10),
    Entry("Each divert", "divert-log", "reports", order=11),
    Entry("Past board", "past-board", "reports", order=12),
    Entry("Overloads", "overloads", "reports", order=13),
    Entry("For release", "divert-aggregate", "reports", order=14),
    Entry("Areas and overload", "areas", "region", "What happens when too many hospitals divert at once.", 21),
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


def banner(user: User) -> dict[str, Any]:
    """Warns on every page: staff before a divert of theirs lapses, and a center when a display is dark."""
    hospitals = user.places(Hospital)
    centers = user.places(Center)
    topics = [board.topic(hospital.pk) for hospital in hospitals] + [f"displays/{center.pk}" for center in centers]
    return {
        "template": "divert/parts/lapsing.html",
        "dark": _dark_displays(centers),
        "topics": " ".join(topics),
        "diverts": _diverts(hospitals, timezone.now()),
    }
