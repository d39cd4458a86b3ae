from typing import Any

from django.utils import timezone

from divert.models import Divert, DivertEvent, DivertType, Overload, OverloadEvent
from divert.queries import board
from portal.accounts.models import User
from portal.navigation import Entry
from portal.region.models import Hospital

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
    Entry("Import divert history", "import-diverts", "data", "From another system's log.", 20),
    Entry(
        "Divert types",
        "divert-types",
        "region",
        "The diverts that hospitals can declare, and their limits.",
        20,
    ),
]
RECORDS = [Divert, DivertEvent, DivertType, Overload, OverloadEvent]


def banner(user: User) -> dict[str, Any]:
    """Warns staff, on every page, before a divert of theirs lapses."""
    own = user.places(Hospital)
    return {
        "template": "divert/parts/lapsing.html",
        "topics": " ".join(board.topic(hospital.pk) for hospital in own),
        "diverts": board.active(timezone.now()).filter(hospital__in=own).select_related("hospital"),
    }
