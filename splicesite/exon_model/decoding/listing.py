"""Every exon that a strand's sites and reading frames allow."""

import numpy as np

from splicesite.exon_model import kinds
from splicesite.exon_model.kinds import BETWEEN_GENES, LEADER, NON_CODING, SHORTEST_EXON
from splicesite.exon_model.strand import PADDING, IndexedStrand, composition, mark_places, marks_before, word_at
from splicesite.exon_model.weights import Codons
from splicesite.support.arrays import Codes, Floats, Ints, Records
from splicesite.support.compiled import inlined_kernel, kernel

# `acceptor` and `donor` are indexes among the chained sites, or −1. `before` and `after` are the gaps on each side.
EXON = np.dtype(
    [
        ("start", np.int32),
        ("end", np.int32),
        ("acceptor", np.int32),
        ("donor", np.int32),
        ("codon_pairs", np.float32),
        ("start_context", np.float32),
        ("kind", np.int8),
        ("before", np.int8),
        ("after", np.int8),
    ],
    align=True,
)

ATG, TAA, TAG, TGA = 0b001110, 0b110000, 0b110010, 0b111000
_IS_STOP = np.isin(np.arange(64), (TAA, TAG, TGA))
GC_REACH = 500
# How far a first or last exon with no reading frame is taken to reach from its only site.
_STUB = 30
_LONGEST_LEADER = 300
_SHORTEST_WHOLE_FRAME = 300
_MOST_PARTNERS = 16
_START_CONTEXT = np.array(kinds.START_CONTEXT)
_Two = tuple[int | np.int64, int | np.int64]


def list_exons(strand: IndexedStrand, acceptors: Ints, donors: Ints, codons: Codons) -> Records:
    """Rows of EXON, given the junctions of the chained sites."""
    room = 14 * (len(acceptors) + len(donors)) + 100
    acceptor_marks, donor_marks = (mark_places(len(strand.codes), junctions) for junctions in (acceptors, donors))
    while True:
        exons = np.empty(room, EXON)
        count = _list_non_coding(exons, acceptors, donors)
        count = _list_coding(exons, count, strand, acceptors, donors, acceptor_marks, donor_marks, codons)
        if count <= room:
            return exons[:count]
        room = count


@inlined_kernel
def _add(
    exons: Records,
    count: int,
    kind: int,
    span: _Two,
    sites: _Two,
    gaps: _Two,
    bits: tuple[float, float],
) -> int:
    """Returns the new count, which goes on rising when there is no more room."""
    if count < len(exons):
        exon = exons[count]
        exon["kind"] = kind
        exon["start"], exon["end"] = span
        exon["acceptor"], exon["donor"] = sites
        exon["before"], exon["after"] = gaps
        exon["codon_pairs"], exon["start_context"] = bits
    return count + 1


@kernel
def _list_non_coding(exons: Records, acceptors: Ints, donors: Ints) -> int:
    count = partners_end = 0
    none = 0.0, 0.0
    for acceptor in range(len(acceptors)):
        span = np.int64(acceptors[acceptor]), acceptors[acceptor] + _STUB
        count = _add(exons, count, kinds.NON_CODING_LAST, span, (acceptor, -1), (NON_CODING, BETWEEN_GENES), none)
    for donor in range(len(donors)):
        end = np.int64(donors[donor])
        span = end - _STUB, end
        count = _add(exons, count, kinds.LEADER_FIRST, span, (-1, donor), (BETWEEN_GENES, LEADER), none)
        count = _add(exons, count, kinds.NON_CODING_FIRST, span, (-1, donor), (BETWEEN_GENES, NON_CODING), none)
        while partners_end < len(acceptors) and acceptors[partners_end] <= end - SHORTEST_EXON:
            partners_end += 1
        for acceptor in range(max(partners_end - _MOST_PARTNERS, 0), partners_end):
            if end - acceptors[acceptor] <= kinds.LONGEST_NON_CODING_EXON:
                span, sites = (np.int64(acceptors[acceptor]), end), (acceptor, donor)
                count = _add(exons, count, kinds.LEADER_INTERNAL, span, sites, (LEADER, LEADER), none)
                count = _add(exons, count, kinds.NON_CODING_INTERNAL, span, sites, (NON_CODING, NON_CODING), none)
    return count


@kernel
def _open_frames(words: Ints, known: Ints, contigs: Ints) -> Ints:
    """Rows of a first codon's place and that of the next codon which is a stop or holds an unknown base.

    They come contig by contig, and in each frame by frame.
    """
    frames = np.empty((len(words) + 1, 2), np.int32)
    ends = np.empty(len(words) // 3 + 1, np.int32)
    n_frames = 0
    for start, end in contigs:
        last_in_padding = start + PADDING // 3 * 3 - 3
        for frame in range(3):
            count = np.uint64(0)
            for place in range(np.uint64(last_in_padding + frame), np.uint64(end - PADDING + 3), np.uint64(3)):
                ends[count] = place  # written every time and kept only if it counts, which spares a branch
                count += np.uint64(_IS_STOP[word_at(words, place, 3)] | (known[place] < 3))
            for number in range(1, count):
                frames[n_frames, 0], frames[n_frames, 1] = ends[number - 1] + 3, ends[number]
                n_frames += 1
    return frames[:n_frames]


@kernel
def _list_coding(
    exons: Records,
    count: int,
    strand: IndexedStrand,
    acceptors: Ints,
    donors: Ints,
    acceptor_marks: Ints,
    donor_marks: Ints,
    codons: Codons,
) -> int:
    words, known, codes = strand.words, strand.known, strand.codes
    gc_marks, cpg_marks, known_marks = strand.gc_marks, strand.cpg_marks, strand.known_marks
    gc_edges, pairs, start_context = codons
    frames = _open_frames(words, known, strand.contigs)
    # For each codon of the open frame in hand: the bits of the pairs before it, and the next start codon.
    sums = np.zeros(kinds.LONGEST_EXON // 3)
    next_start = np.zeros(kinds.LONGEST_EXON // 3, np.int64)
    for number in range(len(frames)):
        stop = np.int64(frames[number, 1])
        opening = max(frames[number, 0], stop - 3 * (len(sums) - 2))
        # An exon may begin or end inside a stop codon, which the intron then splits.
        first_acceptor, acceptors_end = (
            marks_before(acceptor_marks, opening - 2),
            marks_before(acceptor_marks, stop + 1),
        )
        first_donor, donors_end = marks_before(donor_marks, opening + 3), marks_before(donor_marks, stop + 3)
        is_long = stop - opening >= _SHORTEST_WHOLE_FRAME
        if acceptors_end == first_acceptor and donors_end == first_donor and not is_long:
            continue

        gc_share = composition(gc_marks, cpg_marks, known_marks, int(opening + stop) // 2, GC_REACH)[0]
        gc_class = 0
        for edge in gc_edges:
            gc_class += gc_share > edge
        n_codons = (stop - opening) // 3
        total = 0.0
        for codon in range(1, n_codons):
            total += pairs[gc_class, np.uint16(word_at(words, np.uint64(opening + 3 * codon - 3), 6))]
            sums[codon + 1] = total
        nearest = next_start[n_codons] = n_codons
        for codon in range(n_codons - 1, -1, -1):
            nearest = codon if word_at(words, np.uint64(opening + 3 * codon), 3) == ATG else nearest
            next_start[np.uint64(codon)] = nearest

        # Each donor closes exons in this frame, and so does the stop codon, which takes the last turn.
        for turn in range(first_donor, donors_end + (known[stop] >= 3)):
            is_stop = turn == donors_end
            donor = -1 if is_stop else turn
            end = stop + 3 if is_stop else np.int64(donors[turn])
            after = BETWEEN_GENES if is_stop else (end - stop) % 3
            last_codon = min((end - opening) // 3, n_codons)
            least_codons = _SHORTEST_WHOLE_FRAME // 3 if is_stop else 1

            if next_start[0] + least_codons <= last_codon:
                start = opening + 3 * next_start[0]
                bits = sums[last_codon] - sums[next_start[0] + 1], _weigh_start(codes, start, start_context)
                kind = kinds.UNSPLICED if is_stop else kinds.CODING_FIRST
                count = _add(exons, count, kind, (start, end), (-1, donor), (BETWEEN_GENES, after), bits)

            n_partners = 0
            for acceptor in range(acceptors_end - 1, -1, -1):
                start = np.int64(acceptors[acceptor])
                if start < opening - _LONGEST_LEADER or (n_partners >= _MOST_PARTNERS and not is_stop):
                    break
                if end - start < SHORTEST_EXON or end - start > kinds.LONGEST_EXON:
                    continue
                n_partners += 1
                span, sites = (start, end), (acceptor, donor)
                first_codon = max((start - opening + 2) // 3, 0)
                if acceptor >= first_acceptor:
                    bits = sums[last_codon] - sums[min(first_codon + 1, last_codon)], 0.0
                    kind = kinds.CODING_LAST if is_stop else kinds.CODING_INTERNAL
                    count = _add(exons, count, kind, span, sites, ((start - stop) % 3, after), bits)
                codon = next_start[first_codon]
                if codon + least_codons <= last_codon and opening + 3 * codon - start <= _LONGEST_LEADER:
                    bits = sums[last_codon] - sums[codon + 1], _weigh_start(codes, opening + 3 * codon, start_context)
                    kind = kinds.LAST_WITH_START if is_stop else kinds.INTERNAL_WITH_START
                    count = _add(exons, count, kind, span, sites, (LEADER, after), bits)
    return count


@inlined_kernel
def _weigh_start(codes: Codes, place: int, start_context: Floats) -> float:
    bits = 0.0
    for row in range(len(_START_CONTEXT)):
        base = codes[place + _START_CONTEXT[row]]
        if base < 4:
            bits += start_context[row, base]
    return bits
