"""The grammar of a strand: the kinds of exon, the gaps between them, and the evidence that each is judged by."""

from typing import NamedTuple

# What lies between two exons. Gaps 0 to 2 are introns after that many bases of a codon.
GAPS = ("phase 0", "phase 1", "phase 2", "leader", "non-coding", "between genes")
LEADER, NON_CODING, BETWEEN_GENES = 3, 4, 5
N_INTRON_GAPS = 5


class Kind(NamedTuple):
    name: str
    has_acceptor: bool
    has_donor: bool
    is_coding: bool


# A leader is the part of a coding transcript before its start codon. A coding exon at a transcript's end is taken to
# run from the start codon, or to the stop codon, since the sequence doesn't show where transcription begins and ends.
KINDS = (
    Kind("coding internal", True, True, True),
    Kind("coding first", False, True, True),
    Kind("internal with the start codon", True, True, True),
    Kind("coding last", True, False, True),
    Kind("last with the whole coding sequence", True, False, True),
    Kind("unspliced coding", False, False, True),
    Kind("leader first", False, True, False),
    Kind("leader internal", True, True, False),
    Kind("non-coding first", False, True, False),
    Kind("non-coding internal", True, True, False),
    Kind("non-coding last", True, False, False),
)
(
    CODING_INTERNAL,
    CODING_FIRST,
    INTERNAL_WITH_START,
    CODING_LAST,
    LAST_WITH_START,
    UNSPLICED,
    LEADER_FIRST,
    LEADER_INTERNAL,
    NON_CODING_FIRST,
    NON_CODING_INTERNAL,
    NON_CODING_LAST,
) = range(len(KINDS))

# An exon's weight, in bits, is its length's plus each of these times a weight for its kind.
EXON_EVIDENCE = (
    "constant",
    "acceptor",
    "acceptor context",
    "donor",
    "donor context",
    "codon pairs",
    "start codon context",
    "CpG near its start",
    "G+C near its start",
    "ends in phase 1",
    "ends in phase 2",
    "length is a multiple of 3",
)
# A chained site's score, in bits, is the sum of each of these times a weight.
SITE_EVIDENCE = (
    "constant",
    "chain",
    "chain above 0 bits",
    "chain below -6 bits",
    "signal",
    "context",
    "exons with no frame",
    "inside a likely exon",
    "a likely rival in frame within 12 bases",
    "CpG within 400 bases",
    "G+C within 400 bases",
    "GC core",
    "at a transcript's end",
    "coding",
)
# The length curves are straight between these lengths, on a logarithmic axis, and level beyond them.
LENGTH_KNOTS = (6, 20, 40, 60, 85, 120, 160, 210, 280, 400, 700, 1500, 5000)

SHORTEST_EXON = 6
LONGEST_NON_CODING_EXON = 500
LONGEST_EXON = 12_000
# Introns shorter than this have a weight for each length. Longer ones follow a mixture of exponentials.
SHORT_INTRON = 160
# The bases around a start codon that are weighed, counted from its A.
START_CONTEXT = (-6, -5, -4, -3, -2, -1, 3, 4)
