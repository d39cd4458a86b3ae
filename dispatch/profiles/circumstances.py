"""What a rule's `when` and `unless` can ask about."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from dispatch.profiles.schema import Condition, ConditionalRule, IncidentType, Profile


@dataclass(frozen=True)
class Circumstances:
    # Of the call.
    type: str
    category: str
    priority: str
    response_class: str
    address: str
    patients: int
    severe_weather: bool
    # Of one unit on it, where the rule is about a unit.
    level: str = ""
    method: str = ""
    apparatus: str = ""
    with_first_medical: bool = False
    with_next_due: bool = False
    # Of what is being read out.
    occasions: Collection[str] = ()

    def meet(self, condition: Condition) -> bool:
        choices: list[tuple[str, Collection[str]]] = [
            (self.type, condition.type),
            (self.category, condition.category),
            (self.priority, condition.priority),
            (self.response_class, condition.response_class),
            (self.level, condition.level),
            (self.method, condition.method),
            (self.apparatus, condition.apparatus),
        ]
        return (
            all(value in allowed for value, allowed in choices if allowed)
            and condition.severe_weather in (None, self.severe_weather)
            and condition.with_first_medical in (None, self.with_first_medical)
            and condition.with_next_due in (None, self.with_next_due)
            and self.patients >= condition.patients
            and (not condition.place or any(words.lower() in self.address.lower() for words in condition.place))
            and (not condition.occasion or any(occasion in self.occasions for occasion in condition.occasion))
        )

    def call_for(self, rule: ConditionalRule) -> bool:
        if any(self.meet(condition) for condition in rule.unless):
            return False
        return not rule.when or any(self.meet(condition) for condition in rule.when)


def of_call(profile: Profile, facts: Mapping[str, Any], category: str = "medical") -> Circumstances:
    """`category` is for a call of no listed type."""
    known = profile.type(facts.get("type", "")) or IncidentType(code="", name="")
    priority = facts.get("priority") or known.priority
    return Circumstances(
        type=known.code,
        category=known.category if known.code else category,
        priority=priority,
        response_class=_class_code(profile, facts.get("response_class") or known.response_class, priority),
        address=facts.get("address", ""),
        patients=facts.get("patients") or known.patients,
        severe_weather=bool(facts.get("severe_weather")),
    )


def _class_code(profile: Profile, given: str, priority: str) -> str:
    """A later change of priority alone overrules a class."""
    for code, response_class in profile.classes.items():
        if code.lower() == given.lower() and response_class.priority == priority:
            return code
    return ""
