"""A tile's sites as lines of BED, TSV or spsc, and as Python tuples."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.formats.columns import Cell, choice, decimal, integer, join_rows, safe_cell
from splicesite.formats.files.output import Table
from splicesite.scanning.sites import Found, FoundExons, Scale, Search
from splicesite.site_model.duplex import intron_is_right
from splicesite.support.arrays import Bools, Floats
from splicesite.support.public import public

TSV_HEADER = b"chrom\tstart\tend\tsite\tstrand\tcore\tmodel\tscore\tprobability\tpercentile\tcall\n"
TSV_TABLE = Table("sites", numbers=("start", "end", "score", "probability", "percentile"))


@public
class Site(NamedTuple):
    """One site that `scan` found.

    Attributes
    ----------
    chrom : str
        The contig.
    start : int
        The leftmost base of the intron's GT, GC or AG, counted from 0 as in BED.
    end : int
        `start` + 2.
    site : str
        "donor" or "acceptor".
    strand : str
        "+" or "-".
    core : str
        Those two bases, read along the strand.
    model : str
        The model's name.
    score : float
        The score in bits.
    """

    chrom: str
    start: int
    end: int
    site: str
    strand: str
    core: str
    model: str
    score: float


class SiteFormatter:
    def __init__(self, searches: Sequence[Search]) -> None:
        self._searches = searches

    def tuples(self, found: Found) -> Iterator[Site]:
        columns = (found.contigs, found.starts, found.searches, found.scores)
        for contig, start, search, score in zip(*(column.tolist() for column in columns), strict=True):
            model, strand, core = self._searches[search]
            yield Site(found.contig_names[contig], start, start + 2, model.site, strand, core, model.name, score)

    def bed(self, found: Found) -> bytes:
        percentiles = self._per_model(found, lambda model, scores: model.percentile(scores))
        cells = [
            choice(found.contig_names, found.contigs),
            integer(found.starts),
            integer(found.starts + 2),
            self._words(found, lambda search: search.model.site),
            integer(np.rint(10 * percentiles).astype(np.int64)),
            self._words(found, lambda search: search.strand),
            decimal(found.scores, 4),
        ]
        return join_rows(cells, len(found.starts))

    def tsv(self, found: Found) -> bytes:
        is_called = self._per_model(found, lambda model, scores: scores >= model.threshold)
        cells = [
            choice([safe_cell(name) for name in found.contig_names], found.contigs),
            integer(found.starts),
            integer(found.starts + 2),
            self._words(found, _tsv_description),
            decimal(found.scores, 4),
            decimal(self._per_model(found, lambda model, scores: model.probability(scores)), 6),
            decimal(self._per_model(found, lambda model, scores: model.percentile(scores)), 1),
            choice(["false", "true"], is_called.astype(np.int64)),
        ]
        return join_rows(cells, len(found.starts))

    def spsc(self, found: Found) -> bytes:
        """The offset counts the bases to the left of the junction, and the score is in half bits."""
        shifts = np.array([0 if intron_is_right(model.site, strand) else 2 for model, strand, _ in self._searches])
        halves = np.rint(2 * found.scores).astype(np.int64)
        cells = [
            choice(found.contig_names, found.contigs),
            integer(found.starts + shifts[found.searches]),
            self._words(found, lambda search: f"{search.strand}\t{search.model.site[0].upper()}"),
            choice(["", "-"], (halves < 0).astype(np.int64)) + integer(np.abs(halves)),
        ]
        return join_rows(cells, len(found.starts))

    def _words(self, found: Found, word_of: Callable[[Search], str]) -> Cell:
        return choice([word_of(search) for search in self._searches], found.searches)

    def _per_model(self, found: Found, convert: Callable[[Scale, Floats], Floats | Bools]) -> Floats:
        values = np.empty(len(found.scores))
        for number, search in enumerate(self._searches):
            rows = np.flatnonzero(found.searches == number)
            values[rows] = convert(search.model, found.scores[rows])
        return values


def exons_bed(found: FoundExons) -> bytes:
    """BED's score is the probability × 1,000."""
    cells: list[Cell] = [
        choice(found.contig_names, found.contigs),
        integer(found.starts),
        integer(found.ends),
        [b"exon"],
        integer(np.rint(1000 * found.probabilities).astype(np.int64)),
        choice(STRANDS, found.strands),
        decimal(found.probabilities, 4),
    ]
    return join_rows(cells, len(found.starts))


def _tsv_description(search: Search) -> str:
    return "\t".join([search.model.site, search.strand, search.core, safe_cell(search.model.name)])
