"""When each topic last changed, kept in memory so that a crowd can catch up without a query each."""

from collections.abc import Iterable
from datetime import timedelta

from django.utils import timezone

from portal.live.events import FEEDS
from portal.live.models import Topic
from portal.live.topics import REGION, version_at
from portal.screens.receipts import Receipt

# A sweep gives what has lapsed a new version. This is for when none has run.
LAPSED_WITHIN = timedelta(days=1)


class Versions:
    def __init__(self) -> None:
        self.by_topic = dict(Topic.objects.values_list("name", "version"))
        now = timezone.now()
        for feed in FEEDS:
            self.note(dict.fromkeys(feed.lapsed(now - LAPSED_WITHIN, now), version_at(now)))

    def note(self, changed: dict[str, int]) -> None:
        for topic, version in changed.items():
            self.by_topic[topic] = max(version, self.by_topic.get(topic, 0))

    def under(self, prefix: str) -> list[str]:
        return [topic for topic in self.by_topic if topic.startswith(prefix)]

    def changed_since(self, version: int, topics: Iterable[str]) -> set[str]:
        return {topic for topic in topics if self.by_topic.get(topic, 0) > version}

    def still_holds(self, receipt: Receipt) -> bool:
        """Whether its drawing is still right, apart from the rows inside it."""
        if receipt.until and receipt.until <= timezone.now().timestamp():
            return False
        return not self.changed_since(receipt.version, [REGION, *receipt.topics])
