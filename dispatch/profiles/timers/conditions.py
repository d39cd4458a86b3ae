"""Which of a profile's timers apply to a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from dispatch.profiles.course import Run
from dispatch.profiles.schema import Condition, Profile, Timer

# Units toned within this long of the first are part of the first dispatch.
FIRST_DISPATCH = timedelta(minutes=1)


@dataclass
class RunFacts:
    """What a timer's `when` and `unless` can ask about."""

    level: str
    priority: str
    method: str
    apparatus: str
    severe_weather: bool
    with_first_medical: bool

    def meet(self, condition: Condition) -> bool:
        return (
            (not condition.level or self.level in condition.level)
            and (not condition.priority or self.priority in condition.priority)
            and (not condition.method or self.method in condition.method)
            and (not condition.apparatus or self.apparatus in condition.apparatus)
            and condition.severe_weather in (None, self.severe_weather)
            and condition.with_first_medical in (None, self.with_first_medical)
        )

    def call_for(self, timer: Timer) -> bool:
        if any(self.meet(condition) for condition in timer.unless):
            return False
        return not timer.when or any(self.meet(condition) for condition in timer.when)


class Conditions:
    """The circumstances of one episode's runs."""

    def __init__(self, profile: Profile, incident: Mapping[str, Any], runs: list[Run]) -> None:
        self.profile = profile
        self.incident = incident
        first_sent = _first_sent(runs)
        # By identity, since a unit can have several runs.
        self.first_sent_ids = {id(run) for run in first_sent}
        if incident_type := profile.type(incident.get("type", "")):
            self.is_medical = incident_type.category == "medical"
        else:
            self.is_medical = any(run.detail("level") != "FIRE" for run in first_sent)

    def timers_for(self, run: Run) -> list[Timer]:
        facts = self._facts(run)
        per = "unit" if run.unit else "incident"
        return [timer for timer in self.profile.timers if timer.per == per and facts.call_for(timer)]

    def _facts(self, run: Run) -> RunFacts:
        return RunFacts(
            level=run.detail("level", "BLS"),
            priority=run.detail("priority") or self.incident.get("priority", "emergency"),
            method=run.detail("method", "radio"),
            apparatus=run.detail("apparatus", "").lower(),
            severe_weather=bool(run.detail("severe_weather", self.incident.get("severe_weather"))),
            with_first_medical=self.is_medical and id(run) in self.first_sent_ids,
        )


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
