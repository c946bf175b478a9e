"""A scan of a genome: tiles are read, searched on one core or several, and given back in order."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from splicesite.formats.contigs import Region
from splicesite.formats.output import open_output
from splicesite.formats.text import Path
from splicesite.model.file import as_model
from splicesite.model.model import Model
from splicesite.scanning.site_text import TSV_HEADER, TSV_TABLE, Site, SiteFormatter
from splicesite.scanning.sites import Finder, Found, WindowFinder
from splicesite.scanning.tiles import Tile, read_tiles
from splicesite.support.arrays import keep_freed_memory
from splicesite.support.errors import UsageError
from splicesite.support.frames import to_frame
from splicesite.support.parallel import Result, forked, ordered_map
from splicesite.support.progress import Progress, silent

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)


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
    finder = WindowFinder([as_model(model) for model in models or ["donor"]], gc, min_score)
    return Scan(fasta, finder, None if region is None else Region.parse(region), min_score, jobs, progress)


class Scan:
    """Iterate over it for `Site` tuples in coordinate order, or `write` it. `counts` is filled as it runs."""

    def __init__(
        self, fasta: Path, finder: Finder, region: Region | None, min_score: float | None, jobs: int, progress: Progress
    ) -> None:
        self._fasta, self._finder, self._region, self._min_score = fasta, finder, region, min_score
        self._jobs, self._progress = jobs, progress
        self._formatter = SiteFormatter(finder.searches)
        self.counts: Counter[str] = Counter()

    def __iter__(self) -> Iterator[Site]:
        for found in self._run(lambda found: found):
            yield from self._formatter.tuples(found)

    def to_frame(self) -> "DataFrame":
        """The sites as a pandas table, with the fields of `Site` as its columns."""
        return to_frame(self, Site._fields)

    def write(self, path: Path, format: str = "bed") -> None:
        """Write "bed", "tsv" or "spsc" to a file, or to "-"."""
        formatters = {"bed": self._formatter.bed, "tsv": self._formatter.tsv, "spsc": self._formatter.spsc}
        if format not in formatters:
            raise UsageError(f"the format must be one of {', '.join(formatters)}")
        if format == "spsc":
            self._check_spsc()
        header, table = (TSV_HEADER, TSV_TABLE) if format == "tsv" else (b"", None)
        with open_output(path, [self._fasta], table) as write, closing(self._run(formatters[format])) as texts:
            # The header waits for the first tile, so that a file which is refused at once gives no output.
            write(header + next(texts, b""))
            for text in texts:
                write(text)

    def _check_spsc(self) -> None:
        sites = [model.site for model, strand, core in self._finder.searches if strand == "+" and core != "GC"]
        if len(set(sites)) < len(sites):
            raise UsageError("spsc holds one score for each site: give one donor model and one acceptor model")
        if len(sites) < 2 or self._min_score is None:
            log.warning("Aligners penalise sites missing from an spsc file: use --model donor --model acceptor --all.")

    def _run(self, finish: Callable[[Found], Result]) -> Generator[Result, None, None]:
        """What `finish` makes of each tile's sites. It runs beside the search, on the same core."""

        def search(tile: Tile) -> tuple[Counter[str], Result]:
            found = self._finder.find(tile)
            return found.counts, finish(found)

        keep_freed_memory()
        self.counts = Counter()
        tiles = read_tiles(self._fasta, self._finder.tiling, self._region)
        with forked(search, self._jobs) as work, self._progress("Scanning", None) as advance:
            for counts, result in ordered_map(work, tiles, self._jobs):
                self.counts.update(counts)
                advance(counts["bases"])
                yield result
