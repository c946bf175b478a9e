"""The formats of `annotate`: each one's header, and what it makes of a judged batch."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from splicesite.formats.vcf.info import escape, with_info
from splicesite.support.version import __version__
from splicesite.variants.job import Job, Run
from splicesite.variants.prediction.writing import (
    PROBABILITY_KEY,
    SUMMARY_TABLE,
    TRANSCRIPTS_KEY,
    PredictionFormatter,
    prediction_definitions,
)
from splicesite.variants.site_effects.rows import SiteEffects
from splicesite.variants.site_effects.writing import (
    EFFECTS_TABLE,
    INFO_KEY,
    TSV_HEADER,
    EffectFormatter,
    effects_definition,
)

TABLES = {"tsv": EFFECTS_TABLE, "summary": SUMMARY_TABLE}


class Layout(NamedTuple):
    header: bytes
    # Gives a batch's lines, and the number of its alleles with each call.
    finish: Callable[[SiteEffects], tuple[bytes, Counter[str]]]


def own_keys(format: str) -> list[bytes]:
    """An earlier run's predictions are dropped even if there are no new ones, since they would pass for this run's."""
    return [INFO_KEY, PROBABILITY_KEY, TRANSCRIPTS_KEY] if format == "vcf" else []


def layout_of(job: Job, run: Run, format: str) -> Layout:
    effects = EffectFormatter(run.judge.gene_names, run.judge.coordinates)
    if format == "tsv":
        return Layout(TSV_HEADER, lambda judged: (effects.tsv(judged), Counter()))
    names = " and ".join(escape(model.name) for model in job.models.sites)
    definitions = [effects_definition(f"splicesite {__version__}, models {names}")]
    if format == "vcf" and not run.can_predict:
        header = run.reader.header_with(definitions)
        return Layout(header, lambda judged: (with_info(judged.variants, [effects.info(judged)]), Counter()))

    predictor, formatter = run.predictor(), PredictionFormatter(run.reference, run.kept_numbers())

    def finish(judged: SiteEffects) -> tuple[bytes, Counter[str]]:
        predicted = predictor(judged)
        if format == "summary":
            return formatter.summary(judged, predicted), predicted.count_calls()
        additions = [effects.info(judged), *formatter.info(judged, predicted)]
        return with_info(judged.variants, additions), predicted.count_calls()

    if format == "summary":
        return Layout(formatter.header, finish)
    assert job.models.exons is not None
    definitions += prediction_definitions(f"splicesite {__version__}, model {escape(job.models.exons.name)}")
    return Layout(run.reader.header_with(definitions), finish)
