"""Finding and scoring the sites of a genome, streamed in tiles."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from splicesite.features.alphabet import OUTSIDE, TRANSLATION
from splicesite.features.strand import STRANDS
from splicesite.formats.columns import Cell, choice, decimal, integer, join_rows, safe_cell
from splicesite.formats.contigs import ContigMatcher, Region, plain_name
from splicesite.formats.fasta import Piece, read_fasta
from splicesite.formats.genome import has_usable_index, open_genome
from splicesite.formats.output import Table, open_output
from splicesite.formats.text import Path, display_name, open_source
from splicesite.model.duplex import Duplex, core_number, intron_is_right
from splicesite.model.file import as_model
from splicesite.model.model import Model
from splicesite.support.arrays import Floats, Ints
from splicesite.support.errors import InputError, UsageError, quote
from splicesite.support.frames import to_frame
from splicesite.support.parallel import Result, ordered_map
from splicesite.support.progress import Progress, silent

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)

TILE = 1 << 18
_TSV_HEADER = b"chrom\tstart\tend\tsite\tstrand\tcore\tmodel\tscore\tprobability\tpercentile\tcall\n"


class Site(NamedTuple):
    """`start` and `end` bound the core dinucleotide, as in BED. `score` is in bits."""

    chrom: str
    start: int
    end: int
    site: str
    strand: str
    core: str
    model: str
    score: float


class _Search(NamedTuple):
    model: Model
    strand: str
    core: str


class _Tile(NamedTuple):
    """`bases` begin at `origin` and have a margin each side, whose sites belong to the neighbouring tiles."""

    contig: str
    origin: int
    bases: bytes


class _Found(NamedTuple):
    contig: str
    starts: Ints
    searches: Ints
    scores: Floats
    counts: Counter[str]


def scan(
    fasta: Path,
    *models: Model | Path,
    region: str | None = None,
    min_score: float | None = None,
    gc: bool = False,
    jobs: int = 1,
    progress: Progress = silent,
) -> "Scan":
    """The sites on both strands that reach `min_score` (by default, each model's threshold; `-math.inf` for all)."""
    if min_score is not None and math.isnan(min_score):
        raise UsageError("the least score must be a number")
    searches = [
        _Search(model, strand, core)
        for model in map(as_model, models or ["donor"])
        for strand in STRANDS
        for core in [model.window.core] + ["GC"] * (gc and model.site == "donor")
    ]
    return Scan(fasta, searches, None if region is None else Region.parse(region), min_score, jobs, progress)


class Scan:
    """Iterate over it for `Site` tuples in coordinate order, or `write` it. `counts` is filled as it runs."""

    def __init__(
        self,
        fasta: Path,
        searches: list[_Search],
        region: Region | None,
        min_score: float | None,
        jobs: int,
        progress: Progress,
    ) -> None:
        self._fasta, self._searches, self._region, self._min_score = fasta, searches, region, min_score
        self._jobs, self._progress = jobs, progress
        self._margin = max(search.model.window.length for search in searches)
        self.counts: Counter[str] = Counter()

    def __iter__(self) -> Iterator[Site]:
        for found in self._run(lambda found: found):
            for start, number, score in zip(*(column.tolist() for column in found[1:4]), strict=True):
                model, strand, core = self._searches[number]
                yield Site(found.contig, start, start + 2, model.site, strand, core, model.name, score)

    def to_frame(self) -> "DataFrame":
        """The sites as a pandas table, with the fields of `Site` as its columns."""
        return to_frame(self, Site._fields)

    def write(self, path: Path, format: str = "bed") -> None:
        """Write "bed", "tsv" or "spsc" to a file, or to "-"."""
        formatters = {"bed": self._bed, "tsv": self._tsv, "spsc": self._spsc}
        if format not in formatters:
            raise UsageError(f"the format must be one of {', '.join(formatters)}")
        sites = [search.model.site for search in self._searches if search.strand == "+" and search.core != "GC"]
        if format == "spsc" and len(set(sites)) < len(sites):
            raise UsageError("spsc holds one score for each site: give one donor model and one acceptor model")
        if format == "spsc" and (len(sites) < 2 or self._min_score is None):
            log.warning("Aligners penalise sites missing from an spsc file: use --model donor --model acceptor --all.")
        table = Table("sites", ("start", "end", "score", "probability", "percentile")) if format == "tsv" else None
        with open_output(path, [self._fasta], table) as write:
            header = _TSV_HEADER if format == "tsv" else b""
            for text in self._run(formatters[format]):
                write(header + text)
                header = b""
            write(header)

    def _run(self, finish: Callable[[_Found], Result]) -> Iterator[Result]:
        def work(tile: _Tile) -> tuple[Counter[str], Result]:
            found = self._search(tile)
            return found.counts, finish(found)

        self.counts = Counter()
        with self._progress("Scanning", None) as advance:
            for counts, result in ordered_map(work, _tiles(self._pieces(), self._margin), self._jobs):
                self.counts.update(counts)
                advance(counts["bases"])
                yield result

    def _pieces(self) -> Iterator[Piece]:
        region = self._region
        if region and has_usable_index(self._fasta):
            with open_genome(self._fasta, TRANSLATION) as genome:
                contig = ContigMatcher(genome.lengths)(region.contig)
                if contig is None:
                    raise InputError(region.not_found(genome.lengths), genome.name)
                end = min(region.end + self._margin, genome.lengths[contig])
                for start in range(max(region.start - self._margin, 0), end, TILE):
                    yield Piece(contig, start, genome.fetch(contig, start, min(start + TILE, end)))
            return
        with open_source(self._fasta) as source:
            pieces = read_fasta(source, TRANSLATION)
            yield from self._streamed_region(pieces, region) if region else pieces

    def _streamed_region(self, pieces: Iterator[Piece], region: Region) -> Iterator[Piece]:
        names, chosen = [], None
        for piece in pieces:
            if not piece.bases:
                names.append(piece.contig)
                if plain_name(piece.contig) == plain_name(region.contig) and chosen != region.contig:
                    if chosen is not None:
                        cause = f"both {quote(chosen)} and {quote(piece.contig)} match the region; index the file"
                        raise InputError(cause, display_name(self._fasta))
                    chosen = piece.contig
            if piece.contig == chosen and piece.start < region.end + self._margin:
                if piece.start + len(piece.bases) > region.start - self._margin:
                    yield piece
            elif chosen == region.contig:
                return
        if chosen is None:
            raise InputError(region.not_found(names), display_name(self._fasta))

    def _search(self, tile: _Tile) -> _Found:
        duplex, region = Duplex(np.frombuffer(tile.bases, np.uint8)), self._region or Region(tile.contig)
        first = max(self._margin, region.start - tile.origin)
        end = max(min(len(tile.bases) - self._margin, region.end - tile.origin), first)
        counts = Counter(bases=end - first)
        keys, scores = [], []
        for number, (model, strand, core) in enumerate(self._searches):
            cores = first + np.flatnonzero(duplex.pairs[first:end] == core_number(core, strand))
            own = duplex.score(model, strand, cores)
            unscored = cores[np.isnan(own)]
            at_end = int(duplex.runs_off(model.window, strand, unscored).sum())
            kept = np.flatnonzero(own >= (model.threshold if self._min_score is None else self._min_score))
            counts.update(scored=len(cores) - len(unscored), reported=len(kept))
            counts.update(contig_end=at_end, ambiguous_base=len(unscored) - at_end)
            keys.append((tile.origin + cores[kept]) * len(self._searches) + number)
            scores.append(own[kept])
        order = np.argsort(joined := np.concatenate(keys), kind="stable")
        starts, searches = np.divmod(joined[order], len(self._searches))
        return _Found(tile.contig, starts, searches, np.concatenate(scores)[order], counts)

    def _words(self, found: _Found, word_of: Callable[[_Search], str]) -> Cell:
        return choice([word_of(search) for search in self._searches], found.searches)

    def _per_model(self, found: _Found, convert: Callable[[Model, Floats], Floats]) -> Floats:
        values = np.empty(len(found.scores))
        for number, search in enumerate(self._searches):
            rows = np.flatnonzero(found.searches == number)
            values[rows] = convert(search.model, found.scores[rows])
        return values

    def _bed(self, found: _Found) -> bytes:
        rank = np.rint(10 * self._per_model(found, Model.percentile)).astype(np.int64)
        place: list[Cell] = [[found.contig.encode()], integer(found.starts), integer(found.starts + 2)]
        site, strand = self._words(found, lambda s: s.model.site), self._words(found, lambda s: s.strand)
        return join_rows([*place, site, integer(rank), strand, decimal(found.scores, 4)], len(rank))

    def _tsv(self, found: _Found) -> bytes:
        is_called = self._per_model(found, lambda model, scores: scores >= model.threshold).astype(np.int64)
        cells: list[Cell] = [
            [safe_cell(found.contig).encode()],
            integer(found.starts),
            integer(found.starts + 2),
            self._words(found, lambda s: "\t".join([s.model.site, s.strand, s.core, safe_cell(s.model.name)])),
            decimal(found.scores, 4),
            decimal(self._per_model(found, Model.probability), 6),
            decimal(self._per_model(found, Model.percentile), 1),
            choice(["false", "true"], is_called),
        ]
        return join_rows(cells, len(is_called))

    def _spsc(self, found: _Found) -> bytes:
        """The offset counts the bases to the left of the junction, and the score is in half bits."""
        shifts = np.array([0 if intron_is_right(model.site, strand) else 2 for model, strand, _ in self._searches])
        halves = np.rint(2 * found.scores).astype(np.int64)
        cells: list[Cell] = [
            [found.contig.encode()],
            integer(found.starts + shifts[found.searches]),
            self._words(found, lambda s: f"{s.strand}\t{s.model.site[0].upper()}"),
            choice(["", "-"], (halves < 0).astype(np.int64)) + integer(np.abs(halves)),
        ]
        return join_rows(cells, len(halves))


def _tiles(pieces: Iterable[Piece], margin: int) -> Iterator[_Tile]:
    padding = bytes([OUTSIDE]) * margin
    tile = None
    for piece in pieces:
        if tile is None or piece.contig != tile.contig:
            if tile is not None:
                yield tile._replace(bases=tile.bases + padding)
            tile = _Tile(piece.contig, piece.start - margin, padding)
        bases, done = tile.bases + piece.bases, 0
        while len(bases) - done >= TILE + 2 * margin:
            yield _Tile(tile.contig, tile.origin + done, bases[done : done + TILE + 2 * margin])
            done += TILE
        tile = _Tile(tile.contig, tile.origin + done, bases[done:])
    if tile is not None:
        yield tile._replace(bases=tile.bases + padding)
