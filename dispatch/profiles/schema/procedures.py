"""Checklists, mass casualties and the center's other records."""

from datetime import time
from typing import Annotated, Literal

from msgspec import Meta

from dispatch.profiles.schema.values import Code, Minutes, Needs, Part, Rule, Text


class Field(Part):
    name: Code
    label: Text
    required: bool = True
    choices: list[Text] = []


class Step(Part):
    id: Code
    text: Text
    fields: list[Field] = []
    after: list[str] = []
    unless: list[str] = []
    minutes: Minutes | None = None
    overdue: str = ""
    # The step, or only its deadline, isn't the manual's.
    ours: Literal["step", "deadline"] | None = None


class Procedure(Rule):
    code: Code
    title: Annotated[str, Meta(min_length=1, max_length=100)]
    steps: Annotated[list[Step], Meta(min_length=1)]
    closes_with: Annotated[list[list[str]], Meta(min_length=1)]
    about: str = ""
    alarm: bool = False
    silenced_by: list[str] = []

    @property
    def silencing_steps(self) -> list[str]:
        """Any one of these stops an alarm's sound."""
        timed = [step.id for step in self.steps if step.minutes is not None]
        return self.silenced_by or timed[:1] or [self.steps[0].id]


class CasualtyLevel(Rule):
    name: Text
    patients: Annotated[int, Meta(ge=1)]
    resources: list[Text] = []
    needs: Needs = {}
    one_for_each_patient: Needs = {}

    def needs_for(self, patients: int) -> dict[str, int]:
        return self.needs | {kind: min(patients, most) for kind, most in self.one_for_each_patient.items()}


class MassCasualty(Part):
    levels: list[CasualtyLevel] = []
    alert_hospitals_from: int = 1
    only_class_1_command: bool = False

    def level_for(self, patients: int) -> CasualtyLevel | None:
        reached = [level for level in self.levels if patients >= level.patients]
        return reached[-1] if reached else None


class Broadcasts(Part):
    at: time
    called_in_by: time
    most_days: Annotated[int, Meta(ge=1)]


class Complaints(Part):
    letter_after_days: int = 60
    commissioners_after_days: int = 90
