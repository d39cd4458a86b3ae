"""The checklist's last step."""

from divert.models import DivertEvent
from portal.web.checklist import Step


def _test_divert() -> str:
    return "" if DivertEvent.objects.filter(kind=DivertEvent.Kind.DECLARED).exists() else "None has been declared."


TEST_DIVERT = Step(
    "Try a divert",
    "Before crews rely on the board, put a hospital on divert and watch another screen change. "
    "Then void it under Reports, Each divert, which ends it and keeps it out of the figures.",
    _test_divert,
    [("Change a status", "choose-hospital"), ("The wall view", "wall"), ("Each divert", "divert-log")],
    order=90,
)
