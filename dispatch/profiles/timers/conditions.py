"""Which of a profile's timers apply to a run."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from dispatch.profiles import circumstances
from dispatch.profiles.circumstances import Circumstances
from dispatch.profiles.course import Run
from dispatch.profiles.schema import Profile, Timer

# Units toned within this long of each other were toned together.
FIRST_DISPATCH = timedelta(minutes=1)


class Conditions:
    """The circumstances of one episode's runs."""

    def __init__(self, profile: Profile, incident: Mapping[str, Any], runs: list[Run]) -> None:
        self.profile = profile
        first_sent = _first_sent(runs)
        # By identity, since a unit can have several runs.
        self.first_sent_ids = {id(run) for run in first_sent}
        is_fire_alone = bool(first_sent) and all(run.detail("level") == "FIRE" for run in first_sent)
        self.call = circumstances.of_call(profile, incident, "fire" if is_fire_alone else "medical")
        # When units that can be counted on were sent, by their level.
        self.backups: defaultdict[str, list[datetime]] = defaultdict(list)
        for run in runs:
            dispatch = run.first("dispatched")
            if dispatch and not dispatch.data.get("is_doubtful"):
                self.backups[run.detail("level")].append(dispatch.at)

    def timers_for(self, run: Run) -> list[Timer]:
        found = self._circumstances(run)
        per = "unit" if run.unit else "incident"
        return [timer for timer in self.profile.timers if timer.per == per and found.call_for(timer)]

    def _circumstances(self, run: Run) -> Circumstances:
        return replace(
            self.call,
            level=run.detail("level", "BLS"),
            priority=run.detail("priority") or self.call.priority,
            method=run.detail("method", "radio"),
            apparatus=run.detail("apparatus", "").lower(),
            severe_weather=bool(run.detail("severe_weather", self.call.severe_weather)),
            with_first_medical=self.call.category == "medical" and id(run) in self.first_sent_ids,
            with_next_due=self._went_with_next_due(run),
        )

    def _went_with_next_due(self, run: Run) -> bool:
        """Whether its station had just failed, and another unit really was sent with it."""
        dispatch = run.first("dispatched")
        if dispatch is None or not dispatch.data.get("is_doubtful"):
            return False
        return any(abs(at - dispatch.at) <= FIRST_DISPATCH for at in self.backups[run.detail("level")])


def _first_sent(runs: list[Run]) -> list[Run]:
    """The runs that make up the first dispatch."""
    sent = []
    for run in runs:
        if dispatch := run.first("dispatched"):
            sent.append((dispatch.at, run))
    if not sent:
        return []
    began_at = min(at for at, _ in sent)
    return [run for at, run in sent if at - began_at <= FIRST_DISPATCH]
