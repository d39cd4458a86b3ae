"""The checklist's step for comm centers. A region that has only the board doesn't see it."""

from portal.region.models import Center
from portal.web.checklist import Step, some_of


def _channels() -> str:
    without = list(Center.objects.filter(radio_channels=None))
    return f"No channels: {some_of(without)}." if without else ""


CHANNELS = Step(
    "Give each comm center a channel plan",
    "A patch gets its channel from the plan.",
    _channels,
    [("Choose a plan", "channel-plans"), ("Radio channels", "radio-channels")],
    order=60,
    applies=lambda: Center.objects.exists(),
)
