"""What alleles do to the sites of one model on one strand. docs/variants.md gives the rules in words."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from splicesite.genes.index import GeneIndex
from splicesite.model.duplex import Duplex, core_number, intron_is_right, reach_left
from splicesite.model.model import Model
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.variants.haplotypes import STATUS, Haplotypes

EFFECTS = ("none", "loss", "weakened", "gain")
NONE, LOSS, WEAKENED, GAIN = range(len(EFFECTS))
SITES = ("donor", "acceptor")

# One line of output. A field that doesn't apply is −1 or NaN. A window is its place in a list of texts.
ROW = np.dtype(
    [
        (name, np.int64)
        for name in ("allele", "site", "strand", "place", "inserted", "gene", "annotated", "effect", "status")
    ]
    + [("ref_window", np.int32), ("alt_window", np.int32), ("ref_score", float), ("alt_score", float)]
)


def blank_rows(alleles: Ints, **fields: object) -> Ints:
    rows = np.empty(len(alleles), ROW)
    rows[:] = (-1, -1, -1, -1, -1, -1, -1, NONE, STATUS["ok"], -1, -1, np.nan, np.nan)
    rows["allele"] = alleles
    for name, values in fields.items():
        rows[name] = values
    return rows


@dataclass(frozen=True)
class Cutoffs:
    """In bits. An unannotated site counts only if it scores at least the `min_percentile` of true sites."""

    min_drop: float
    min_gain: float
    min_percentile: float

    def floor(self, model: Model) -> float:
        rank = min(max(round(self.min_percentile * 10) - 1, 0), len(model.quantiles) - 1)
        return float(model.quantiles[rank])


class _Side(NamedTuple):
    """One of the two haplotypes, with its rows laid end to end."""

    duplex: Duplex
    width: int
    end: Ints


class Comparison:
    """Sites are given as a row of the haplotypes and the column of the core's leftmost base."""

    def __init__(
        self, haplotypes: Haplotypes, strand: str, index: GeneIndex | None, cutoffs: Cutoffs, windows: list[bytes]
    ) -> None:
        self._windows = windows
        self._h, self._strand, self._index, self._cutoffs = haplotypes, strand, index, cutoffs
        self._ref = _Side(Duplex(haplotypes.ref.ravel()), haplotypes.ref.shape[1], haplotypes.ref_end)
        self._alt = _Side(Duplex(haplotypes.alt.ravel()), haplotypes.alt.shape[1], haplotypes.alt_end)

    def rows(self, model: Model) -> Ints:
        rows = np.concatenate([self._known_sites(model), self._new_sites(model)])
        rows["site"], rows["strand"] = SITES.index(model.site), self._strand == "-"
        return rows

    def _score(self, model: Model, side: _Side, rows: Ints, columns: Ints) -> Floats:
        return side.duplex.score(model, self._strand, rows * side.width + columns)

    def _keep_windows(self, model: Model, side: _Side, rows: Ints, columns: Ints, scores: Floats) -> Ints:
        """Add the windows that have a score to the list, and return their places in it."""
        scored = np.flatnonzero(~np.isnan(scores))
        places = np.full(len(scores), -1)
        places[scored] = len(self._windows) + np.arange(len(scored))
        self._windows += side.duplex.texts(model.window, self._strand, (rows * side.width + columns)[scored])
        return places

    def _core(self, side: _Side, rows: Ints, columns: Ints) -> Ints:
        return side.duplex.pairs[rows * side.width + columns]

    def _changed_range(self, model: Model, side: _Side) -> tuple[Ints, Ints]:
        """The columns of the sites whose windows lie in neither the common prefix nor the common suffix."""
        left = reach_left(model.window, self._strand)
        return self._h.prefix + left - model.window.length + 1, side.end + left

    def _changed_sites(self, model: Model, side: _Side) -> tuple[Ints, Ints, Floats]:
        """Those with the usual core that score well enough to count."""
        firsts, ends = self._changed_range(model, side)
        low, high = int(firsts.min()), int(max(ends.max(), firsts.min() + 1))
        pairs = side.duplex.pairs.reshape(-1, side.width)[:, low:high]
        rows, columns = np.divmod(np.flatnonzero(pairs == core_number(model.window.core, self._strand)), high - low)
        inside = (columns + low >= firsts[rows]) & (columns + low < ends[rows])
        rows, columns = rows[inside], columns[inside] + low
        scores = self._score(model, side, rows, columns)
        counts = scores >= self._cutoffs.floor(model)
        return rows[counts], columns[counts], scores[counts]

    def _counterparts(
        self, model: Model, source: _Side, target: _Side, rows: Ints, columns: Ints
    ) -> tuple[Ints, Bools, Floats, Ints]:
        """The same sites on the other haplotype, counted from the left and from the right: each result is 2 × sites.

        Returns their columns, whether they exist, their scores and their cores.
        """
        start, shift = self._h.start[rows], target.width - source.width
        is_replaced = (columns + 2 > start) & (columns < source.end[rows])
        from_left = (columns <= self._h.prefix[rows]) | (is_replaced & (columns + 2 <= target.end[rows]))
        from_right = (columns + 2 >= source.end[rows]) | (is_replaced & (columns + shift >= start))
        exists, places = (
            np.array([from_left, from_right & (shift != 0 or ~from_left)]),
            np.array([columns, columns + shift]),
        )
        scores, cores = np.full(exists.shape, np.nan), np.full(exists.shape, -1)
        where = np.broadcast_to(rows, exists.shape)[exists], places[exists]
        scores[exists], cores[exists] = self._score(model, target, *where), self._core(target, *where)
        return places, exists, scores, cores

    def _known_sites(self, model: Model) -> Ints:
        """The annotated sites or, with no annotation, those that the reference sequence suggests."""
        h = self._h
        if self._index is None:
            rows, columns, ref_scores = self._changed_sites(model, self._ref)
            genes = np.full(len(rows), -1)
        else:
            firsts, ends = self._changed_range(model, self._ref)
            rows, places, genes = self._index.sites_within(model.site, self._strand, h.origin + firsts, h.origin + ends)
            columns = places - h.origin[rows]
            ref_scores = self._score(model, self._ref, rows, columns)
        twins, exists, scores, cores = self._counterparts(model, self._ref, self._alt, rows, columns)
        works = (cores == self._core(self._ref, rows, columns)) | (
            cores == core_number(model.window.core, self._strand)
        )
        alt_scores, alt_columns = _best(scores, twins, works)
        effect = np.where(np.isnan(ref_scores), NONE, self._effect(model, ref_scores, alt_scores))
        if h.growth > 0:  # the site has only been pushed along
            effect[effect == GAIN] = NONE
        effect[~works.any(axis=0)] = LOSS
        is_unreadable = np.isnan(ref_scores) | (np.isnan(alt_scores) & exists.any(axis=0))
        runs_off = self._ref.duplex.runs_off(model.window, self._strand, rows * self._ref.width + columns)
        return blank_rows(
            h.alleles[rows],
            place=h.origin[rows] + columns + (not intron_is_right(model.site, self._strand)),
            inserted=0,
            gene=genes,
            annotated=self._index is not None,
            ref_window=self._keep_windows(model, self._ref, rows, columns, ref_scores),
            alt_window=self._keep_windows(model, self._alt, rows, alt_columns, alt_scores),
            ref_score=ref_scores,
            alt_score=alt_scores,
            effect=effect,
            status=is_unreadable * np.where(runs_off, STATUS["contig_end"], STATUS["ambiguous_base"]),
        )

    def _new_sites(self, model: Model) -> Ints:
        """For each allele and gene, the best other site that the allele creates or strengthens."""
        h = self._h
        rows, columns, alt_scores = self._changed_sites(model, self._alt)
        origins, exists, scores, cores = self._counterparts(model, self._alt, self._ref, rows, columns)
        had_core = cores == core_number(model.window.core, self._strand)
        ref_scores, ref_columns = _best(scores, origins, had_core)
        # The intron's end base: where it lies on the reference, or how far into the inserted bases.
        tip = columns + (not intron_is_right(model.site, self._strand))
        matched_end = np.minimum(h.ref_end, h.alt_end)[rows]
        is_after = tip >= h.alt_end[rows]
        inserted = np.where(is_after, 0, np.maximum(tip - matched_end + 1, 0))
        places = h.origin[rows] + np.where(is_after, tip - h.growth, tip - inserted)
        if self._index is None:
            which, genes = np.arange(len(rows)), np.full(len(rows), -1)
            is_known = had_core & (scores >= self._cutoffs.floor(model))
        else:
            which, genes = self._index.genes_at(self._strand, places)
            was_site = self._index.is_site(model.site, self._strand, (h.origin[rows] + origins)[:, which], genes)
            is_known = was_site & exists[:, which]
        found = blank_rows(
            h.alleles[rows[which]],
            place=places[which],
            inserted=inserted[which],
            gene=genes,
            annotated=0,
            ref_window=self._keep_windows(model, self._ref, rows, ref_columns, ref_scores)[which],
            alt_window=self._keep_windows(model, self._alt, rows, columns, alt_scores)[which],
            ref_score=ref_scores[which],
            alt_score=alt_scores[which],
            effect=self._effect(model, ref_scores, alt_scores)[which],
        )
        is_unreadable = (np.isnan(ref_scores) & had_core.any(axis=0))[which]
        found = found[~is_known.any(axis=0) & ~is_unreadable & ~(found["alt_score"] <= found["ref_score"] + 1e-9)]
        keys = (
            found["inserted"],
            found["place"],
            -found["alt_score"],
            found["effect"] != GAIN,
            found["gene"],
            found["allele"],
        )
        found = found[np.lexsort(keys)]
        return found[(np.diff(found["allele"], prepend=-1) != 0) | (np.diff(found["gene"], prepend=-2) != 0)]

    def _effect(self, model: Model, ref_scores: Floats, alt_scores: Floats) -> Ints:
        delta = alt_scores - ref_scores
        is_gain = (alt_scores >= model.threshold) & ~(delta < self._cutoffs.min_gain)
        return np.where(delta <= -self._cutoffs.min_drop, WEAKENED, np.where(is_gain, GAIN, NONE))


def _best(scores: Floats, columns: Ints, preferred: Bools) -> tuple[Floats, Ints]:
    """The score and the column of the better of two counterparts, among the preferred ones if there are any."""
    left, right = np.where(preferred | ~preferred.any(axis=0), scores, np.nan)
    best = np.fmax(left, right)
    return best, np.where(best == left, columns[0], columns[1])
