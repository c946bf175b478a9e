"""Finding what overlaps a place."""

import numpy as np

from splicesite.formats.spans import expand_ranges
from splicesite.support.arrays import Ints

# Positions stay below this, so a group's number and a position fit in one integer.
_LANE_WIDTH = 1 << 41


def in_lanes(groups: Ints, positions: Ints | int) -> Ints:
    """One number for each position in a group, such as a contig or a transcript. They sort by group, then position."""
    return groups.astype(np.int64) * _LANE_WIDTH + positions


class Intervals:
    """Intervals on one line, with their ends left out. Each is known by its rank in the arrays that made them."""

    def __init__(self, starts: Ints, ends: Ints) -> None:
        self._order = np.argsort(starts, kind="stable")
        self._starts, self._ends = starts[self._order], ends[self._order]
        self._furthest_end = np.maximum.accumulate(self._ends)

    def overlapping(self, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """Pairs of a range's rank and an interval that it overlaps. An empty range must have it on both sides."""
        firsts = np.searchsorted(self._furthest_end, starts, "right")
        ranges, candidates = expand_ranges(firsts, np.searchsorted(self._starts, ends))
        overlaps = self._ends[candidates] > starts[ranges]
        return ranges[overlaps], self._order[candidates[overlaps]]
