import logging


class SkipRepeats(logging.Filter):
    """In an outage, what fails every second is logged once a minute."""

    def __init__(self) -> None:
        super().__init__()
        self.minute = 0.0
        self.seen: set[tuple[str, str]] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        if record.created // 60 != self.minute:
            self.minute, self.seen = record.created // 60, set()
        key = record.name, record.getMessage()[:100]
        is_new = key not in self.seen
        self.seen.add(key)
        return is_new
