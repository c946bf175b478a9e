"""A site model as flat look-up tables, which compiled loops can score with."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from splicesite.features.lookups import fold
from splicesite.model.linear import LinearModel
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel

# Tables of 6 bases are small enough to stay in the processor's cache together.
_MOTIF_AXES = 6
_MOST_RUNS = 7


class SiteTables(NamedTuple):
    """A score is the sum of one cell for each read. A read joins some runs of bases into its cell's number.

    A row of `reads` is its table's place in `cells`, its number of runs, and each run's index and length in the window.
    A read that meets an unknown base takes its table's mean, which is kept just before the table.
    """

    reads: Ints
    cells: Floats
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
    for table, own_reads in tables:
        place = sum(map(len, cells)) + 1
        cells.append(np.concatenate([[table.mean()], table]))
        reads += [[place, len(runs), *np.ravel(runs), *[0, 0] * (_MOST_RUNS - len(runs))] for runs in own_reads]
    return SiteTables(np.array(reads, np.uint32), np.concatenate(cells), window.junction, window.length)


@inlined_kernel
def score_window(reads: Ints, cells: Floats, length: int, words: Ints, known: Ints, start: int) -> float:
    """The bits of the window that begins at `start` on an indexed strand."""
    origin, is_whole = np.uint64(start), known[start] >= length
    total = 0.0
    for read in range(len(reads)):
        cell = np.uint64(words[origin + reads[read, 2]] >> (16 - 2 * reads[read, 3]))
        for run in range(1, reads[read, 1]):
            index, size = reads[read, 2 + 2 * run], reads[read, 3 + 2 * run]
            cell = np.uint64(cell << np.uint64(2 * size)) | np.uint64(words[origin + index] >> (16 - 2 * size))
        cell += np.uint64(reads[read, 0])
        if not is_whole:
            for run in range(reads[read, 1]):
                if known[origin + reads[read, 2 + 2 * run]] < reads[read, 3 + 2 * run]:
                    cell = np.uint64(reads[read, 0] - 1)
        total += cells[cell]
    return total


@kernel
def score_junctions(tables: SiteTables, words: Ints, known: Ints, junctions: Ints) -> Floats:
    reads, cells = tables.reads, tables.cells
    scores = np.empty(len(junctions))
    for site in range(len(junctions)):
        scores[site] = score_window(reads, cells, tables.length, words, known, junctions[site] - tables.junction)
    return scores
