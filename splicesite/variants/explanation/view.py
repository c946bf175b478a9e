"""One pair of an assessment, with its places turned into the genome's and the transcript's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from splicesite.formats.annotation.transcript import Transcript
from splicesite.hgvs.numbering import Numbering
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.changes import FLANK
from splicesite.variants.prediction.context.variant_context import Scene
from splicesite.variants.prediction.mrna import Messenger


@dataclass(frozen=True)
class View:
    """A position is a base of the contig, from 1. A span is two of them, in the transcript's order."""

    assessment: Assessment
    pair: int
    messenger: Messenger

    @property
    def scene(self) -> Scene:
        return self.assessment.scene

    @property
    def transcript(self) -> Transcript:
        return self.messenger.transcript

    @cached_property
    def numbering(self) -> Numbering:
        return Numbering(self.transcript)

    @property
    def exon_rows(self) -> range:
        return range(*np.searchsorted(self.scene.exons.pair, [self.pair, self.pair + 1]))

    def exon_number(self, row: int) -> int:
        return int(self.scene.exons.number[row]) + 1

    def position(self, ref_place: int) -> int:
        """Of the base that follows a place in the reference's window."""
        along = int(self.scene.windows.origin[self.pair] + ref_place)
        return along + 1 if self.transcript.strand == "+" else -along

    def name(self, position: int) -> str:
        """As in c.88+1."""
        return f"{self.numbering.kind}.{self.numbering.position(position - 1)}"

    def mrna_position(self, index: int) -> str:
        """As in 88, −5 or *12."""
        along = self.messenger.place(index)
        return str(self.numbering.position(along if self.transcript.strand == "+" else -1 - along))

    def on_reference(self, alt_place: int) -> int:
        """A place among inserted bases goes to the end of the change."""
        ref_end, alt_end = int(self.scene.windows.ref_end[self.pair]), int(self.scene.windows.alt_end[self.pair])
        return alt_place - alt_end + ref_end if alt_place >= alt_end else min(alt_place, ref_end)

    def span(self, ref_start: int, ref_end: int) -> list[int]:
        return [self.position(ref_start), self.position(ref_end - 1)]

    def changed_bases(self) -> list[int]:
        """All that the change can slide over. An insertion that can't slide has the bases on each side."""
        end = int(self.scene.windows.ref_end[self.pair])
        return self.span(FLANK, end) if end > FLANK else self.span(FLANK - 1, end + 1)

    def shown_exons(self) -> list[dict[str, int | list[int]]]:
        exons = self.scene.exons
        return [
            {"number": self.exon_number(row), "span": self.span(exons.start[row], exons.end[row])}
            for row in self.exon_rows
        ]
