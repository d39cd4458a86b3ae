"""The ways in which a message can fail. Their words are shown in the outbox, so none repeats a channel's URL."""

from datetime import timedelta


class Undelivered(Exception):
    """Nobody got it, so it can be tried again and again."""

    def __init__(self, cause: str = "", wait: timedelta | None = None) -> None:
        super().__init__(cause)
        # How long the receiver has asked to be left alone.
        self.wait = wait


class Unconfirmed(Undelivered):
    """It may have reached a person, who would get another copy at each try."""


class Undeliverable(Undelivered):
    """Trying again won't help until someone changes a setting."""


class Unwanted(Undeliverable):
    """Its receiver wants no more messages."""


class DeviceIsGone(Undeliverable):
    """Its push service will never take another message for it."""


def is_final_refusal(status: int) -> bool:
    """Whether an HTTP status blames the request itself. A time-out or a rate limit passes."""
    return 400 <= status < 500 and status not in (408, 429)
