"""A web process's threads take turns, and what people press goes first.

They share one interpreter, and hand it over at every query, so busy threads take far longer together than one after
another. This only saves time: no wait is for long, and nothing may rely on it as a lock.
"""

import threading
import time
from bisect import insort
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from operator import attrgetter

from django.db import connection

# All in seconds. Work that nobody is waiting at a screen for lets a later press go first for this long.
PATIENCE = 0.1
# A page that a screen fetches by itself, or a hospital's feed, lets drawings and CADs go first too.
LONG_PATIENCE = 0.4
# A long request, such as a report, then carries on beside the others.
LONGEST_TURN = 0.15
# Once it is due, nothing waits longer than this.
LONGEST_WAIT = 0.5
# A run of transactions lets others in this often.
SLICE = 0.03


@dataclass(eq=False)
class _Ticket:
    patience: float
    due_at: float = 0
    taken_at: float = 0


class Turns:
    def __init__(self, at_once: int) -> None:
        self.at_once = at_once
        self.changed = threading.Condition()
        self.waiting: list[_Ticket] = []
        # The earliest first.
        self.holders: list[_Ticket] = []
        self.own = threading.local()

    @contextmanager
    def take(self, *, can_wait: bool, is_unhurried: bool = False) -> Iterator[None]:
        ticket = _Ticket(PATIENCE if can_wait else 0)
        if is_unhurried:
            ticket.patience = LONG_PATIENCE
        self.own.ticket = ticket
        self._wait(ticket)
        try:
            yield
        finally:
            self.own.ticket = None
            self._give_up(ticket)

    def let_others_in(self) -> None:
        """For long work, at a point where it holds no lock. It does nothing outside a turn."""
        ticket: _Ticket | None = getattr(self.own, "ticket", None)
        if ticket and time.monotonic() - ticket.taken_at > SLICE:
            self._give_up(ticket)
            self._wait(ticket)

    def _wait(self, ticket: _Ticket) -> None:
        with self.changed:
            ticket.due_at = time.monotonic() + ticket.patience
            insort(self.waiting, ticket, key=attrgetter("due_at"))
            while (seconds := self._longest_left(ticket)) > 0:
                self.changed.wait(seconds)
            self.waiting.remove(ticket)
            ticket.taken_at = time.monotonic()
            self.holders = [*self.holders, ticket][-self.at_once :]
            self.changed.notify_all()

    def _longest_left(self, ticket: _Ticket) -> float:
        until = ticket.due_at + LONGEST_WAIT
        if ticket is self.waiting[0]:
            if len(self.holders) < self.at_once:
                return 0
            until = min(until, self.holders[0].taken_at + LONGEST_TURN)
        return until - time.monotonic()

    def _give_up(self, ticket: _Ticket) -> None:
        with self.changed:
            if ticket in self.holders:
                self.holders.remove(ticket)
                self.changed.notify_all()


def turns_at_once(database_host: str) -> int:
    """While one thread waits for another machine, a second can work. This machine's database answers too soon."""
    is_on_this_machine = database_host in ("", "localhost", "127.0.0.1", "::1") or database_host.startswith("/")
    return 1 if is_on_this_machine else 2


turns = Turns(turns_at_once(connection.settings_dict["HOST"]))
