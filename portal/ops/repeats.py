import logging


class SkipRepeats(logging.Filter):
    """In an outage, what fails every second is logged once a minute."""

    def __init__(self) -> None:
        super().__init__()
        self.minute = 0.0
        self.seen: set[tuple[str, str]] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        minute = record.created // 60
        if minute != self.minute:
            self.minute = minute
            self.seen = set()
        key = record.name, record.getMessage()[:100]
        is_new = key not in self.seen
        self.seen.add(key)
        return is_new
