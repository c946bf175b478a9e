"""Finding what overlaps a place."""

import numpy as np

from splicesite.formats.spans import expand_ranges
from splicesite.support.arrays import Floats, Ints

# Positions stay below this, so a group's number and a position fit in one integer.
_LANE_WIDTH = 1 << 41


def in_lanes(groups: Ints, positions: Ints | int) -> Ints:
    """One number for each position in a group, such as a contig or a transcript. They sort by group, then position."""
    return groups.astype(np.int64) * _LANE_WIDTH + positions


def cut_by_size(sizes: Ints | Floats, most: int) -> list[Ints]:
    """The items' ranks, in one run at least. But for its first item, a run's sizes add up to less than `most`."""
    return np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(np.cumsum(sizes) // most)) + 1)


class Intervals:
    """Intervals on one line, with their ends left out. Each is known by its rank in the arrays that made them."""

    def __init__(self, starts: Ints, ends: Ints) -> None:
        self._order = np.argsort(starts, kind="stable")
        self._starts, self._ends = starts[self._order], ends[self._order]
        self._furthest_end = np.maximum.accumulate(self._ends)

    def overlapping(self, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """Pairs of a range's rank and an interval that it overlaps. An empty range must have it on both sides."""
        ranges, candidates = expand_ranges(*self._candidates(starts, ends))
        overlaps = self._ends[candidates] > starts[ranges]
        return ranges[overlaps], self._order[candidates[overlaps]]

    def count(self, starts: Ints, ends: Ints) -> Ints:
        """How many intervals each range overlaps. No range may be empty."""
        return np.searchsorted(self._starts, ends) - np.searchsorted(np.sort(self._ends), starts, "right")

    def count_candidates(self, starts: Ints, ends: Ints) -> Ints:
        """For each range, how many intervals `overlapping` looks at. It overlaps no more than those."""
        firsts, lasts = self._candidates(starts, ends)
        return np.maximum(lasts - firsts, 0)

    def _candidates(self, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        return np.searchsorted(self._furthest_end, starts, "right"), np.searchsorted(self._starts, ends)
