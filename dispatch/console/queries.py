"""What the console's other pages read."""

from datetime import datetime
from typing import Any

from django.db.models import Q
from django.utils import timezone

from dispatch.console.state import ConsoleState
from dispatch.mci.models import MassCasualty
from dispatch.patching.models import Patch, Trip
from dispatch.prompts.models import Prompt
from dispatch.sop.queries import announcements, runs
from portal.accounts.models import User
from portal.region.models import Center


def handover(user: User, center: Center, now: datetime) -> dict[str, Any]:
    state = ConsoleState(center, now)
    return {
        "setup": state.setup,
        "incidents": state.incidents,
        "rows": state.rows(),
        "prompts": Prompt.objects.filter(center=center, answered_at=None).select_related("center", "incident"),
        "patches": Patch.objects.filter(center=center, cleared_at=None).select_related("trip", "hospital"),
        "trips": Trip.objects.filter(Q(center=center) | Q(unit__center=center), outcome="").select_related("hospital"),
        "mass_casualties": MassCasualty.objects.filter(center=center, closed_at=None),
        "procedures": runs(user).filter(center=center, closed_at=None),
        "diverts": [status for status in state.nearby.statuses.values() if status.diverts],
        "out_of_service": [unit for unit in state.fleet.units if not unit.in_service],
        "announcements": announcements(center, timezone.localdate(now)),
    }
