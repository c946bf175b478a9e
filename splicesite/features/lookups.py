"""Folding many terms into a few look-up tables. Scoring and the training matrix both read windows this way."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from splicesite.features.alphabet import BASES
from splicesite.features.strand import Windows, as_runs
from splicesite.features.terms import Bases, Motif, OpenFrames, Term, stretch
from splicesite.features.window import Window
from splicesite.support.arrays import Floats, Ints

_MOST_AXES = 7
_BLOCK = 3


class Read(Protocol):
    def __call__(self, windows: Windows, /) -> Ints: ...


@dataclass
class Lookup:
    """A table with one axis of 4 for each base that it reads, and the places in a window where it is read.

    Each entry is a term's number and the cells to which that term adds: a level on some axes, all on the others.
    """

    n_axes: int
    reads: list[Read]
    entries: list[tuple[int, dict[int, int]]] = field(default_factory=list)

    def selector(self, levels: dict[int, int]) -> tuple[Any, ...]:
        return tuple(levels.get(axis, slice(None)) for axis in range(self.n_axes))

    def table(self, coef: Sequence[float]) -> Floats:
        # Terms on the same axes are summed in a small table first, which is then broadcast once.
        small: dict[tuple[int, ...], Floats] = {}
        for number, levels in self.entries:
            axes = tuple(levels)
            if axes not in small:
                small[axes] = np.zeros([4] * len(axes))
            small[axes][tuple(levels.values())] += coef[number]
        table = np.zeros([4] * self.n_axes)
        for axes, values in small.items():
            table += values.reshape([4 if axis in axes else 1 for axis in range(self.n_axes)])
        return table.ravel()


def fold(terms: Sequence[Term], window: Window, motif_axes: int) -> list[Lookup]:
    """Motif tables read up to `motif_axes` bases: the more, the larger the tables and the fewer the reads."""
    numbered = list(enumerate(terms))
    return [
        *_fold_bases([(n, term) for n, term in numbered if isinstance(term, Bases)], window),
        *_fold_motifs([(n, term) for n, term in numbered if isinstance(term, Motif)], window, motif_axes),
        *_fold_frames([(n, term) for n, term in numbered if isinstance(term, OpenFrames)], window),
    ]


def _reader(indexes: Sequence[int]) -> Read:
    return partial(Windows.cells, runs=as_runs(indexes))


def _fold_bases(terms: list[tuple[int, Bases]], window: Window) -> list[Lookup]:
    used = sorted({window.index(position) for _, term in terms for position in term.positions})
    size = _MOST_AXES if len(used) <= _MOST_AXES else _BLOCK
    block_of = {index: tuple(used[rank // size * size :][:size]) for rank, index in enumerate(used)}
    lookups: dict[tuple[int, ...], Lookup] = {}
    homes: dict[int, tuple[int, ...]] = {}
    # The terms that span most go first, so that the others can move into their tables.
    for number, term in sorted(terms, key=lambda pair: -len({block_of[window.index(p)] for p in pair[1].positions})):
        indexes = [window.index(position) for position in term.positions]
        blocks = sorted({block_of[index] for index in indexes})
        axes = tuple(indexes) if len(blocks) > 2 else sum(blocks, ())
        if len(blocks) == 1:
            axes = homes.get(indexes[0], axes)
        elif len(blocks) == 2:
            homes.update(dict.fromkeys(set(axes) - set(homes), axes))
        if axes not in lookups:
            lookups[axes] = Lookup(len(axes), [_reader(axes)])
        levels = {axes.index(index): BASES.index(base) for index, base in zip(indexes, term.bases, strict=True)}
        lookups[axes].entries.append((number, levels))
    return list(lookups.values())


def _fold_motifs(terms: list[tuple[int, Motif]], window: Window, most_axes: int) -> list[Lookup]:
    by_stretch = defaultdict(list)
    for number, term in terms:
        by_stretch[stretch(term, window)].append((number, term.motif))
    lookups = []
    # Between two neighbouring edges, every start counts towards the same terms.
    for first, end in pairwise(sorted({edge for starts in by_stretch for edge in (starts.start, starts.stop)})):
        motifs = [pair for starts, pairs in by_stretch.items() if first in starts for pair in pairs]
        if not motifs:
            continue
        longest = max(len(motif) for _, motif in motifs)
        step = max(most_axes - longest + 1, 1)
        by_count = defaultdict(list)
        for start in range(first, end, step):
            by_count[min(step, end - start)].append(start)
        for count, starts in by_count.items():
            n_axes = longest + count - 1
            entries = [
                (number, {shift + offset: BASES.index(base) for offset, base in enumerate(motif)})
                for shift in range(count)
                for number, motif in motifs
            ]
            lookups.append(Lookup(n_axes, [_reader(range(start, start + n_axes)) for start in starts], entries))
    return lookups


def _fold_frames(terms: list[tuple[int, OpenFrames]], window: Window) -> list[Lookup]:
    lookups: dict[range, Lookup] = {}
    for number, term in terms:
        starts = stretch(term, window)
        lookup = lookups.setdefault(starts, Lookup(1, [partial(Windows.open_frames, starts=starts)]))
        lookup.entries.append((number, {0: term.count}))
    return list(lookups.values())
