class Refused(Exception):
    """A rule said no and nothing changed. The message is written for the person who asked."""

    status = 400

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Conflict(Refused):
    """Refused because of how things stand now, not because of what was typed."""

    status = 409
