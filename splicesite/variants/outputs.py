"""The formats of `annotate`: each one's header, the engines that it needs, and what it makes of a batch."""

from collections import Counter
from typing import NamedTuple

from splicesite.formats.pieces import concatenated
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.info import escape, with_info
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
        predictor, prediction_writer = opened.predictor(is_in_full=False), PredictionWriter(opened.reference, {})
        definitions += prediction_definitions(f"splicesite {__version__}, model {escape(job.models.exons.name)}")

    def finish(alleles: CheckedAlleles) -> _Written:
        effects = comparer(alleles)
        additions, counts = [effect_writer.info(effects)], effects.count_effects()
        if opened.can_predict:
            predicted = predictor(alleles)
            additions += prediction_writer.info(predicted)
            counts += predicted.count_calls()
        return _placed_only(with_info(alleles.batch.records, additions), alleles.batch), counts

    return Output(opened.reader.header_with(definitions), finish, opened.can_predict)


def _placed_only(text: bytes, batch: Batch) -> bytes:
    """A name that could not be placed has no CHROM or POS, and other tools refuse such a record."""
    is_placed = (batch.placed_by == AS_WRITTEN) | (batch.records.pos > 0)
    if is_placed.all():
        return text
    lines = Spans.of_lines(text).take(is_placed)
    return concatenated(lines._replace(ends=lines.ends + 1))
