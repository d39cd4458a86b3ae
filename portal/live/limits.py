"""The API's rate limits, counted by each web process. Replies that are already cached aren't counted."""

import time
from collections import Counter

from django.conf import settings


class Limits:
    def __init__(self) -> None:
        self.minute = 0
        self.counts: Counter[object] = Counter()

    def wait(self, address: str, token: bytes | None) -> int:
        """Counts a call, and gives the seconds to wait if it is one too many."""
        minute, second = divmod(int(time.time()), 60)
        if minute != self.minute:
            self.minute, self.counts = minute, Counter()
        # The caller first, so that one runaway program doesn't use up its whole building's share.
        for key, most in (((address, hash(token)), settings.RATE_LIMIT), (address, 3 * settings.RATE_LIMIT)):
            self.counts[key] += 1
            if most and self.counts[key] > most:
                return 60 - second
        return 0
