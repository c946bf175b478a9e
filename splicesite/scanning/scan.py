"""A scan of a genome: tiles are read, searched on one core or several, and given back in order."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from splicesite.exon_model.loading import AnyModel, as_model
from splicesite.exon_model.model import ExonModel
from splicesite.formats.files.output import open_output
from splicesite.formats.files.text import StrPath
from splicesite.formats.genome.contigs import Region
from splicesite.scanning.site_text import TSV_HEADER, TSV_TABLE, Site, SiteFormatter, exons_bed
from splicesite.scanning.sites import Finder, Found, WindowFinder, find_sites
from splicesite.scanning.tiles import Tile, read_tiles
from splicesite.site_model.model import Model
from splicesite.support.allocator import keep_freed_memory
from splicesite.support.errors import UsageError
from splicesite.support.frames import to_frame
from splicesite.support.parallel import Result, forked, ordered_map
from splicesite.support.progress import Progress, silent

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)


def scan(
    fasta: StrPath,
    *models: AnyModel | StrPath,
    region: str | None = None,
    min_score: float | None = None,
    gc: bool = False,
    jobs: int = 1,
    progress: Progress = silent,
) -> "Scan":
    """Find splice sites on both strands of a genome.

    Parameters
    ----------
    fasta : str or path
        FASTA or 2bit, which may be compressed. "-" is standard input.
    *models : Model, ExonModel, str or path
        Models, shipped models' names, or models' files. The default is "donor".
    region : str, optional
        Search only this contig, or NAME:START-END, counted from 1.
    min_score : float, optional
        The least score to report, in bits. By default, each model's threshold. `-math.inf` reports every candidate.
    gc : bool
        Also score donors that start with GC.
    jobs : int
        How many cores to use. The results don't depend on it.
    progress : callable
        Shows how far the work has come, as in `train`.

    Returns
    -------
    Scan
        An iterable of `Site`, which also has `write` and `to_frame`. Nothing is read until it is used.
    """
    if min_score is not None and math.isnan(min_score):
        raise UsageError("the least score must be a number")
    loaded = [as_model(model) for model in models or ["donor"]]
    return Scan(fasta, loaded, gc, None if region is None else Region.parse(region), min_score, jobs, progress)


def _finders(models: list[AnyModel], gc: bool, min_score: float | None) -> list[Finder]:
    """Those of exon models come last, since their tiles suit site models too."""
    site_models = [model for model in models if isinstance(model, Model)]
    finders: list[Finder] = [WindowFinder(site_models, gc, min_score)] if site_models else []
    for model in models:
        if isinstance(model, ExonModel):
            from splicesite.scanning.chained_sites import ChainFinder  # it loads Numba

            finders.append(ChainFinder(model, gc, min_score))
    return finders


class Scan:
    """What `scan` returns. Iterate over it for `Site` tuples in coordinate order, or `write` it.

    It reads the genome each time that it is used.

    Attributes
    ----------
    counts : Counter
        What the last use counted, such as the bases that it read.
    """

    def __init__(
        self,
        fasta: StrPath,
        models: list[AnyModel],
        gc: bool,
        region: Region | None,
        min_score: float | None,
        jobs: int,
        progress: Progress,
    ) -> None:
        self._fasta, self._models, self._region, self._min_score = fasta, models, region, min_score
        self._jobs, self._progress = jobs, progress
        self._finders = _finders(models, gc, min_score)
        self._searches = [search for finder in self._finders for search in finder.searches]
        self._formatter = SiteFormatter(self._searches)
        self.counts: Counter[str] = Counter()

    def __iter__(self) -> Iterator[Site]:
        for found in self._run(self._find_sites, lambda found: found):
            yield from self._formatter.tuples(found)

    def to_frame(self) -> "DataFrame":
        """The sites as a pandas table, with the fields of `Site` as its columns."""
        return to_frame(self, Site._fields)

    def write(self, path: StrPath, format: str = "bed") -> None:
        """Write the sites as the `scan` command does.

        Parameters
        ----------
        path : str or path
            The file, or "-" for standard output. Its name can ask for compression and, for a table, CSV or a workbook.
        format : "bed", "tsv", "spsc" or "exons"
            The last lists the likely exons, and needs an exon model.
        """
        formatters = {"bed": self._formatter.bed, "tsv": self._formatter.tsv, "spsc": self._formatter.spsc}
        if format == "exons":
            texts = self._exon_texts()
        elif format in formatters:
            texts = self._run(self._find_sites, formatters[format])
        else:
            raise UsageError(f"the format must be one of {', '.join(formatters)}, exons")
        if format == "spsc":
            self._check_spsc()
        header, table = (TSV_HEADER, TSV_TABLE) if format == "tsv" else (b"", None)
        with open_output(path, [self._fasta], table) as write, closing(texts):
            # The header waits for the first tile, so that a file which is refused at once gives no output.
            write(header + next(texts, b""))
            for text in texts:
                write(text)

    def _check_spsc(self) -> None:
        sites = [model.site for model, strand, core in self._searches if strand == "+" and core != "GC"]
        if len(set(sites)) < len(sites):
            raise UsageError("spsc holds one score for each site: give one donor model and one acceptor model")
        if len(sites) < 2 or self._min_score is None:
            log.warning("Aligners penalise sites missing from an spsc file: use --model donor --model acceptor --all.")

    def _exon_texts(self) -> Generator[bytes, None, None]:
        if len(self._models) > 1 or not isinstance(self._models[0], ExonModel):
            raise UsageError("--format exons needs one exon model and no other, such as --model human")
        from splicesite.scanning.chained_sites import find_exons

        return self._run(partial(find_exons, self._models[0], self._min_score), exons_bed)

    def _find_sites(self, tile: Tile) -> Found:
        return find_sites(self._finders, tile)

    def _run(self, find: Callable[[Tile], Any], finish: Callable[[Any], Result]) -> Generator[Result, None, None]:
        """What `finish` makes of what is found on each tile. It runs beside the search, on the same core."""

        def search(tile: Tile) -> tuple[Counter[str], Result]:
            found = find(tile)
            return found.counts, finish(found)

        keep_freed_memory()
        self.counts = Counter()
        tiling = self._finders[-1].tiling._replace(gap=max(finder.tiling.gap for finder in self._finders))
        tiles = read_tiles(self._fasta, tiling, self._region)
        with forked(search, self._jobs) as work, self._progress("Scanning", None) as advance:
            for counts, result in ordered_map(work, tiles, self._jobs):
                self.counts.update(counts)
                advance(counts["bases"])
                yield result
