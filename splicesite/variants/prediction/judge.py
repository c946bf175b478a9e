"""The verdict on each allele by itself, in each transcript: whether splicing is altered, how, and the mRNA's fate."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from splicesite.exon_model.weights import ChainWeights
from splicesite.reference.junction_counts import JunctionCounts
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints
from splicesite.variants.alleles.normalising import ValidAlleles
from splicesite.variants.alleles.statuses import OK
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.pairing import Pairer
from splicesite.variants.prediction.model import shipped_variant_model
from splicesite.variants.prediction.mrna import NORMAL, Mrna
from splicesite.variants.prediction.notes import notes_of
from splicesite.variants.prediction.outcomes.candidates import CandidateLister
from splicesite.variants.prediction.outcomes.ranking import rank_outcomes
from splicesite.variants.prediction.product import product_of
from splicesite.variants.prediction.splicing import Splicer, altered_products
from splicesite.variants.prediction.verdicts import FRAMES, NO_NUMBER, OUTCOMES, UNLIKELY, Verdicts

_TRANSCRIPTS_KEPT = 4096


class Judge:
    """Keeps nothing of one batch for the next but mRNAs, so several threads may use it at once."""

    def __init__(
        self,
        reference: Reference,
        transcripts: Ints,
        weights: ChainWeights,
        junctions: JunctionCounts | None,
        is_calibrated: bool,
    ) -> None:
        """`transcripts` are the rows of the reference's table that an allele is judged in."""
        table = reference.transcripts
        assert table is not None
        self.reference, self.table, self.transcripts, self.junctions = reference, table, transcripts, junctions
        self.model, self._is_calibrated = shipped_variant_model(), is_calibrated
        self._pairer = Pairer(reference, transcripts, weights)
        self._candidates = CandidateLister(reference, weights, self.model.tables, junctions)
        self.mrna = lru_cache(_TRANSCRIPTS_KEPT)(lambda row: Mrna(reference, table[row]))

    def assess(self, alleles: ValidAlleles, named: Ints | None) -> Iterator[Assessment]:
        """`named` has, for each allele, the only transcript to judge it in, or NO_TRANSCRIPT."""
        return (Assessment.of(pairs, self.model) for pairs in self._pairer.contexts(alleles, named))

    def verdicts(self, assessment: Assessment, ranks_unlikely: bool = False) -> Verdicts:
        """One for each pair. With `ranks_unlikely`, even a pair whose call is unlikely gets its altered products."""
        pairs, graded, is_judged = assessment.pairs, assessment.graded, assessment.statuses == OK
        is_graded = is_judged & self._is_calibrated
        verdicts = Verdicts.blank(pairs.allele)
        verdicts.gene, verdicts.transcript = self.table.gene[pairs.transcript], pairs.transcript
        nearest, verdicts.distance = pairs.context.nearest_exons
        verdicts.exon = pairs.context.exons.number[nearest] + 1
        verdicts.region, verdicts.status = assessment.regions, assessment.statuses
        verdicts.probability = np.where(is_judged, assessment.probabilities, np.nan)
        verdicts.call = np.where(is_judged, graded.call, -1)
        verdicts.evidence = np.where(is_graded, graded.strength, -1)
        verdicts.likelihood_ratio = np.where(is_graded, graded.ratio, np.nan)
        verdicts.mechanism = np.where(is_judged, assessment.mechanisms * (graded.call > UNLIKELY), -1)
        verdicts.outcome = np.where(is_judged, OUTCOMES.index("normal"), -1)
        verdicts.length_change = np.where(is_judged, 0, NO_NUMBER)
        self._add_altered_products(verdicts, assessment, is_judged if ranks_unlikely else verdicts.call > UNLIKELY)
        self._add_usual_products(verdicts, assessment)
        for pair, note in notes_of(assessment, self.reference):
            verdicts.add_note(pair, note)
        return verdicts

    def _add_altered_products(self, verdicts: Verdicts, assessment: Assessment, is_wanted: Bools) -> None:
        if not is_wanted.any():
            return
        candidates = self._candidates(assessment, is_wanted)
        for pair, ranked in rank_outcomes(assessment.context, candidates, self.model.outcome_weights).items():
            splicer = Splicer(self.mrna(int(verdicts.transcript[pair])), assessment.context, pair)
            products = verdicts.altered[pair] = altered_products(splicer, ranked)
            if verdicts.call[pair] > UNLIKELY:
                verdicts.outcome[pair] = OUTCOMES.index(products[0].outcome.kind)
                verdicts.length_change[pair] = products[0].product.length_change
                verdicts.frame[pair] = _frame_number(products[0].product.frame)

    def _add_usual_products(self, verdicts: Verdicts, assessment: Assessment) -> None:
        """With splicing as usual, an allele in an exon still changes the mRNA."""
        context, windows = assessment.context, assessment.context.windows
        changes_mrna = np.bincount(context.exons.pair, context.changes_exon, len(context)) > 0
        is_one_base = (windows.ref_end == FLANK + 1) & (windows.alt_end == FLANK + 1) & (windows.prefix_end == FLANK)
        for pair in np.flatnonzero((verdicts.call == UNLIKELY) & changes_mrna).tolist():
            mrna = self.mrna(int(verdicts.transcript[pair]))
            if is_one_base[pair]:
                base = int(windows.codes[windows.alt_at[pair] + FLANK])
                frame = mrna.substitution_frame(int(windows.origin[pair]) + FLANK, base)
            else:
                product = product_of(mrna, Splicer(mrna, context, pair)(NORMAL))
                verdicts.length_change[pair], frame = product.length_change, product.frame
            verdicts.frame[pair] = _frame_number(frame)


def _frame_number(frame: str | None) -> int:
    return FRAMES.index(frame) if frame else -1
