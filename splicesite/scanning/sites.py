"""Finding and scoring the sites on a tile."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from splicesite.exon_model.weights import SiteScale
from splicesite.features.strand import STRANDS
from splicesite.scanning.tiles import Tile, Tiling
from splicesite.site_model.duplex import Duplex, core_number
from splicesite.site_model.model import Model
from splicesite.support.arrays import Floats, Ints

TILE = 1 << 18
# One search's sites: their cores, as indexes into the tile's codes, and their scores.
Reported = tuple[Ints, Floats]
# What names one kind of site, and turns its scores into calls, probabilities and percentiles.
Scale = Model | SiteScale


class Search(NamedTuple):
    """One model's sites with one core, on one strand."""

    model: Scale
    strand: str
    core: str


class Found(NamedTuple):
    """A tile's sites, in order. Each array has one entry a site."""

    contig_names: list[str]
    contigs: Ints  # indexes into `contig_names`
    starts: Ints  # of the core's leftmost base, on its contig
    searches: Ints  # indexes into the finders' `searches`, laid end to end
    scores: Floats
    counts: Counter[str]


class FoundExons(NamedTuple):
    """In order along each contig, with BED's coordinates."""

    contig_names: list[str]
    contigs: Ints
    starts: Ints
    ends: Ints
    strands: Ints
    probabilities: Floats
    counts: Counter[str]


class Finder(Protocol):
    """What a scan asks of its models. `search` may be called from several threads, or in forked processes."""

    tiling: Tiling
    searches: list[Search]

    def search(self, tile: Tile, counts: Counter[str]) -> list[Reported]:
        """One entry for each of `searches`. What was scored and passed over is added to `counts`."""


class WindowFinder:
    """Site models, each of which scores a core from the window around it."""

    def __init__(self, models: Sequence[Model], gc: bool, min_score: float | None) -> None:
        self._min_score = min_score
        self._wanted = [(model, strand, core) for model in models for strand in STRANDS for core in _cores(model, gc)]
        self.searches = [Search(*wanted) for wanted in self._wanted]
        longest = max(model.window.length for model in models)
        self.tiling = Tiling(TILE, margin=longest, gap=longest)

    def search(self, tile: Tile, counts: Counter[str]) -> list[Reported]:
        duplex = Duplex(tile.codes)
        first, end = tile.firsts[0], tile.ends[-1]  # the gaps between contigs hold no core
        reported = []
        for model, strand, core in self._wanted:
            cores = first + np.flatnonzero(duplex.pairs[first:end] == core_number(core, strand))
            scores = duplex.score(model, strand, cores)
            unscored = cores[np.isnan(scores)]
            n_at_end = int(duplex.runs_off(model.window, strand, unscored).sum())
            kept = np.flatnonzero(scores >= (model.threshold if self._min_score is None else self._min_score))
            counts.update(scored=len(cores) - len(unscored), reported=len(kept))
            counts.update(contig_end=n_at_end, ambiguous_base=len(unscored) - n_at_end)
            reported.append((cores[kept], scores[kept]))
        return reported


def find_sites(finders: Sequence[Finder], tile: Tile) -> Found:
    counts = Counter(bases=tile.n_bases)
    reported = [sites for finder in finders for sites in finder.search(tile, counts)]
    indexes = np.concatenate([cores for cores, _ in reported])
    scores = np.concatenate([scores for _, scores in reported])
    searches = np.repeat(np.arange(len(reported)), [len(cores) for cores, _ in reported])
    order = np.argsort(indexes, kind="stable")
    contigs, starts = tile.locate(indexes[order])
    return Found(tile.contigs, contigs, starts, searches[order], scores[order], counts)


def _cores(model: Model, gc: bool) -> list[str]:
    return [model.window.core, "GC"] if gc and model.site == "donor" else [model.window.core]
