import numpy as np

from splicesite.reference.intervals import Intervals


def test_overlaps_are_those_of_a_double_loop():
    random = np.random.default_rng(0)
    intervals, ranges = np.sort(random.integers(60, size=(2, 40, 2)), axis=2)
    found = sorted(zip(*Intervals(*intervals.T).overlapping(*ranges.T), strict=True))
    assert found == [
        (rank, interval)
        for rank, (first, last) in enumerate(ranges)
        for interval, (start, end) in enumerate(intervals)
        if start < last and first < end
    ]
