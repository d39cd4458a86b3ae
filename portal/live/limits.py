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
            self.minute = minute
            self.counts = Counter()
        caller = (address, hash(token))
        # The caller first, so that one runaway program doesn't use up its whole building's share.
        if self._is_over(caller, settings.RATE_LIMIT) or self._is_over(address, 3 * settings.RATE_LIMIT):
            return 60 - second
        return 0

    def _is_over(self, key: object, limit: int) -> bool:
        """Counts a call, and says whether that is over the limit. A limit of 0 is none."""
        self.counts[key] += 1
        return bool(limit) and self.counts[key] > limit
