from dataclasses import dataclass

from dispatch.incidents.models import Incident


@dataclass
class Outcome:
    said: str = ""
    # A page that asks for the rest.
    go_to: str = ""
    is_warning: bool = False
    # The incident to select.
    incident: Incident | None = None


class Foreseen(Exception):
    """Ends a command that is only being previewed, before it changes anything."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
