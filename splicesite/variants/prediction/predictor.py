"""A row for each allele and transcript: whether splicing is altered, how, and what becomes of the mRNA."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from splicesite.exon_model.weights import ChainWeights
from splicesite.formats.spans import Spans, expand_ranges
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Ints, is_among, sorted_rows
from splicesite.variants.alleles.batch import BY_TRANSCRIPT
from splicesite.variants.alleles.checker import AlleleChecker, CheckedAlleles
from splicesite.variants.alleles.neighbours import DEEP_REACH, REACH, find_neighbours
from splicesite.variants.alleles.normalising import ValidAlleles, normalise_edits
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.pairing import Pairer, Pairs
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.model import NEAR_EXON, VariantModel
from splicesite.variants.prediction.mrna import Mrna
from splicesite.variants.prediction.notes import notes_of
from splicesite.variants.prediction.outcomes import NORMAL, Outcome
from splicesite.variants.prediction.product import Product, product_of
from splicesite.variants.prediction.rows import NO_NUMBER, Predicted, prediction_rows
from splicesite.variants.prediction.splicing import splice
from splicesite.variants.prediction.structural import StructuralVariants
from splicesite.variants.prediction.verdicts import FRAMES, OUTCOMES

_MOST_OUTCOMES, _LEAST_SHARE = 4, 0.05
_MOST_MERGED = 1000
_TRANSCRIPTS_KEPT = 4096


class Predictor:
    """Keeps nothing of one batch for the next but mRNAs, so several threads may use it at once."""

    def __init__(
        self, reference: Reference, transcripts: Ints | None, weights: ChainWeights, model: VariantModel
    ) -> None:
        """`transcripts` are the rows that an allele is judged in, unless its name speaks of another.

        With None, it is judged in all, whatever its name.
        """
        table = reference.transcripts
        assert table is not None
        self.reference, self.table, self.model = reference, table, model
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
        is_judged, calls = assessment.statuses == OK, self.model.calls(assessment.probabilities)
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
        )
        self._add_altered_outcomes(rows, assessment, texts)
        self._add_normal_outcomes(rows, assessment)
        for pair, notes in notes_of(assessment).items():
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

    def listed_outcomes(self, assessment: Assessment, pair: int, transcript: int) -> list[tuple[Outcome, float]]:
        """The ways to go wrong that are worth telling, likeliest first, each with its probability."""
        ranked, probability = assessment.outcomes_of(pair), float(assessment.probabilities[pair])
        if assessment.context.windows.growth[pair] < 0:
            ranked = self._merged(assessment.context, pair, transcript, ranked[:_MOST_MERGED])
        listed = ranked[:1] + [(outcome, share) for outcome, share in ranked[1:_MOST_OUTCOMES] if share >= _LEAST_SHARE]
        return [(outcome, share * probability) for outcome, share in listed]

    def _merged(
        self, context: VariantContext, pair: int, transcript: int, ranked: list[tuple[Outcome, float]]
    ) -> list[tuple[Outcome, float]]:
        """A deletion of several sites can reach one mRNA in several ways. The likeliest way stands for them all."""
        if not (context.is_deleted["donor"] | context.is_deleted["acceptor"])[context.exons.pair == pair].any():
            return ranked
        by_mrna: dict[bytes, list[tuple[Outcome, float]]] = defaultdict(list)
        for outcome, share in ranked:
            by_mrna[splice(self.mrna(transcript), context, pair, outcome).bases].append((outcome, share))
        merged = [(ways[0][0], sum(share for _, share in ways)) for ways in by_mrna.values()]
        return sorted(merged, key=lambda ranked: -ranked[1])

    def _consequence(self, assessment: Assessment, pair: int, transcript: int, outcome: Outcome) -> Product:
        mrna = self.mrna(transcript)
        return product_of(mrna, splice(mrna, assessment.context, pair, outcome))

    def _add_altered_outcomes(self, rows: Ints, assessment: Assessment, texts: list[str]) -> None:
        for pair in np.flatnonzero(rows["call"] > 0).tolist():
            row, transcript = rows[pair], int(rows["transcript"][pair])
            listed = self.listed_outcomes(assessment, pair, transcript)
            found = [self._consequence(assessment, pair, transcript, outcome) for outcome, _ in listed]
            row["outcome"] = OUTCOMES.index(listed[0][0].kind)
            row["length_change"], row["frame"] = found[0].length_change, _frame_number(found[0].frame)
            row["outcomes"] = len(texts)
            entries = (
                f"{outcome.kind}/{effect.length_change}/{effect.frame or 'NA'}/{probability:.2f}"
                for (outcome, probability), effect in zip(listed, found, strict=True)
            )
            texts.append("&".join(entries))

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
                product = self._consequence(assessment, pair, transcript, NORMAL)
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

        changes = found.contig[pairs], found.start[pairs], found.end[pairs], found.alt.take(pairs)
        joined, together = normalise_edits(self.reference, *changes, FLANK), np.full(len(pairs), np.nan)
        for tried in self._pairer.contexts(joined, rows["transcript"][owners[joined.number]]):
            assessment = Assessment.of(tried.context, self.model)
            together[tried.allele] = np.where(assessment.statuses == OK, assessment.probabilities, np.nan)
        order = np.lexsort((-together, owners))  # NaN sorts last, and the nearest wins a tie
        best = order[(np.diff(owners[order], prepend=-1) > 0) & ~np.isnan(together[order])]
        rows["nearby"][owners[best]], rows["probability_together"][owners[best]] = pairs[best], together[best]
        return found.name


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
