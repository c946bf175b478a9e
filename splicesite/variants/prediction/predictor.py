"""A row for each allele and transcript: whether splicing is altered, how, and what becomes of the mRNA."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial

import numpy as np

from splicesite.formats.annotation.transcript_columns import number_texts
from splicesite.formats.spans import Spans, expand_ranges
from splicesite.reference.junction_counts import JunctionCounts
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Floats, Ints, distinct_order, is_among, sorted_rows
from splicesite.variants.alleles.batch import BY_TRANSCRIPT
from splicesite.variants.alleles.checker import AlleleChecker, CheckedAlleles
from splicesite.variants.alleles.neighbours import DEEP_REACH, REACH, Neighbours, find_neighbours
from splicesite.variants.alleles.normalising import ValidAlleles, normalise_edits
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.defaults import FLANK
from splicesite.variants.model_choice import Models
from splicesite.variants.prediction.altered import (
    AlteredProduct,
    altered_products,
    outcome_text,
    outcomes_text,
    probability_of_decay,
)
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.pairing import Pairer, Pairs
from splicesite.variants.prediction.model import shipped_variant_model
from splicesite.variants.prediction.mrna import Mrna
from splicesite.variants.prediction.notes import notes_of
from splicesite.variants.prediction.outcomes.candidates import CandidateLister
from splicesite.variants.prediction.outcomes.lone_pseudoexons import lone_pseudoexons
from splicesite.variants.prediction.outcomes.outcome import NORMAL
from splicesite.variants.prediction.outcomes.ranking import RankedOutcomes, rank_outcomes
from splicesite.variants.prediction.product import product_of
from splicesite.variants.prediction.regions import NEAR_EXON
from splicesite.variants.prediction.rows import NO_NUMBER, Predicted, prediction_rows
from splicesite.variants.prediction.splicing import splice
from splicesite.variants.prediction.structural import StructuralVariants
from splicesite.variants.prediction.verdicts import FRAMES, OUTCOMES

_TRANSCRIPTS_KEPT = 4096


class Predictor:
    """Keeps nothing of one batch for the next but mRNAs, so several threads may use it at once."""

    def __init__(
        self,
        reference: Reference,
        transcripts: Ints | None,
        models: Models,
        junctions: JunctionCounts | None = None,
        is_in_full: bool = True,
    ) -> None:
        """`transcripts` are the rows that an allele is judged in, unless its name speaks of another.

        With None, it is judged in all, whatever its name. Unless `is_in_full`, a row holds only what a VCF shows: its
        r. and p. names, `protein_lost` and `probability_decay` must not be read.
        """
        table = reference.transcripts
        assert table is not None and models.exons is not None
        weights, model = models.exons.chain, shipped_variant_model()
        self.reference, self.table, self.model, self.junctions = reference, table, model, junctions
        self._is_calibrated, self._is_in_full = models.is_human, is_in_full
        self._candidates = CandidateLister(reference, weights, model.tables, junctions)
        self._is_every_transcript = transcripts is None
        rows = np.arange(len(table)) if transcripts is None else transcripts
        self._pairer = Pairer(reference, rows, weights)
        self._structural = StructuralVariants(reference, rows, self._rows_in)
        self._margin_checker = AlleleChecker(reference, 0, REACH)
        self.mrna = lru_cache(_TRANSCRIPTS_KEPT)(lambda row: Mrna(reference, table[row]))

    def __call__(
        self, alleles: CheckedAlleles, assessed: Iterable[tuple[Pairs, Assessment]] | None = None
    ) -> Predicted:
        """Every allele of the batch gets at least one row. `assessed` spares a second call of `assess`."""
        texts: list[str] = []
        parts = [prediction_rows(np.empty(0, np.int64))]
        for pairs, assessment in assessed or self.assess(alleles):
            parts.append(self._rows_of(pairs, assessment, texts))
        rows = self._structural.without_inverted(np.concatenate(parts), alleles.valid, texts)
        self._add_doubts(rows, alleles, texts)
        nearby = self._add_neighbours(rows, alleles)
        rows = np.concatenate([rows, self._structural.unspelt_rows(alleles, texts)])
        rows = np.concatenate([rows, _rows_with_no_transcript(alleles, rows)])
        return Predicted(alleles, sorted_rows(rows, "allele", "transcript"), texts, nearby)

    def assess(self, alleles: CheckedAlleles) -> Iterator[tuple[Pairs, Assessment]]:
        named = None if self._is_every_transcript else alleles.batch.transcript[alleles.valid.number]
        for pairs in self._pairer.contexts(alleles.valid, named):
            yield pairs, Assessment.of(pairs.context, self.model)

    def _rows_in(self, alleles: ValidAlleles, transcripts: Ints) -> Ints:
        """Each allele's row in one transcript, without its texts."""
        contexts = self._pairer.contexts(alleles, transcripts)
        return np.concatenate(
            [self._rows_of(pairs, Assessment.of(pairs.context, self.model), []) for pairs in contexts]
        )

    def _rows_of(self, pairs: Pairs, assessment: Assessment, texts: list[str]) -> Ints:
        """One for each pair. The texts that they point to are added to `texts`."""
        exons, distances = pairs.context.nearest_exons
        is_judged, (strengths, ratios, calls) = assessment.statuses == OK, assessment.graded
        is_graded = is_judged & self._is_calibrated
        rows = prediction_rows(
            pairs.allele,
            gene=self.table.gene[pairs.transcript],
            transcript=pairs.transcript,
            exon=pairs.context.exons.number[exons] + 1,
            distance=distances,
            probability=np.where(is_judged, assessment.probabilities, np.nan),
            call=np.where(is_judged, calls, -1),
            mechanism=np.where(is_judged, assessment.mechanisms * (calls > 0), -1),
            outcome=np.where(is_judged, OUTCOMES.index("normal"), -1),
            length_change=np.where(is_judged, 0, NO_NUMBER),
            status=assessment.statuses,
            region=assessment.regions,
            evidence=np.where(is_graded, strengths, -1),
            likelihood_ratio=np.where(is_graded, ratios, np.nan),
        )
        if (rows["call"] > 0).any():
            ranked = self._ranked(pairs, assessment, rows["call"] > 0)
            if not self._is_in_full:
                ranked = self._add_lone_pseudoexons(rows, pairs, ranked, texts)
            altered = altered_products(pairs, ranked, self.mrna, only_listed=not self._is_in_full)
            self._add_altered_outcomes(rows, altered, texts)
        self._add_normal_outcomes(rows, assessment)
        for pair, notes in notes_of(assessment, self.reference, pairs.transcript).items():
            rows["note"][pair] = len(texts)
            texts.append(" ".join(notes))
        return rows

    def _add_doubts(self, rows: Ints, alleles: CheckedAlleles, texts: list[str]) -> None:
        """An allele that was named on a transcript has been given its warning already."""
        transcripts = rows["transcript"]
        named = np.where(alleles.batch.placed_by == BY_TRANSCRIPT, alleles.batch.transcript, -1)
        ranks = np.flatnonzero(transcripts != named[rows["allele"]])
        for rank in ranks[self.reference.doubts.among(transcripts[ranks])].tolist():
            note, doubt = rows["note"][rank], self.reference.doubts.about(int(rows["transcript"][rank]))
            rows["note"][rank] = len(texts)
            texts.append(doubt if note < 0 else f"{texts[note]} {doubt}")

    def altered_products(
        self, pairs: Pairs, assessment: Assessment, is_wanted: Bools
    ) -> dict[int, list[AlteredProduct]]:
        """By pair, the likeliest first. A pair with no event has none."""
        return altered_products(pairs, self._ranked(pairs, assessment, is_wanted), self.mrna) if is_wanted.any() else {}

    def _ranked(self, pairs: Pairs, assessment: Assessment, is_wanted: Bools) -> RankedOutcomes:
        candidates = self._candidates(assessment, pairs.transcript, is_wanted)
        return rank_outcomes(pairs.context, candidates, self.model.outcome_weights)

    def _add_lone_pseudoexons(
        self, rows: Ints, pairs: Pairs, ranked: RankedOutcomes, texts: list[str]
    ) -> RankedOutcomes:
        """Returns the outcomes that are left for the long way."""
        found = lone_pseudoexons(pairs, ranked, self.mrna)
        lone = ranked.take(found.row)
        lengths, probabilities = lone.end - lone.start, lone.share * rows["probability"][lone.pair]
        fields = {"outcome": lone.kind, "length_change": lengths, "frame": found.frame, "decay": found.decay}
        for name, values in (fields | {"outcomes": len(texts) + np.arange(len(lengths))}).items():
            rows[name][lone.pair] = values
        frames = np.array([*FRAMES, None], object)[found.frame].tolist()
        texts += map(partial(outcome_text, "pseudoexon"), lengths.tolist(), frames, probabilities.tolist())
        return ranked.take(~is_among(found.row, len(ranked.pair)))

    def _add_altered_outcomes(self, rows: Ints, altered: dict[int, list[AlteredProduct]], texts: list[str]) -> None:
        values = []
        for pair, products in altered.items():
            (outcome, _, product), probability = products[0], float(rows["probability"][pair])
            values.append(
                (
                    OUTCOMES.index(outcome.kind),
                    product.length_change,
                    _frame_number(product.frame),
                    -1 if product.decay is None else product.decay,
                    np.nan if product.protein_lost is None else round(product.protein_lost, 4),
                    probability_of_decay(products, probability),
                    *range(len(texts), len(texts) + 3),
                )
            )
            names = [product.hgvs_r, product.hgvs_p or ""] if self._is_in_full else ["", ""]
            texts += [outcomes_text(products, probability), *names]
        fields = (
            "outcome",
            "length_change",
            "frame",
            "decay",
            "protein_lost",
            "probability_decay",
            "outcomes",
            "hgvs_r",
            "hgvs_p",
        )
        for name, column in zip(fields, zip(*values, strict=True), strict=False):
            rows[name][list(altered)] = column

    def _add_normal_outcomes(self, rows: Ints, assessment: Assessment) -> None:
        """With splicing as usual, an allele in an exon still changes the mRNA."""
        context, windows = assessment.context, assessment.context.windows
        changes_mrna = np.bincount(context.exons.pair, context.changes_exon, len(context)) > 0
        is_one_base = (windows.ref_end == FLANK + 1) & (windows.alt_end == FLANK + 1) & (windows.prefix_end == FLANK)
        for pair in np.flatnonzero((rows["call"] == 0) & changes_mrna).tolist():
            row, transcript = rows[pair], int(rows["transcript"][pair])
            if is_one_base[pair]:
                base = int(windows.codes[windows.alt_at[pair] + FLANK])
                frame = self.mrna(transcript).substitution_frame(int(windows.origin[pair]) + FLANK, base)
            else:
                product = product_of(self.mrna(transcript), splice(self.mrna(transcript), context, pair, NORMAL))
                row["length_change"], frame = product.length_change, product.frame
            row["frame"] = _frame_number(frame)

    def _add_neighbours(self, rows: Ints, alleles: CheckedAlleles) -> Spans:
        """Each row gets the neighbour with which its allele does most, on the same copy. Returns their names."""
        judged = np.flatnonzero(rows["status"] == OK)
        reaches = np.where(rows["distance"][judged] <= NEAR_EXON, REACH, DEEP_REACH)
        furthest = np.zeros(len(alleles.status), np.int64)
        np.maximum.at(furthest, rows["allele"][judged], reaches)
        found = find_neighbours(alleles, np.flatnonzero(furthest), furthest[furthest > 0], self._margin_checker)
        ranks, pairs = expand_ranges(
            *(found.allele.searchsorted(rows["allele"][judged], side) for side in ("left", "right"))
        )
        is_close = found.gap[pairs] < reaches[ranks]
        owners, pairs = judged[ranks[is_close]], pairs[is_close]

        together = self._probabilities_together(found, pairs, rows["transcript"][owners])
        order = np.lexsort((-together, owners))  # NaN sorts last, and the nearest wins a tie
        best = order[(np.diff(owners[order], prepend=-1) > 0) & ~np.isnan(together[order])]
        rows["nearby"][owners[best]], rows["probability_together"][owners[best]] = pairs[best], together[best]
        return found.name

    def _probabilities_together(self, found: Neighbours, pairs: Ints, transcripts: Ints) -> Floats:
        """NaN where there is no verdict. Two alleles are each other's neighbours, and are judged together just once."""
        alts, _ = number_texts(found.alt.take(pairs).listed())
        order, is_first = distinct_order(transcripts, found.start[pairs], found.end[pairs], alts)
        distinct, transcripts = pairs[order[is_first]], transcripts[order[is_first]]
        changes = found.contig[distinct], found.start[distinct], found.end[distinct], found.alt.take(distinct)
        joined, probabilities = normalise_edits(self.reference, *changes, FLANK), np.full(len(distinct), np.nan)
        for tried in self._pairer.contexts(joined, transcripts[joined.number]):
            assessment = Assessment.of(tried.context, self.model)
            probabilities[tried.allele] = np.where(assessment.statuses == OK, assessment.probabilities, np.nan)
        together = np.empty(len(pairs))
        together[order] = probabilities[np.cumsum(is_first) - 1]
        return together


def _frame_number(frame: str | None) -> int:
    return FRAMES.index(frame) if frame else -1


def _rows_with_no_transcript(alleles: CheckedAlleles, rows: Ints) -> Ints:
    """For each allele that is in none of the chosen transcripts: a row for each gene that it lies in, or just one."""
    is_told, (owners, genes) = is_among(rows["allele"], len(alleles.status)), alleles.in_genes
    owners, genes = owners[~is_told[owners]], genes[~is_told[owners]]
    others = np.flatnonzero(~is_told & ~is_among(owners, len(is_told)))

    def status(numbers: Ints, if_valid: str) -> Ints:
        return np.where(alleles.is_valid[numbers], STATUS[if_valid], alleles.status[numbers])

    in_genes = prediction_rows(owners, gene=genes, status=status(owners, "outside_transcript"))
    return np.concatenate([in_genes, prediction_rows(others, status=status(others, "no_gene"))])
