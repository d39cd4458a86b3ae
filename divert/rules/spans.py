"""Arithmetic on many spans of time at once. Instants are seconds since 1970."""

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]


def without_overlap(groups: Numbers, starts: Numbers, ends: Numbers) -> Numbers:
    """New starts, such that spans of one group cover the same time as before and none of it twice."""
    if not len(starts):
        return starts
    order = np.lexsort((starts, groups))
    # Ranks stand in for the ends, so that each group can be lifted above the last without losing precision.
    values, ranks = np.unique(ends[order], return_inverse=True)
    first = np.r_[True, np.diff(groups[order]) != 0]
    lift = np.cumsum(first) * len(values)
    reached = values[np.maximum.accumulate(ranks + lift) - lift]
    before = np.where(first, -np.inf, np.roll(reached, 1))
    moved = np.empty_like(starts)
    moved[order] = np.clip(before, starts[order], ends[order])
    return moved


def seconds_between(edges: Numbers, starts: Numbers, ends: Numbers) -> Numbers:
    """The total length of the spans between each edge and the next."""

    def since(instants: Numbers) -> Numbers:
        instants = np.sort(instants - edges[0])
        passed = np.searchsorted(instants, edges - edges[0])
        return passed * (edges - edges[0]) - np.r_[0, np.cumsum(instants)][passed]

    return np.diff(since(starts) - since(ends)).round(3).clip(0)
