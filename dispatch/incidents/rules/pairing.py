"""Keeps a stored row for the thing that it stood for, when a list is worked out again."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

Wanted = TypeVar("Wanted")
Stored = TypeVar("Stored")
# What must be equal for two to be paired: its value for something wanted, and for a stored row.
Likeness = tuple[Callable[[Wanted], Hashable], Callable[[Stored], Hashable]]


def pair_up(
    wanted: Sequence[Wanted], stored: Sequence[Stored], likenesses: Sequence[Likeness]
) -> tuple[list[Stored | None], list[Stored]]:
    """The row for each thing wanted, and the rows left over. The closest likeness is listed first."""
    rows: list[Stored | None] = [None] * len(wanted)
    spare = list(stored)
    for of_wanted, of_stored in likenesses:
        alike: defaultdict[Hashable, deque[Stored]] = defaultdict(deque)
        for row in spare:
            alike[of_stored(row)].append(row)
        for place, each in enumerate(wanted):
            if rows[place] is not None:
                continue
            if options := alike.get(of_wanted(each)):
                rows[place] = options.popleft()
        taken = {id(row) for row in rows}
        spare = [row for row in spare if id(row) not in taken]
    return rows, spare
