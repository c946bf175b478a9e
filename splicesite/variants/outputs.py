"""The formats of `annotate`: each one's header, the engines that it needs, and what it makes of a batch."""

import os
import shlex
from collections import Counter
from dataclasses import asdict
from typing import NamedTuple

from splicesite.formats.files.text import StrPath, display_name
from splicesite.formats.pieces import concatenated
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.info import escape, with_info
from splicesite.reference.assemblies import assembly_of_genome
from splicesite.support.version import __version__
from splicesite.variants.alleles.batch import AS_WRITTEN, Batch
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.job import Job, OpenJob
from splicesite.variants.pipeline import Finish
from splicesite.variants.prediction.writing import (
    PROBABILITY_KEY,
    SUMMARY_TABLE,
    TRANSCRIPTS_KEY,
    PredictionWriter,
    prediction_definitions,
)
from splicesite.variants.site_effects.writing import (
    EFFECTS_TABLE,
    INFO_KEY,
    TSV_HEADER,
    EffectWriter,
    effects_definition,
)

TABLES = {"tsv": EFFECTS_TABLE, "summary": SUMMARY_TABLE}
_PROVENANCE = (b"##splicesiteVersion=", b"##splicesiteCommand=", b"##splicesiteReference=")
_Written = tuple[bytes, Counter[str]]


class Output(NamedTuple):
    header: bytes
    finish: Finish[bytes]
    has_predictions: bool


def rewritten_keys(format: str) -> list[bytes]:
    """An earlier run's predictions are dropped even if there are no new ones, since they would pass for this run's."""
    return [INFO_KEY, PROBABILITY_KEY, TRANSCRIPTS_KEY] if format == "vcf" else []


def output_of(job: Job, opened: OpenJob, format: str) -> Output:
    if format == "vcf":
        return _vcf(job, opened)
    return _summary(opened) if format == "summary" else _site_rows(opened)


def _site_rows(opened: OpenJob) -> Output:
    comparer, writer = opened.comparer(), EffectWriter(opened.reference)

    def finish(alleles: CheckedAlleles) -> _Written:
        effects = comparer(alleles)
        return writer.tsv(effects), effects.count_effects()

    return Output(TSV_HEADER, finish, has_predictions=False)


def _summary(opened: OpenJob) -> Output:
    predictor, writer = opened.predictor(), opened.prediction_writer()

    def finish(alleles: CheckedAlleles) -> _Written:
        predicted = predictor(alleles)
        return writer.summary(predicted), predicted.count_calls()

    return Output(writer.header, finish, has_predictions=True)


def _vcf(job: Job, opened: OpenJob) -> Output:
    comparer, effect_writer = opened.comparer(), EffectWriter(opened.reference)
    names = " and ".join(escape(model.name) for model in job.models.sites)
    definitions = [effects_definition(f"splicesite {__version__}, models {names}")]
    if opened.can_predict:
        assert job.models.exons is not None
        predictor, prediction_writer = opened.predictor(), PredictionWriter(opened.reference, {})
        definitions += prediction_definitions(f"splicesite {__version__}, model {escape(job.models.exons.name)}")

    def finish(alleles: CheckedAlleles) -> _Written:
        effects = comparer(alleles)
        additions, counts = [effect_writer.info(effects)], effects.count_effects()
        if opened.can_predict:
            predicted = predictor(alleles)
            additions += prediction_writer.info(predicted)
            counts += predicted.count_calls()
        return _placed_only(with_info(alleles.batch.records, additions), alleles.batch), counts

    *lines, columns = opened.reader.header_with(definitions).splitlines()
    lines = [line for line in lines if not line.startswith(_PROVENANCE)]
    header = b"\n".join([*lines, *_provenance(job, opened), columns, b""])
    return Output(header, finish, opened.can_predict)


def _provenance(job: Job, opened: OpenJob) -> list[bytes]:
    """The command has only what decides the annotations: no input, output, region, number of cores, folder or date.

    So a second pass gives the same bytes, and so do the parts of a split run.
    """
    command = ["splicesite", "annotate", "--genome", _file_name(job.genome)]
    files = [("--annotation", job.annotation), ("--aliases", job.aliases), ("--transcripts", job.transcripts)]
    for flag, path in [*files, *(("--junctions", path) for path in job.junctions)]:
        command += [] if path is None else [flag, _file_name(path)]
    for model in filter(None, [*job.models.sites, job.models.exons]):
        command += ["--model", model.name]
    for name, value in {**asdict(job.cutoffs), "min_intron": job.min_intron}.items():
        command += [f"--{name.replace('_', '-')}", f"{value:.15g}"]
    lengths = opened.reference.genome.lengths
    reference = f"{assembly_of_genome(lengths) or 'An unnamed assembly'}, {sum(lengths.values())} bases"
    texts = (" ".join(text.split()) for text in (__version__, shlex.join(command), reference))
    return [key + text.encode(errors="replace") for key, text in zip(_PROVENANCE, texts, strict=True)]


def _file_name(path: StrPath) -> str:
    return display_name(os.path.basename(path))


def _placed_only(text: bytes, batch: Batch) -> bytes:
    """A name that could not be placed has no CHROM or POS, and other tools refuse such a record."""
    is_placed = (batch.placed_by == AS_WRITTEN) | (batch.records.pos > 0)
    if is_placed.all():
        return text
    lines = Spans.of_lines(text).take(is_placed)
    return concatenated(lines._replace(ends=lines.ends + 1))
