"""Variants by name: their rows of the summary, and all that lies behind each row."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from splicesite.formats.files.text import display_name
from splicesite.hgvs.placing import Placed
from splicesite.hgvs.writing import genomic_name
from splicesite.reference.assemblies import assembly_of_length
from splicesite.reference.reference import Reference
from splicesite.support.version import __version__
from splicesite.variants.alleles.checker import AlleleChecker
from splicesite.variants.alleles.named import NamedVariant, as_batch
from splicesite.variants.alleles.statuses import OK
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.evidence import leading_events, weigh_event
from splicesite.variants.explanation.facts import (
    Answer,
    Column,
    Explanation,
    Finding,
    LikelihoodRatio,
    Setting,
)
from splicesite.variants.explanation.guideline import describe_guideline, rescue_sites
from splicesite.variants.explanation.known_variants import KnownVariants
from splicesite.variants.explanation.outcomes import coverage, describe_outcome, if_intron_retained, list_outcomes
from splicesite.variants.explanation.reasons import events_that_matter, reasons_of
from splicesite.variants.explanation.same_site import Compared, describe_same_site
from splicesite.variants.explanation.sequence import describe_sequence, substitutions
from splicesite.variants.explanation.sites import describe_sites
from splicesite.variants.explanation.view import View
from splicesite.variants.model_choice import Models
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.predictor import Predictor
from splicesite.variants.prediction.product import AlteredProduct, listed
from splicesite.variants.prediction.verdicts import (
    CORE,
    CUTOFFS,
    DEEP_IN_INTRONS,
    MODEL_VERSION,
    NEAR_EXONS,
    REGIONS,
    Predicted,
)
from splicesite.variants.prediction.writing import Prediction, PredictionWriter


class Describer:
    """Several threads may use one at once."""

    def __init__(
        self, reference: Reference, models: Models, predictor: Predictor, known: KnownVariants | None = None
    ) -> None:
        self.reference, self._models, self._known = reference, models, known
        self._predictor, self._judge = predictor, predictor.judge
        self._checker, self._writer = AlleleChecker(reference, models.reach, FLANK), PredictionWriter(reference, {})

    def setting(self) -> Setting:
        assert self._models.exons is not None
        return Setting(
            version=__version__,
            genome=display_name(self.reference.genome.name),
            assembly=assembly_of_length(max(self.reference.genome.lengths.values())),
            annotation=self.reference.annotation_name,
            exon_model=self._models.exons.name,
            is_calibrated=self._models.is_human,
            variant_model=MODEL_VERSION,
            cutoffs=CUTOFFS,
            cutoffs_by_region=dict.fromkeys(REGIONS[CORE + 1 :], CUTOFFS),
            prior=self._judge.model.provenance["share_that_alter_splicing"],
        )

    def summary(self, rows: Sequence[NamedVariant]) -> bytes:
        return self._writer.header + self._writer.summary(self._predictor(self._checker(as_batch(rows))))

    def predictions(self, rows: Sequence[NamedVariant]) -> list[tuple[int, Prediction]]:
        """Each row of the summary, after the number of its variant."""
        predicted = self._predictor(self._checker(as_batch(rows)))
        return list(zip(predicted.verdicts.allele.tolist(), self._rows(predicted), strict=True))

    def describe(self, placed: Placed, n_maps: int = 0) -> Answer:
        """The first `n_maps` transcripts get the probabilities of all substitutions nearby, which only figures show."""
        contig, pos, ref, alt = placed.contig, placed.pos, placed.ref, placed.alt
        answer = Answer(placed.name, placed.status, placed.message, placed.warning, contig, pos, ref, alt)
        if contig is None or pos is None or ref is None or alt is None:
            return answer
        answer.hgvs_g = genomic_name(self.reference, contig, pos - 1, pos - 1 + len(ref), alt)
        alleles = self._checker(as_batch([NamedVariant(1, "", placed._replace(warning=""))]))
        assessments = list(self._predictor.assess(alleles))
        judged = (self._judge.verdicts(assessment, ranks_unlikely=True) for assessment in assessments)
        predicted = self._predictor.completed(alleles, judged)
        views = {
            row: View(assessment, pair, self._judge.mrna(row))
            for assessment in assessments
            for pair, row in enumerate(assessment.pairs.transcript.tolist())
        }
        rows, verdicts = self._rows(predicted), predicted.verdicts
        for number in sorted(range(len(rows)), key=lambda number: _importance(rows[number]), reverse=True):
            finding, view = Finding(rows[number]), views.get(verdicts.transcript[number])
            if view:
                finding.location = view.location(
                    [product.outcome for product in listed(verdicts.altered[number] or [])]
                )
            if view and finding.row.call:
                finding.explanation = self._explain(view, finding.row, verdicts.altered[number] or [])
                if len(answer.transcripts) < n_maps:
                    self._add_substitutions(view, finding.explanation.sequence.columns)
            answer.transcripts.append(finding)
        return answer

    def _rows(self, predicted: Predicted) -> list[Prediction]:
        return list(map(self._writer.row, self._writer.values(predicted)))

    def _explain(self, view: View, row: Prediction, altered: list[AlteredProduct]) -> Explanation:
        assert row.call is not None
        events, outcomes = leading_events(view), list_outcomes(view, altered, self._judge)
        shown = [product.outcome for product in listed(altered)]
        told = [] if row.call == "unlikely" else events_that_matter(view, events, shown)
        junctions = self._judge.junctions
        explanation = Explanation(
            call=row.call,
            probability=view.probability,
            likelihood_ratio=self._likelihood_ratio(view, row),
            evidence=[weigh_event(view, event) for event in events],
            sites=describe_sites(view, events, told, shown),
            outcomes=outcomes,
            other_outcomes=max(
                round(view.probability - sum(one.probability for one in outcomes if one.share is not None), 4), 0.0
            ),
            guideline=describe_guideline(view, self._judge.table, altered),
            sequence=describe_sequence(view),
            reasons=reasons_of(view, told),
            rescue_sites=rescue_sites(view),
            if_intron_retained=if_intron_retained(view, outcomes) if told else None,
            coverage=coverage(view, junctions, next(iter(told), None)) if junctions else None,
        )
        if self._known:
            compare = partial(self._compare, view)
            explanation.guideline.ps1 = describe_same_site(
                view, row.hgvs_c, explanation, self.reference, self._known, compare
            )
        return explanation

    def _assess_beside(self, view: View, variants: Sequence[Placed]) -> Iterator[Assessment]:
        """Other variants, in the transcript of ours."""
        if variants:
            alleles = self._checker(as_batch([NamedVariant(1, "", placed) for placed in variants])).valid
            yield from self._judge.assess(alleles, np.full(len(alleles.number), view.transcript_row))

    def _add_substitutions(self, view: View, columns: list[Column]) -> None:
        changes = substitutions(view, columns)
        for column in columns:
            column.substitutions = {}
        for assessment in self._assess_beside(view, [placed for _, _, placed in changes]):
            for pair in np.flatnonzero(assessment.statuses == OK).tolist():
                column, base, _ = changes[assessment.pairs.allele[pair]]
                column.substitutions = {**(column.substitutions or {}), base: float(assessment.probabilities[pair])}

    def _compare(self, ours: View, variants: Sequence[Placed]) -> Iterator[Compared]:
        for assessment in self._assess_beside(ours, variants):
            verdicts = self._judge.verdicts(assessment, ranks_unlikely=True)
            for pair in np.flatnonzero(verdicts.status == OK).tolist():
                view, likeliest = View(assessment, pair, ours.mrna), None
                if products := verdicts.altered[pair]:
                    first: AlteredProduct = products[0]
                    likeliest = describe_outcome(view, first.outcome, first.product, first.share * view.probability)
                yield Compared(int(verdicts.allele[pair]), view, likeliest)

    def _likelihood_ratio(self, view: View, row: Prediction) -> LikelihoodRatio:
        """Its value is the cautious one. The others were counted for this strength, or for the core."""
        model, among = self._judge.model, DEEP_IN_INTRONS if row.region == "deep" else NEAR_EXONS
        key, edges = "core", None
        if row.region != "core":
            bands = model.evidence_bands[among]
            rank = sum(band.least <= view.probability for band in bands) - 1
            key, edges = bands[rank].strength, [*(band.least for band in bands), 1.0][rank : rank + 2]
        training, test = (model.measured_ratios[name][among][key] for name in ("training", "test"))
        return LikelihoodRatio(row.likelihood_ratio, among, edges, training, test)


def _importance(row: Prediction) -> tuple[float, bool]:
    """The higher probability comes first, and of equals the coding transcript."""
    return -1 if row.probability is None else round(row.probability, 2), str(row.hgvs_c).startswith("c.")
