"""The effect of each allele of a VCF on splice sites."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from splicesite.exons.loading import as_site_model
from splicesite.formats.contigs import Region
from splicesite.formats.output import Table, open_output
from splicesite.formats.text import Path, open_source
from splicesite.formats.vcf import VcfReader
from splicesite.formats.vcf_info import escape, with_info
from splicesite.genes.defaults import MIN_INTRON
from splicesite.genes.reference import open_reference
from splicesite.model.model import Model
from splicesite.support.errors import UsageError
from splicesite.support.frames import to_frame
from splicesite.support.progress import Progress, silent
from splicesite.support.version import __version__
from splicesite.variants.checks import RunChecks
from splicesite.variants.defaults import MIN_DROP, MIN_GAIN, MIN_PERCENTILE
from splicesite.variants.effect_text import INFO_KEY, TSV_HEADER, Effect, EffectFormatter, effects_definition
from splicesite.variants.effects import Cutoffs
from splicesite.variants.judging import Judge
from splicesite.variants.rows import Judged
from splicesite.variants.stream import Result, judge_batches

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)

_INTRONS_TO_CHECK = 2000
_TABLE = Table("effects", ("pos", "position", "ref_score", "alt_score", "delta", "inserted"))


def annotate(
    vcf: Path,
    *models: Model | Path,
    genome: Path,
    annotation: Path | None = None,
    aliases: Path | None = None,
    region: str | None = None,
    min_drop: float = MIN_DROP,
    min_gain: float = MIN_GAIN,
    min_percentile: float = MIN_PERCENTILE,
    min_intron: int = MIN_INTRON,
    strict: bool = False,
    jobs: int = 1,
    progress: Progress = silent,
) -> "VariantEffects":
    """Judge each ALT allele with a donor model, an acceptor model or, by default, the shipped pair."""
    loaded = [as_site_model(model) for model in models or ["donor", "acceptor"]]
    if len({model.site for model in loaded}) < len(loaded):
        raise UsageError("give at most one donor model and one acceptor model")
    if not (0 < min_drop < math.inf and 0 < min_gain < math.inf and 0 <= min_percentile <= 100):
        raise UsageError("the least drop and gain must be above 0, and the percentile from 0 to 100")
    cutoffs = Cutoffs(min_drop, min_gain, min_percentile)
    parsed = None if region is None else Region.parse(region)
    job = _Job(vcf, genome, annotation, aliases, parsed, loaded, cutoffs, min_intron, strict, jobs, progress)
    return VariantEffects(job)


@dataclass(frozen=True)
class _Job:
    vcf: Path
    genome: Path
    annotation: Path | None
    aliases: Path | None
    region: Region | None
    models: list[Model]
    cutoffs: Cutoffs
    min_intron: int
    strict: bool
    jobs: int
    progress: Progress

    @property
    def inputs(self) -> list[Path | None]:
        return [self.vcf, self.genome, self.annotation, self.aliases]


@dataclass(frozen=True)
class _Run:
    """A job with its files open."""

    reader: VcfReader
    judge: Judge
    checks: RunChecks
    formatter: EffectFormatter

    def vcf_records(self, judged: Judged) -> bytes:
        return with_info(judged.variants, [self.formatter.info(judged)])


class VariantEffects:
    """Iterate over it for `Effect` tuples, or `write` it. `counts` has the alleles with each status and effect."""

    def __init__(self, job: _Job) -> None:
        self._job = job
        self.counts: Counter[str] = Counter()

    def __iter__(self) -> Iterator[Effect]:
        with self._open() as run:
            for effects in self._results(run, run.formatter.tuples):
                yield from effects

    def to_frame(self) -> "DataFrame":
        """The rows as a pandas table, with the fields of `Effect` as its columns."""
        return to_frame(self, Effect._fields)

    def write(self, path: Path, format: str = "vcf") -> None:
        """Write "vcf" or "tsv" to a file, or to "-". A name that ends in .gz gets bgzip."""
        if format not in ("vcf", "tsv"):
            raise UsageError("the format must be vcf or tsv")
        table = _TABLE if format == "tsv" else None
        with open_output(path, self._job.inputs, table) as write, self._open() as run:
            header = TSV_HEADER if format == "tsv" else self._vcf_header(run.reader)
            for text in self._results(run, run.formatter.tsv if format == "tsv" else run.vcf_records):
                if header:  # not before the first rows, so that a file that is refused writes nothing
                    write(header)
                    header = b""
                write(text)
            write(header)

    def _vcf_header(self, reader: VcfReader) -> bytes:
        models = " and ".join(escape(model.name) for model in self._job.models)
        return reader.header_with([effects_definition(f"splicesite {__version__}, models {models}")])

    @contextmanager
    def _open(self) -> Iterator[_Run]:
        job = self._job
        if [str(path) for path in job.inputs].count("-") > 1:
            raise UsageError("only one input can be standard input")
        with open_source(job.vcf) as source:
            reader = VcfReader(source, [INFO_KEY])
            with open_reference(job.genome, job.annotation, job.min_intron, job.aliases) as reference:
                reference.check_introns(_INTRONS_TO_CHECK)
                judge = Judge(reference, job.models, job.cutoffs)
                checks = RunChecks(reader.name, reference, judge.coordinates, job.strict)
                checks.check_lengths(reader.contig_lengths())
                self.counts = checks.counts
                if len(job.models) == 1:
                    log.info("Only %ss are judged. A second --model adds the other kind of site.", job.models[0].site)
                if reference.genes is None:
                    log.info("With no annotation, any site-like sequence counts, and most is never spliced.")
                yield _Run(reader, judge, checks, EffectFormatter(judge.gene_names, judge.coordinates))

    def _results(self, run: _Run, finish: Callable[[Judged], Result]) -> Iterator[Result]:
        job = self._job
        return judge_batches(
            run.reader.batches(), run.judge, run.checks, finish, region=job.region, jobs=job.jobs, progress=job.progress
        )
