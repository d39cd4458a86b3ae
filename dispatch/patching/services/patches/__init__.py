"""Requests for a patch, and what a center does with them."""

from dispatch.patching.services.patches.actions import ACTIONS, TRIP_ACTIONS, act, act_on_trip, reopen, undo_clearing
from dispatch.patching.services.patches.requests import REPORTED_WITHIN, call_again, redirect, request

__all__ = [
    "ACTIONS",
    "REPORTED_WITHIN",
    "TRIP_ACTIONS",
    "act",
    "act_on_trip",
    "call_again",
    "redirect",
    "reopen",
    "request",
    "undo_clearing",
]
