"""One pair of an assessment, with its places turned into the genome's and the transcript's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from splicesite.formats.annotation.transcript import Transcript
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.facts import (
    Exon,
    Location,
    Span,
)
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mrna import NORMAL, Mrna, Outcome
from splicesite.variants.prediction.product import Product, product_of
from splicesite.variants.prediction.splicing import Splicer


@dataclass(frozen=True)
class View:
    """A position is a base of the contig, from 1. A span is two of them, in the transcript's order."""

    assessment: Assessment
    pair: int
    mrna: Mrna

    @property
    def context(self) -> VariantContext:
        return self.assessment.context

    @property
    def transcript(self) -> Transcript:
        return self.mrna.transcript

    @property
    def transcript_row(self) -> int:
        return int(self.assessment.pairs.transcript[self.pair])

    @property
    def probability(self) -> float:
        return float(self.assessment.probabilities[self.pair])

    @property
    def exon_rows(self) -> range:
        return range(*np.searchsorted(self.context.exons.pair, [self.pair, self.pair + 1]))

    def exon_number(self, row: int) -> int:
        return int(self.context.exons.number[row]) + 1

    def position(self, ref_place: int) -> int:
        """Of the base that follows a place in the reference's window."""
        along = int(self.context.windows.origin[self.pair] + ref_place)
        return along + 1 if self.transcript.strand == "+" else -along

    def place(self, position: int) -> int:
        """The other way."""
        return (position - 1 if self.transcript.strand == "+" else -position) - int(
            self.context.windows.origin[self.pair]
        )

    def name(self, position: int) -> str:
        """As in c.88+1."""
        return f"{self.mrna.numbering.kind}.{self.mrna.numbering.position(position - 1)}"

    def on_reference(self, alt_place: int) -> int:
        """A place among inserted bases goes to the end of the change."""
        ref_end, alt_end = int(self.context.windows.ref_end[self.pair]), int(self.context.windows.alt_end[self.pair])
        return alt_place - alt_end + ref_end if alt_place >= alt_end else min(alt_place, ref_end)

    def span(self, ref_start: int, ref_end: int) -> Span:
        return Span(self.position(ref_start), self.position(ref_end - 1))

    def changed_bases(self) -> Span:
        """All that the change can slide over. An insertion that can't slide has the bases on each side."""
        end = int(self.context.windows.ref_end[self.pair])
        return self.span(FLANK, end) if end > FLANK else self.span(FLANK - 1, end + 1)

    def location(self, outcomes: Sequence[Outcome]) -> Location:
        """With the exons nearby, and as far as any outcome skips."""
        numbers = [self.exon_number(row) for row in self.exon_rows]
        for outcome in outcomes:
            if outcome.n_before or outcome.n_after:
                skipped = self.exon_number(outcome.exon)
                numbers += [skipped - outcome.n_before - 1, skipped + outcome.n_after + 1]
        nearby, origin = [], int(self.context.windows.origin[self.pair])
        for number in range(min(numbers), max(numbers) + 1):
            start, end = self.mrna.numbering.exons[number - 1]
            span = self.span(start - origin, end - origin)
            nearby.append(Exon(number, span, list(map(self.name, span))))
        return Location(self.transcript.strand, len(self.transcript.exons), self.changed_bases(), nearby)

    def usual_product(self) -> Product:
        """That of splicing as usual."""
        return product_of(self.mrna, Splicer(self.mrna, self.context, self.pair)(NORMAL))
