import numpy as np

from splicesite.reference.intervals import Intervals, cut_by_size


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


def test_overlaps_are_counted_and_runs_are_cut():
    random = np.random.default_rng(0)
    starts, firsts = random.integers(0, 300, (2, 80))
    ends, lasts = starts + random.integers(1, 60, 80), firsts + random.integers(1, 9, 80)
    counts = ((starts < lasts[:, None]) & (firsts[:, None] < ends)).sum(axis=1)
    intervals = Intervals(starts, ends)
    assert intervals.count(firsts, lasts).tolist() == counts.tolist()
    assert (intervals.count_candidates(firsts, lasts) >= counts).all()
    runs = cut_by_size(counts, 40)
    assert np.concatenate(runs).tolist() == list(range(80)) and all(counts[run[1:]].sum() < 40 for run in runs)
