"""What the console's other pages read."""

from datetime import datetime
from typing import Any

from django.utils import timezone

from dispatch.console.state import ConsoleState
from dispatch.prompts.models import Prompt
from dispatch.sop.queries import announcements, runs
from portal.accounts.models import User
from portal.region.models import Center


def handover(user: User, center: Center, now: datetime) -> dict[str, Any]:
    state = ConsoleState(center, now)
    return {
        "setup": state.setup,
        "incidents": state.open,
        "prompts": Prompt.objects.filter(center=center, answered_at=None).select_related("center", "incident"),
        "procedures": runs(user).filter(center=center, closed_at=None),
        "diverts": [status for status in state.nearby.statuses.values() if status.diverts],
        "out_of_service": [unit for unit in state.fleet.units if not unit.in_service],
        "announcements": announcements(center, timezone.localdate(now)),
    }
