"""The prompts of a call that one center hands to another."""

from datetime import timedelta

from dispatch.profiles.course import Course
from dispatch.profiles.schema import TimerStep
from dispatch.profiles.timers import Due
from dispatch.profiles.triggers import answer_to
from dispatch.prompts import kinds

ACKNOWLEDGE_WITHIN = timedelta(minutes=1)


def prompts(course: Course) -> list[Due]:
    found = []
    for event in course.events:
        if "handed_from" in event.data:
            text = f"{event.data['handed_from']} has handed you this call."
            step = TimerStep(minutes=0, prompt=kinds.TAKE_CALL.name, text=text)
            found.append(Due(step, "", event.at, answer=answer_to(step.prompt, course)))
        if "handed_to" in event.data:
            text = f"{event.data['handed_to']} hasn't acknowledged this call. Phone them."
            step = TimerStep(minutes=0, prompt=kinds.HANDED_CALL.name, text=text)
            # Closing our incident doesn't settle this: the call could then be nobody's.
            answer = course.replies.get(step.prompt)
            due_at = event.at + ACKNOWLEDGE_WITHIN
            if answer is None or answer.at > due_at:
                found.append(Due(step, "", due_at, answer=answer))
    return found
