"""What a dispatcher is warned of when a command names a hospital."""

from dispatch.patching.models import Trip
from divert.queries import board
from divert.queries.verdicts import verdict

CALL_COMMAND = "Tell the crew to call medical command: it mustn't divert on its own."


def hospital_warning(status: board.Status, trip: Trip | None) -> str:
    """With no need given, any divert that matters to crews might cover the patient."""
    answer = verdict(status, (trip or Trip()).judged_as)
    if answer.state == "closed":
        return f"{answer} The crew must go elsewhere."
    if (trip is None or not trip.need_id) and status.for_crews:
        advice = f" {CALL_COMMAND}" if status.standing_diverts else ""
        return f"It is on {status.for_crews}.{advice}"
    if answer.is_accepting:
        return ""
    return f"{answer} {CALL_COMMAND}" if answer.needs_command else str(answer)
