"""The effect of each allele of a VCF on splice sites."""

import logging
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from splicesite.formats.output import Table, open_output
from splicesite.formats.text import Path, display_name, open_source
from splicesite.formats.vcf import Variants, VcfReader, escape
from splicesite.genes.defaults import MIN_INTRON
from splicesite.genes.reference import open_reference
from splicesite.model.file import as_model
from splicesite.model.model import Model
from splicesite.support.errors import UsageError
from splicesite.support.progress import Progress, silent
from splicesite.support.version import __version__
from splicesite.variants.checks import RunChecks
from splicesite.variants.defaults import MIN_DROP, MIN_GAIN, MIN_PERCENTILE
from splicesite.variants.effect_text import INFO_KEY, TSV_HEADER, Effect, EffectFormatter, info_definition
from splicesite.variants.effects import Cutoffs
from splicesite.variants.judging import Judge
from splicesite.variants.rows import Judged

log = logging.getLogger(__name__)

_INTRONS_TO_CHECK = 2000


def annotate(
    vcf: Path,
    *models: Model | Path,
    genome: Path,
    annotation: Path | None = None,
    min_drop: float = MIN_DROP,
    min_gain: float = MIN_GAIN,
    min_percentile: float = MIN_PERCENTILE,
    min_intron: int = MIN_INTRON,
    strict: bool = False,
    progress: Progress = silent,
) -> "VariantEffects":
    """Judge each ALT allele with a donor model, an acceptor model or, by default, the shipped pair."""
    loaded = [as_model(model) for model in models or ["donor", "acceptor"]]
    if len({model.site for model in loaded}) < len(loaded):
        raise UsageError("give at most one donor model and one acceptor model")
    if not (0 < min_drop < math.inf and 0 < min_gain < math.inf and 0 <= min_percentile <= 100):
        raise UsageError("the least drop and gain must be above 0, and the percentile from 0 to 100")
    cutoffs = Cutoffs(min_drop, min_gain, min_percentile)
    return VariantEffects(_Job(vcf, genome, annotation, loaded, cutoffs, min_intron, strict, progress))


@dataclass(frozen=True)
class _Job:
    vcf: Path
    genome: Path
    annotation: Path | None
    models: list[Model]
    cutoffs: Cutoffs
    min_intron: int
    strict: bool
    progress: Progress

    @property
    def inputs(self) -> list[Path | None]:
        return [self.vcf, self.genome, self.annotation]


class VariantEffects:
    """Iterate over it for `Effect` tuples, or `write` it. `counts` has the alleles with each status and effect."""

    def __init__(self, job: _Job) -> None:
        self._job = job
        self.counts: Counter[str] = Counter()

    def __iter__(self) -> Iterator[Effect]:
        with self._open() as (_, formatter, batches):
            for judged in batches:
                yield from formatter.tuples(judged)

    def write(self, path: Path, format: str = "vcf") -> None:
        """Write "vcf" or "tsv" to a file, or to "-". A name that ends in .gz gets bgzip."""
        if format not in ("vcf", "tsv"):
            raise UsageError("the format must be vcf or tsv")
        job = self._job
        table = Table("effects", ("pos", "position", "ref_score", "alt_score", "delta", "inserted"))
        output = open_output(path, job.inputs, table if format == "tsv" else None)
        with output as write, self._open() as (reader, formatter, batches):
            made = f"splicesite {__version__}, models {' and '.join(escape(model.name) for model in job.models)}"
            header = TSV_HEADER if format == "tsv" else reader.header_with(info_definition(made))
            for judged in batches:
                write(header + (formatter.tsv(judged) if format == "tsv" else formatter.vcf(judged)))
                header = b""
            write(header)

    @contextmanager
    def _open(self) -> Iterator[tuple[VcfReader, EffectFormatter, Iterator[Judged]]]:
        job = self._job
        if [str(path) for path in job.inputs].count("-") > 1:
            raise UsageError("only one input can be standard input")
        with open_source(job.vcf) as source:
            reader = VcfReader(source, INFO_KEY)
            with open_reference(job.genome, job.annotation, job.min_intron) as reference:
                reference.check_introns(_INTRONS_TO_CHECK)
                if len(job.models) == 1:
                    log.info("Only %ss are judged. A second --model adds the other kind of site.", job.models[0].site)
                if reference.genes is None:
                    log.info("With no annotation, any site-like sequence counts, and most is never spliced.")
                judge = Judge(reference, job.models, job.cutoffs)
                checks = RunChecks(display_name(job.vcf), reference, judge.coordinates, job.strict)
                self.counts = checks.counts
                formatter = EffectFormatter(judge.index.names if judge.index else [], judge.coordinates)
                yield reader, formatter, _judge_all(reader.batches(), judge, checks, job.progress)


def _judge_all(batches: Iterator[Variants], judge: Judge, checks: RunChecks, progress: Progress) -> Iterator[Judged]:
    """Each batch is held until the next is read, so that a short file that must be refused writes nothing."""
    held = None
    with progress("Annotating", None) as advance:
        for variants in batches:
            if held is not None:
                yield held
            held = judge(variants)
            checks.add(held)
            advance(len(variants.info.starts))
        checks.finish()
        if held is not None:
            yield held
