from typing import Any

from django.utils import timezone

from divert.models import Divert, DivertEvent, DivertType
from divert.queries import board
from portal.accounts.models import User
from portal.navigation import Entry
from portal.region.models import Hospital

ENTRIES = [
    Entry("Board", "board", order=0),
    Entry("Change status", "choose-hospital", order=10, landing=50),
    Entry("Wall view", "wall", order=70),
    Entry("Reports", "divert-log", order=80),
    Entry(
        "Divert types",
        "divert-types",
        "region",
        "The diverts that hospitals can declare, and their limits.",
        20,
    ),
]
RECORDS = [Divert, DivertEvent, DivertType]


def banner(user: User) -> dict[str, Any]:
    """Warns staff, on every page, before a divert of theirs lapses."""
    own = user.places(Hospital)
    return {
        "template": "divert/parts/lapsing.html",
        "topics": " ".join(board.topic(hospital.pk) for hospital in own),
        "diverts": board.active(timezone.now()).filter(hospital__in=own).select_related("hospital"),
    }
