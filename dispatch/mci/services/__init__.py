"""A mass casualty incident: its level, its hospitals' capacity, and who goes where."""

from dispatch.mci.services.declaring import close, declare, finish, mark_sent, recount
from dispatch.mci.services.patients import assign, reassign, roster_unit, take_crews_class, unit_warnings
from dispatch.mci.services.polls import answer, poll, tell_hospitals
from dispatch.mci.services.saving import save_and_log

__all__ = [
    "answer",
    "assign",
    "close",
    "declare",
    "finish",
    "mark_sent",
    "poll",
    "reassign",
    "recount",
    "roster_unit",
    "save_and_log",
    "take_crews_class",
    "tell_hospitals",
    "unit_warnings",
]
