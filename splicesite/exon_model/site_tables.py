"""A site model as flat look-up tables, which compiled loops can score with."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from splicesite.exon_model.strand import word_at
from splicesite.features.lookups import fold
from splicesite.site_model.linear import LinearModel
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel

# Tables of 6 bases are small enough to stay in the processor's cache together.
_MOTIF_AXES = 6
_MOST_RUNS = 7
_SITES_AT_ONCE = 512


class SiteTables(NamedTuple):
    """A score is the sum of one cell for each read. A read joins some runs of bases into its cell's number.

    A row of `reads` is its table's place in `cells`, its number of runs, and each run's index and length in the window.
    A read that meets an unknown base takes its table's mean, which is kept just before the table.
    """

    reads: Ints
    cells: Floats
    # For each index of the window: the reads that hold its base, and then −1.
    covering: Ints
    junction: int
    length: int


@lru_cache(64)
def site_tables(model: LinearModel) -> SiteTables:
    window, coefficients = model.window, model.coefficients.tolist()
    tables: list[tuple[Floats, list[Any]]] = [(model.core_offsets + model.intercept, [[(window.core_start, 2)]])]
    for lookup in fold(model.terms, window, _MOTIF_AXES):
        tables.append((lookup.table(coefficients), [read.keywords["runs"] for read in lookup.reads]))  # type: ignore[attr-defined]
    reads: list[list[int]] = []
    cells: list[Floats] = []
    for table, table_reads in tables:
        place = sum(map(len, cells)) + 1
        cells.append(np.concatenate([[table.mean()], table]))
        reads += [[place, len(runs), *np.ravel(runs), *[0, 0] * (_MOST_RUNS - len(runs))] for runs in table_reads]
    covering = _covering(reads, window.length)
    return SiteTables(np.array(reads, np.uint32), np.concatenate(cells), covering, window.junction, window.length)


def _covering(reads: list[list[int]], length: int) -> Ints:
    holders: list[list[int]] = [[] for _ in range(length)]
    for number, (_, _, *runs) in enumerate(reads):
        for first, size in zip(runs[::2], runs[1::2], strict=True):
            for index in range(first, first + size):
                holders[index].append(number)
    width = max(map(len, holders))
    return np.array([numbers + [-1] * (width - len(numbers)) for numbers in holders], np.int32)


@inlined_kernel
def _cell(reads: Ints, read: int, words: Ints, start: int) -> np.uint64:
    origin = np.uint64(start)
    cell = np.uint64(word_at(words, origin + reads[read, 2], reads[read, 3]))
    for run in range(1, reads[read, 1]):
        index, size = reads[read, 2 + 2 * run], reads[read, 3 + 2 * run]
        cell = np.uint64(cell << np.uint64(2 * size)) | np.uint64(word_at(words, origin + index, size))
    return cell + np.uint64(reads[read, 0])


@inlined_kernel
def score_window(reads: Ints, cells: Floats, length: int, words: Ints, known: Ints, start: int) -> float:
    """The bits of the window that begins at `start` on an indexed strand."""
    is_whole, total = known[start] >= length, 0.0
    for read in range(len(reads)):
        cell = _cell(reads, read, words, start)
        if not is_whole:
            for run in range(reads[read, 1]):
                if known[start + reads[read, 2 + 2 * run]] < reads[read, 3 + 2 * run]:
                    cell = np.uint64(reads[read, 0] - 1)
        total += cells[cell]
    return total


@inlined_kernel
def score_change(
    reads: Ints, cells: Floats, covering: Ints, index: int, words: Ints, old_start: int, new_start: int
) -> float:
    """The rise in bits between two windows of known bases that differ only at `index`."""
    rise = 0.0
    for rank in range(covering.shape[1]):
        read = covering[index, rank]
        if read < 0:
            break
        rise += cells[_cell(reads, read, words, new_start)] - cells[_cell(reads, read, words, old_start)]
    return rise


@kernel
def score_junctions(tables: SiteTables, words: Ints, known: Ints, junctions: Ints) -> Floats:
    """The same sums as `score_window`, taken one read at a time for a batch of sites, while its table is in cache."""
    reads, cells, scores = tables.reads, tables.cells, np.zeros(len(junctions))
    for first in range(0, len(junctions), _SITES_AT_ONCE):
        starts = (junctions[first : first + _SITES_AT_ONCE] - tables.junction).astype(np.uint32)
        totals, numbers = scores[first : first + _SITES_AT_ONCE], np.empty(len(starts), np.int32)
        with_unknown = _with_unknown(known, starts, tables.length)
        for read in range(len(reads)):
            table, n_runs = cells[reads[read, 0] - 1 :], reads[read, 1]  # the table's mean comes first
            from_run, length = words[reads[read, 2] :], reads[read, 3]
            if n_runs == 1 and not len(with_unknown):  # the usual case, in one pass
                for site in range(len(starts)):
                    totals[site] += table[np.uint32(word_at(from_run, starts[site], length) + 1)]
                continue
            for site in range(len(starts)):
                numbers[site] = word_at(from_run, starts[site], length)
            for run in range(1, n_runs):
                from_run, length = words[reads[read, 2 + 2 * run] :], reads[read, 3 + 2 * run]
                for site in range(len(starts)):
                    numbers[site] = numbers[site] << 2 * length | word_at(from_run, starts[site], length)
            for run in range(n_runs):
                known_from_run, length = known[reads[read, 2 + 2 * run] :], reads[read, 3 + 2 * run]
                for site in with_unknown:
                    numbers[site] = numbers[site] if known_from_run[starts[site]] >= length else -1
            for site in range(len(starts)):
                totals[site] += table[np.uint32(numbers[site] + 1)]
    return scores


@inlined_kernel
def _with_unknown(known: Ints, starts: Ints, length: int) -> Ints:
    """Which windows hold an unknown base. A kernel with `np.flatnonzero` makes Numba import SciPy when it is loaded."""
    sites, count = np.empty(len(starts), np.uint32), 0
    for site in range(len(starts)):
        sites[count] = site
        count += known[starts[site]] < length
    return sites[:count]
