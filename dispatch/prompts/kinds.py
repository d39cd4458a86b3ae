"""The kinds of prompt: the buttons that each has, what pressing one records, and what is read out with it.

A profile's timer names its prompt. A name that isn't declared here is a region's own, and gets the Done button.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

from dispatch.profiles.schema import EventName


@dataclass(frozen=True)
class Answer:
    # A button or the API sends this as `how`, so it never changes.
    code: str
    # What goes on the incident's log, for the prompt's unit. A prompt with no incident is only marked done.
    event: EventName
    names_the_prompt: bool = True
    # Whether the unit that the dispatcher was offered is then dispatched.
    sends_next_due: bool = False


DONE = Answer("done", "answered")
STATUS_OK = Answer("status_ok", "status_ok")
NO_ANSWER = Answer("no_answer", "no_answer")
PAGED = Answer("repage", "dispatched", names_the_prompt=False)
TURNED_OVER = Answer("next_due", "turnover", sends_next_due=True)
RESPONDING = Answer("responding", "responding")
ACKNOWLEDGED = Answer("acknowledged", "acknowledged")
ANSWERS = {answer.code: answer for answer in [DONE, STATUS_OK, NO_ANSWER, PAGED, TURNED_OVER, RESPONDING, ACKNOWLEDGED]}

# The key of each prompt's usual answer.
MAIN_KEY = "y"


@dataclass(frozen=True)
class Button:
    label: str
    answer: Answer
    key: str = ""

    @property
    def is_main(self) -> bool:
        return self.key == MAIN_KEY


DONE_BUTTON = Button("Done", DONE, MAIN_KEY)
PAGED_BUTTON = Button("Paged", PAGED, MAIN_KEY)
STATUS_OK_BUTTON = Button("Status OK", STATUS_OK, MAIN_KEY)
NO_ANSWER_BUTTON = Button("No answer", NO_ANSWER, "x")
HANDLED_OTHERWISE = Button("Handled otherwise", DONE)


class ReadOut(Enum):
    """What the console shows with a prompt, for the dispatcher to say on the air."""

    DISPATCH = auto()
    REPAGE = auto()
    HOSPITALS = auto()
    OUT_OF_SERVICE = auto()
    ANNOUNCEMENTS = auto()


@dataclass(frozen=True)
class Kind:
    # Profiles name it and prompts store it, so it never changes.
    name: str
    buttons: tuple[Button, ...] = (DONE_BUTTON,)
    # These take the place of `buttons` while another unit is free. Its name fills a label's {unit}.
    next_due_buttons: tuple[Button, ...] = ()
    read_out: ReadOut | None = None
    # A prompt is followed up if its profile has a timer for when it gets no answer. It then gains No answer, and
    # becomes a check on the unit's status unless this is set.
    keeps_buttons_if_followed_up: bool = False

    @property
    def offers_next_due(self) -> bool:
        """Whether it means that the unit has failed to answer, so that another is offered."""
        return bool(self.next_due_buttons)

    def shown_buttons(self, *, next_unit: str = "", is_followed_up: bool = False) -> list[Button]:
        if next_unit and self.offers_next_due:
            buttons = [replace(each, label=each.label.format(unit=next_unit)) for each in self.next_due_buttons]
        elif is_followed_up and not self.keeps_buttons_if_followed_up:
            buttons = [STATUS_OK_BUTTON]
        else:
            buttons = list(self.buttons)
        if is_followed_up and NO_ANSWER_BUTTON not in buttons:
            buttons.append(NO_ANSWER_BUTTON)
        return buttons


KINDS: dict[str, Kind] = {}


def declare(kind: Kind) -> Kind:
    if kind.name in KINDS:
        raise ValueError(f"The prompt kind “{kind.name}” is declared twice.")
    for button in [*kind.buttons, *kind.next_due_buttons]:
        if button.answer not in ANSWERS.values():
            raise ValueError(f"The answer “{button.answer.code}” hasn't been added to ANSWERS.")
    KINDS[kind.name] = kind
    return kind


def named(name: str) -> Kind:
    """The declared kind, or a plain one for a region's own prompt."""
    return KINDS.get(name) or Kind(name)


# Raised by a profile's timers.
NEXT_DUE = declare(
    Kind(
        "next_due",
        next_due_buttons=(Button("Dispatch {unit}", TURNED_OVER, MAIN_KEY), HANDLED_OTHERWISE),
    )
)
REPAGE = declare(Kind("repage", (PAGED_BUTTON,), read_out=ReadOut.REPAGE, keeps_buttons_if_followed_up=True))
RADIO_DISPATCH = declare(
    Kind("radio_dispatch", (PAGED_BUTTON,), read_out=ReadOut.DISPATCH, keeps_buttons_if_followed_up=True)
)
RESPONSE_CHECK = declare(
    Kind(
        "response_check",
        (Button("It is responding", RESPONDING, MAIN_KEY), Button("Asked", DONE)),
        keeps_buttons_if_followed_up=True,
    )
)
STATUS_CHECK = declare(Kind("status_check", (STATUS_OK_BUTTON, NO_ANSWER_BUTTON)))
CALL_AGAIN = declare(Kind("call_again"))
CALL_BACK = declare(Kind("call_back"))
CALL_DUTY_CHIEF = declare(Kind("call_duty_chief"))
CALL_DUTY_OFFICER = declare(Kind("call_duty_officer"))
NOT_FULFILLED = declare(Kind("not_fulfilled"))
NOTIFY_POLICE = declare(Kind("notify_police"))
PAGE_COMPANY = declare(Kind("page_company"))
PAGE_UNIT = declare(Kind("page_unit"))
SECOND_CHECK = declare(Kind("second_check"))
STATION_CHECK = declare(Kind("station_check"))
TELL_DUTY_OFFICER = declare(Kind("tell_duty_officer"))
TIME_CHECK = declare(Kind("time_check"))

# Raised by a crew's status, where the profile has `acknowledge_messages`.
ACKNOWLEDGE = declare(Kind("acknowledge", (Button("Acknowledged", ACKNOWLEDGED, MAIN_KEY),)))

# Raised by a profile's triggers, and by handing a call to another center.
MASS_CASUALTY = declare(Kind("mass_casualty", (Button("Not needed", DONE),), read_out=ReadOut.HOSPITALS))
TAKE_CALL = declare(Kind("take_call", (Button("Acknowledge", DONE, MAIN_KEY),)))
HANDED_CALL = declare(Kind("handed_call", (Button("They have it", DONE, MAIN_KEY),)))
TAKE_NEWS = declare(Kind("take_news", (Button("Acknowledge", DONE, MAIN_KEY),)))
HANDED_NEWS = declare(Kind("handed_news", (Button("They know", DONE, MAIN_KEY),)))

# Raised by the logbook and by procedures.
READ_OUT = declare(Kind("read_out", read_out=ReadOut.OUT_OF_SERVICE))
BROADCAST = declare(Kind("broadcast", read_out=ReadOut.ANNOUNCEMENTS))
OVERDUE = declare(Kind("overdue"))
