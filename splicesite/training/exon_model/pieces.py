"""The training genes with their flanks, turned to read 5' to 3' and joined into pieces that each belong to one fold."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from splicesite.exon_model.strand import PADDING
from splicesite.features.alphabet import OUTSIDE, reverse_complement
from splicesite.formats.annotation.transcript import Transcript, merged
from splicesite.formats.genome.contigs import Region
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Codes, Ints

N_FOLDS = 3
_FLANK = 4000
_SPACER = np.full(200, OUTSIDE, np.uint8)
# More than this adds little, and costs time and memory in proportion.
_MOST_BASES = 90_000_000
# Related genes lie side by side, so a fold is made of long runs of neighbours.
_LEAST_PIECES, _PIECE_BASES = 4 * N_FOLDS, 2_000_000
_SHORTEST_FOUND_CDS = 300
_OPEN_FRAME = re.compile(rb"(?=(\x00\x03\x02(?:[\x00-\x03]{3})*?(?:\x03\x00\x00|\x03\x00\x02|\x03\x02\x00)))")
_MANE = "MANE_Select"


class MainTranscript(NamedTuple):
    """Exons × (start, end), and the place of each base of the coding sequence, which may be none."""

    exons: Ints
    coding: Ints


@dataclass(frozen=True)
class TrainingPiece:
    """Places are those of `index_strand(codes)`, and a junction is the place of the first base after it."""

    codes: Codes
    fold: int
    # For donors and for acceptors: every annotated junction, and those of the main transcripts.
    annotated: dict[str, Ints]
    main: dict[str, Ints]
    # One for each gene, and none overlaps another.
    transcripts: list[MainTranscript]
    # Rows of (start, end): what multi-exon transcripts cover.
    spliced: Ints

    @property
    def padded_length(self) -> int:
        return len(self.codes) + 2 * PADDING

    def in_gene(self, places: Ints) -> Bools:
        return np.searchsorted(self.spliced.ravel(), places, "right") % 2 == 1


class _Locus(NamedTuple):
    """Transcripts that overlap on one strand, and the stretch that is read for them."""

    start: int
    end: int
    transcripts: list[Transcript]


def training_pieces(
    reference: Reference, held_out: Sequence[Region], min_intron: int, seed: int
) -> list[TrainingPiece]:
    """Genes that reach into a held-out region are left out whole."""
    loci = list(_loci(reference, held_out))
    random = np.random.default_rng(seed)
    sizes = np.array([locus.end - locus.start for locus in loci], np.int64)
    order = random.permutation(len(loci))
    chosen = np.sort(order[np.cumsum(sizes[order]) <= _MOST_BASES])
    n_pieces = max(_LEAST_PIECES, sizes[chosen].sum() // _PIECE_BASES)
    members = defaultdict(list)
    for number, before in zip(chosen, np.cumsum(sizes[chosen]) - sizes[chosen], strict=True):
        members[before * n_pieces // sizes[chosen].sum()].append(loci[number])
    folds = random.permutation(len(members)) % N_FOLDS
    return [
        _join(reference, fold_loci, int(fold), min_intron)
        for fold_loci, fold in zip(members.values(), folds, strict=True)
    ]


def _loci(reference: Reference, held_out: Sequence[Region]) -> Iterator[_Locus]:
    table = reference.transcripts
    assert table is not None
    strands = defaultdict(list)
    for row in range(len(table)):
        transcript = table[row]
        if transcript.exons[-1][1] <= reference.genome.lengths[transcript.contig]:
            strands[transcript.contig, transcript.strand].append(transcript)
    for (contig, _), transcripts in strands.items():
        regions = [region for region in held_out if region.contig == contig]
        spans = merged((transcript.exons[0][0], transcript.exons[-1][1]) for transcript in transcripts)
        starts = [transcript.exons[0][0] for transcript in transcripts]
        owners = np.searchsorted([start for start, _ in spans], starts, "right") - 1
        members = defaultdict(list)
        for owner, transcript in zip(owners.tolist(), transcripts, strict=True):
            members[owner].append(transcript)
        borders = [0, *((left[1] + right[0]) // 2 for left, right in pairwise(spans)), reference.genome.lengths[contig]]
        for number, (start, end) in enumerate(spans):
            if any(region.start < end and start < region.end for region in regions):
                continue
            first = max(start - _FLANK, borders[number], *(region.end for region in regions if region.end <= start))
            last = min(end + _FLANK, borders[number + 1], *(region.start for region in regions if region.start >= end))
            yield _Locus(first, last, members[number])


def _join(reference: Reference, loci: list[_Locus], fold: int, min_intron: int) -> TrainingPiece:
    parts: list[Codes] = []
    every: list[Ints] = []
    main: list[MainTranscript] = []
    offset = PADDING
    for locus in loci:
        codes = reference.fetch(locus.transcripts[0].contig, locus.start, locus.end)
        if locus.transcripts[0].strand == "-":
            codes = reverse_complement(codes)
        placed = [_place(transcript, locus, codes) for transcript in locus.transcripts]
        every += [transcript.exons + offset for transcript in placed]
        main += [
            MainTranscript(transcript.exons + offset, transcript.coding + offset)
            for transcript in _choose(placed, locus.transcripts)
        ]
        parts += [codes, _SPACER]
        offset += len(codes) + len(_SPACER)
    spliced = merged((int(exons[0, 0]), int(exons[-1, 1])) for exons in every if len(exons) > 1)
    annotated = _junctions(every, min_intron)
    of_main = _junctions([transcript.exons for transcript in main], min_intron)
    return TrainingPiece(
        np.concatenate(parts), fold, annotated, of_main, main, np.array(spliced, np.int64).reshape(-1, 2)
    )


def _place(transcript: Transcript, locus: _Locus, codes: Codes) -> MainTranscript:
    """The transcript on its locus, read along its strand. With no CDS given, its longest open frame stands in."""

    def turned(intervals: list[tuple[int, int]]) -> Ints:
        rows = np.array(intervals)
        return rows - locus.start if transcript.strand == "+" else locus.end - rows[::-1, ::-1]

    exons = turned(transcript.exons)
    places = np.concatenate([np.arange(start, end) for start, end in exons])
    if transcript.cds:
        first, end = np.searchsorted(places, turned([transcript.cds])[0])
        return MainTranscript(exons, places[first + transcript.cds_phase : end])
    frames = (found.span(1) for found in _OPEN_FRAME.finditer(codes[places].tobytes()))
    first, end = max(frames, key=lambda span: span[1] - span[0], default=(0, 0))
    return MainTranscript(exons, places[first:end] if end - first >= _SHORTEST_FOUND_CDS else places[:0])


def _choose(placed: list[MainTranscript], transcripts: list[Transcript]) -> list[MainTranscript]:
    """Those that overlap no better one. MANE's is best, then the longest coding sequence, then the most exons."""

    def merit(number: int) -> tuple[bool, int, int]:
        return _MANE in transcripts[number].tags, len(placed[number].coding), len(placed[number].exons)

    chosen: list[MainTranscript] = []
    for number in sorted(range(len(placed)), key=merit, reverse=True):
        start, end = placed[number].exons[0, 0], placed[number].exons[-1, 1]
        if all(end <= other.exons[0, 0] or other.exons[-1, 1] <= start for other in chosen):
            chosen.append(placed[number])
    return chosen


def _junctions(transcripts: list[Ints], min_intron: int) -> dict[str, Ints]:
    introns = np.concatenate([exons.ravel()[1:-1] for exons in transcripts]).reshape(-1, 2)
    introns = introns[introns[:, 1] - introns[:, 0] >= min_intron]
    return {"donor": np.unique(introns[:, 0]), "acceptor": np.unique(introns[:, 1])}
