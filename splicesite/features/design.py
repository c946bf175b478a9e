"""Which columns a model may use, how they are grouped, and their matrix on given windows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import comb
from operator import index as whole_number
from typing import Any, NamedTuple

import numpy as np

from splicesite.features.alphabet import BASES, pack
from splicesite.features.candidates import explain_status, read_candidates
from splicesite.features.coded import CodedMatrix, cell_map
from splicesite.features.lattice import MAX_AXES, LatticeMatrix
from splicesite.features.lookups import Lookup, fold
from splicesite.features.terms import MAX_ORDER, Bases, Term
from splicesite.features.wide import wide_terms, wide_window
from splicesite.features.window import STANDARD_WINDOWS, Window
from splicesite.support.arrays import Codes, Ints
from splicesite.support.errors import InputError, UsageError, quote

MAX_COLUMNS = 20_000


@dataclass(frozen=True)
class Design:
    window: Window
    terms: Sequence[Term]

    @cached_property
    def group_numbers(self) -> Ints:
        """Each column's group, numbered in order of first appearance."""
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(term.group, len(numbers)) for term in self.terms])

    @cached_property
    def groups(self) -> list[Ints]:
        """Each group's columns."""
        return [np.flatnonzero(self.group_numbers == number) for number in range(self.group_numbers.max() + 1)]

    @cached_property
    def lattice_columns(self) -> Ints | None:
        """Each term as a cell of the lattice, if the window and the terms allow one."""
        free = self.window.free_indexes
        if len(free) > MAX_AXES:
            return None
        cells = np.full((len(self.terms), len(free)), 3, np.uint8)  # terms × axes; T's level means "any base"
        for cell, term in zip(cells, self.terms, strict=True):
            if not isinstance(term, Bases) or "T" in term.bases:
                return None
            for position, base in zip(term.positions, term.bases, strict=True):
                cell[free.index(self.window.index(position))] = BASES.index(base)
        return pack(cells)

    @cached_property
    def _folded(self) -> tuple[list[Lookup], Any]:
        lookups = fold(self.terms, self.window, motif_axes=5)
        return lookups, cell_map(lookups, len(self.terms))

    @property
    def is_short(self) -> bool:
        """Whether windows repeat so often that rows are better counted than listed."""
        return len(self.window.free_indexes) <= MAX_AXES

    def matrix(self, windows: Codes) -> LatticeMatrix | CodedMatrix:
        if self.lattice_columns is None:
            return self.coded_matrix(windows)
        free = self.window.free_indexes
        return LatticeMatrix(len(free), pack(windows[:, free]), self.lattice_columns)

    def coded_matrix(self, windows: Codes) -> CodedMatrix:
        return CodedMatrix.of(windows, *self._folded)

    def sparse_matrix(self, windows: Codes) -> Any:
        """In the form that all of scikit-learn reads: its trees and liblinear need sorted indexes of 32 bits."""
        X = self.coded_matrix(windows).to_sparse()
        if X.nnz < 1 << 31:
            X.indices, X.indptr = X.indices.astype(np.int32), X.indptr.astype(np.int32)
        X.sort_indices()
        return X

    def read_windows(self, texts: list[str]) -> Codes:
        found = read_candidates(np.array([text.strip().encode() for text in texts], "S"), self.window)
        if found.status.any():
            row = np.flatnonzero(found.status)[0]
            reason = explain_status(found.status[row], texts[row], self.window)
            raise InputError(f"sequence {row + 1}, {quote(texts[row])}: {reason}")
        return found.windows


def requested_design(site: str, window: tuple[int, int] | None, order: int, include_t: bool, wide: bool) -> Design:
    """From the options that `train`, `design_matrix` and the encoder share."""
    if site not in STANDARD_WINDOWS:
        raise UsageError(f"the site must be donor or acceptor, not {site!r}")
    if window is None:
        return make_design(STANDARD_WINDOWS[site], order, include_t, wide)
    if wide:
        raise UsageError("--wide has a window of its own, so it doesn't go with --window")
    try:
        core_window = Window(site, *map(whole_number, window))
    except TypeError:
        raise UsageError(f"a window is two whole numbers, the bases of exon and of intron, not {window!r}") from None
    except ValueError as error:
        raise UsageError(str(error)) from None
    return make_design(core_window, order, include_t)


def make_design(window: Window, order: int = 3, include_t: bool = False, wide: bool = False) -> Design:
    """Products of up to `order` indicators. Past 8 free positions, products of three or more must be adjacent."""
    if not 1 <= order <= MAX_ORDER:
        raise UsageError(f"the order must be from 1 to {MAX_ORDER}")
    positions = [window.position(index) for index in window.free_indexes]
    letters = BASES if include_t else BASES[:3]
    sizes = range(1, order + 1)
    count = sum(_count_position_sets(len(positions), size) * len(letters) ** size for size in sizes)
    if count > MAX_COLUMNS:
        raise UsageError(f"this window and order give {count:,} columns, above the limit of {MAX_COLUMNS:,}")
    terms: list[Term] = []
    for size in sizes:
        for chosen in _position_sets(positions, size):
            terms += [Bases(chosen, "".join(bases)) for bases in product(letters, repeat=size)]
    if wide:
        return Design(wide_window(window), terms + wide_terms(window))
    return Design(window, terms)


def _must_be_adjacent(n_positions: int, size: int) -> bool:
    return size > 2 and n_positions > MAX_AXES


def _count_position_sets(n_positions: int, size: int) -> int:
    """Counted without listing them, since a long window has too many."""
    return n_positions - size + 1 if _must_be_adjacent(n_positions, size) else comb(n_positions, size)


def _position_sets(positions: list[int], size: int) -> Iterable[tuple[int, ...]]:
    if _must_be_adjacent(len(positions), size):
        return [tuple(positions[start : start + size]) for start in range(len(positions) - size + 1)]
    return combinations(positions, size)


class Labels(list[str]):
    """A list that also takes a mask or several places as its index, as an array does."""

    def __getitem__(self, key: Any) -> Any:
        return np.array(self, object)[key] if np.ndim(key) else super().__getitem__(key)


class DesignMatrix(NamedTuple):
    """`X` is a SciPy CSR array, unscaled. `columns` and `groups` hold each column's name and its group's."""

    X: Any
    columns: list[str]
    groups: list[str]


def design_matrix(
    sequences: Iterable[str],
    *,
    site: str = "donor",
    window: tuple[int, int] | None = None,
    order: int = 3,
    include_t: bool = False,
    wide: bool = False,
) -> DesignMatrix:
    """The columns that `train` fits, for use with the estimators or any other solver.

    Parameters
    ----------
    sequences : iterable of str
        Windows, with or without the intron's GT or AG.
    site : "donor" or "acceptor"
        The kind of site.
    window : (int, int), optional
        The bases of exon and of intron in a sequence. The default is (3, 6) for donors and (3, 20) for acceptors.
    order : int
        The most positions in one interaction.
    include_t : bool
        Give T columns of its own, as in the paper's over-specified coding.
    wide : bool
        Add the columns for the sequence around the window.

    Returns
    -------
    X : sparse matrix
        A row for each sequence. The columns are not scaled.
    columns : list of str
        Each column's name.
    groups : list of str
        Each column's group. Both lists take a mask too, as in `groups[model.coef_ != 0]`.

    Raises
    ------
    InputError
        If a sequence has the wrong length, or a letter that is not a base.
    """
    design = requested_design(site, window, order, include_t, wide)
    X = design.sparse_matrix(design.read_windows(listed_sequences(sequences)))
    return DesignMatrix(X, Labels(map(str, design.terms)), Labels(term.group for term in design.terms))


def listed_sequences(given: Any) -> list[str]:
    """From one sequence, several, or a table's only column."""
    if isinstance(given, str):
        return [given]
    if getattr(given, "ndim", 1) == 2:
        if given.shape[1] != 1:
            raise InputError(f"one column of sequences is needed, and this table has {given.shape[1]:,} columns")
        given = np.ravel(given)
    texts = list(given)
    for row, text in enumerate(texts, 1):
        if not isinstance(text, str):
            raise InputError(f"sequence {row} is {quote(str(text))}, which is not text")
    return texts
