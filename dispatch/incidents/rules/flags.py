"""What an incident holds that a supervisor should look at."""

from dataclasses import dataclass
from enum import StrEnum


class Doubt(StrEnum):
    """A flag is stored as these words, then its subject."""

    HOSPITAL = "Unknown hospital"
    UNIT = "Unknown unit"
    STATUS = "Unknown status"
    TYPE = "Unknown type"
    PRIORITY = "Unknown priority"
    TIMES = "Times out of order for"
    STEP_BACK = "Status went back:"


# What a supervisor can teach, and the field of a CAD code that holds its meaning.
TEACHABLE = {Doubt.HOSPITAL: "hospital", Doubt.UNIT: "unit", Doubt.STATUS: "status"}
# Those that can make a screen wrong now, and what the dispatcher should do.
ADVICE = {
    Doubt.HOSPITAL: "Check that the right ED expects this unit.",
    Doubt.STATUS: "Check the unit's status.",
    Doubt.STEP_BACK: "Check where the unit and its patient are.",
}


@dataclass(frozen=True)
class Flag:
    doubt: Doubt
    subject: str

    def __str__(self) -> str:
        return f"{self.doubt} {self.subject}"

    @classmethod
    def read(cls, text: str) -> "Flag":
        doubt = next(doubt for doubt in Doubt if text.startswith(doubt))
        return cls(doubt, text.removeprefix(f"{doubt} "))

    @property
    def teaches(self) -> str:
        return TEACHABLE.get(self.doubt, "")

    @property
    def advice(self) -> str:
        return ADVICE.get(self.doubt, "")
