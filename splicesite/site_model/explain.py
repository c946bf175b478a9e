"""Why a sequence scores as it does."""

import logging
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from itertools import combinations
from math import prod
from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import BASES, decode, pack
from splicesite.features.strand import Windows
from splicesite.features.terms import Bases, Motif, OpenFrames, stretch
from splicesite.features.window import Window
from splicesite.site_model.linear import LinearModel, score_rows
from splicesite.site_model.score_table import describe_fault
from splicesite.support.arrays import Codes, Floats
from splicesite.support.errors import InputError
from splicesite.support.public import public

log = logging.getLogger(__name__)

BASELINE = "average decoy"
_NEGLIGIBLE = 1e-13


@public
@dataclass(frozen=True)
class Explanation:
    """A site model's score, or its change, taken apart. `Model.explain` makes one.

    Attributes
    ----------
    sequence : str
        The window that was scored.
    alt : str or None
        The second window, if a change is explained.
    total : float
        The score in bits or, with `alt`, its change.
    baseline : float
        The part of `total` that belongs to no base: the average decoy's score, or 0 for a change.
    contributions : list of (str, float)
        Each term's name and bits, the largest first. They sum to `total`.
    window : Window
        The model's window.
    base_shares : ndarray
        The bits for each of `positions`. They sum to `total` less `baseline`.
    substitutions : ndarray
        With a row for each position and a column for each of A, C, G and T, the change in the score of `sequence` if
        that one base were put there.
    """

    sequence: str
    alt: str | None
    total: float
    baseline: float
    contributions: list[tuple[str, float]]
    window: Window
    base_shares: Floats = field(repr=False)
    substitutions: Floats = field(repr=False)

    @property
    def positions(self) -> list[int]:
        """Each base's position in the window, counted from the junction."""
        return self.window.positions


class _Part(NamedTuple):
    label: str
    bits: float
    shares: Floats
    # Parts too dull to list alone are summed under this name.
    pool: str | None = None


def explain(model: LinearModel, sequence: str, alt: str | None = None) -> Explanation:
    codes = _window_of(model, sequence)
    if not any(model.window.has_core(_window_of(model, text)[None])[0] for text in (sequence, alt or sequence)):
        log.warning("There is no %s after base %d. Check the strand.", model.window.core, model.window.core_start)
    parts = dict(_parts(model, codes))
    total, baseline = float(score_rows(model, codes[None])[0]), parts[BASELINE].bits
    shares = np.sum([part.shares for part in parts.values()], axis=0)
    rows: dict[str, float] = defaultdict(float)
    if alt is None:
        rows.update(list_terms(model, codes))
    else:
        alt_codes = _window_of(model, alt)
        changed = dict(_parts(model, alt_codes))
        for key, part in changed.items():
            rows[f"{parts[key].label} > {part.label}"] += part.bits - parts[key].bits
        alt, baseline, total = decode(alt_codes), 0.0, float(score_rows(model, alt_codes[None])[0]) - total
        shares = np.sum([part.shares - parts[key].shares for key, part in changed.items()], axis=0)
    listed = sorted((row for row in rows.items() if abs(row[1]) > _NEGLIGIBLE), key=lambda row: -abs(row[1]))
    changes = _substitutions(model, codes)
    return Explanation(decode(codes), alt, total, baseline, listed, model.window, shares, changes)


def list_terms(model: LinearModel, codes: Codes) -> list[tuple[str, float]]:
    """The terms that add up to one window's score."""
    rows: dict[str, float] = defaultdict(float)
    for _, part in _parts(model, codes):
        rows[part.pool or part.label] += part.bits
    return list(rows.items())


def _window_of(model: LinearModel, sequence: str) -> Codes:
    found = model._read([sequence])
    if found.status[0]:
        raise InputError(describe_fault(found, 0, model.window))
    return found.windows[0]


def _substitutions(model: LinearModel, codes: Codes) -> Floats:
    mutants = np.tile(codes, (len(codes), 4, 1))
    mutants[np.arange(len(codes)), :, np.arange(len(codes))] = np.arange(4)
    return score_rows(model, mutants.reshape(-1, len(codes))).reshape(-1, 4) - score_rows(model, codes[None])[0]


def _parts(model: LinearModel, codes: Codes) -> Iterator[tuple[Hashable, _Part]]:
    window, text = model.window, decode(codes)

    def spread(bits: float, indexes: list[int] | range) -> Floats:
        return np.bincount(indexes, minlength=len(codes)) * (bits / len(indexes))

    effects = position_effects(model)
    baseline = float(effects[()] + model.coefficients @ model.term_background)
    yield BASELINE, _Part(BASELINE, baseline, np.zeros(len(codes)))
    core = [window.core_start, window.core_start + 1]
    offset = float(model.core_offsets[pack(codes[core])])
    yield "core", _Part(f"core {decode(codes[core])}", offset, spread(offset, core))
    for positions, table in effects.items():
        if indexes := [window.index(position) for position in positions]:
            bits = float(table[tuple(codes[indexes])])
            yield positions, _Part(str(Bases(positions, decode(codes[indexes]))), bits, spread(bits, indexes))
    frames: dict[tuple[int, int], list[tuple[OpenFrames, float, float]]] = defaultdict(list)
    for term, bits, mean in zip(model.terms, model.coefficients.tolist(), model.term_background.tolist(), strict=True):
        if isinstance(term, Motif):
            starts, width = stretch(term, window), len(term.motif)
            hits = [start + offset for start in starts if text.startswith(term.motif, start) for offset in range(width)]
            count = len(hits) // width
            shares = spread(-bits * mean, range(starts.start, starts.stop + width - 1))
            shares += spread(bits * count, hits) if count else 0.0
            pool = None if count else f"motifs absent from {term.first:+d}..{term.last:+d}"
            yield term, _Part(f"{count} x {term}", bits * (count - mean), shares, pool)
        elif isinstance(term, OpenFrames):
            frames[term.first, term.last].append((term, bits, mean))
    for ends, levels in frames.items():
        starts = stretch(levels[0][0], window)
        count = int(Windows.of_rows(codes[None]).open_frames(starts)[0])
        bits = sum(level_bits * ((term.count == count) - mean) for term, level_bits, mean in levels)
        yield ("frames", ends), _Part(str(OpenFrames(count, *ends)), bits, spread(bits, starts))


@lru_cache(8)
def position_effects(model: LinearModel) -> dict[tuple[int, ...], Floats]:
    """For each set of positions, bits by the bases there. The empty set holds the background's mean.

    The fitted coding has T as its reference level, so a raw coefficient says little alone. Writing each indicator x
    as p + (x − p), with p its share among decoys, and multiplying out gives tables that average to zero along each
    axis, and that don't depend on which base was the reference.
    """
    raw: dict[tuple[int, ...], Floats] = {(): np.array(model.intercept)}
    for term, bits in zip(model.terms, model.coefficients, strict=True):
        if not isinstance(term, Bases):
            continue
        levels = dict(zip(term.positions, map(BASES.index, term.bases), strict=True))
        shares = {p: model.base_background[model.window.index(p), level] for p, level in levels.items()}
        for size in range(len(levels) + 1):
            for kept in combinations(levels, size):
                table = raw.setdefault(kept, np.zeros([4] * size))
                table[tuple(levels[p] for p in kept)] += bits * prod(shares[p] for p in levels if p not in kept)
    for positions, table in raw.items():
        for axis, position in enumerate(positions):
            mean = np.tensordot(table, model.base_background[model.window.index(position)], (axis, 0))
            table -= np.expand_dims(mean, axis)
    return raw


def effect_size(model: LinearModel, positions: tuple[int, ...]) -> float:
    """The standard deviation, in bits, of one table over the decoy background."""
    shares = reduce(np.multiply.outer, [model.base_background[model.window.index(p)] for p in positions])
    return float(np.sqrt((shares * position_effects(model)[positions] ** 2).sum()))
