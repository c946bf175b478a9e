"""The motif that moves an event's score most, as the sentences name it and the drawing marks it."""

import re
from typing import NamedTuple

from splicesite.variants.explanation.facts import (
    Column,
    WeighedEvent,
)

# How the exon model names a change in the count of a word, as in "2 x TCT in -20..-6 > 0 x TCT in -20..-6".
_COUNT = re.compile(r"(\d+) x ([ACGT]{3,}) in \S+ > (\d+) x \2 in \S+")
_LEAST_BITS = 0.3


class NamedMotif(NamedTuple):
    word: str
    is_gained: bool
    is_helpful: bool
    # What it helps or hinders: "exon", "donor" or "acceptor".
    target: str
    # The columns of the drawn sequence that it covers, with the end left out.
    start: int
    end: int


def leading_motif(event: WeighedEvent, columns: list[Column]) -> NamedMotif | None:
    """Only a word that the change itself makes or breaks counts, and only if that speaks for the event."""
    motifs = [(motif.word, motif.change == "gained", motif.role == "enhancer", "exon") for motif in event.motifs]
    for motif in event.context_motifs:
        if abs(motif.bits) >= _LEAST_BITS and (counts := _COUNT.fullmatch(motif.term)):
            is_gained = int(counts[3]) > int(counts[1])
            motifs.append((counts[2], is_gained, is_gained == (motif.bits > 0), motif.site))
    for word, is_gained, is_helpful, target in motifs:
        # A pseudoexon needs help, and every other event needs harm.
        if (is_gained == is_helpful) != (event.mechanism == "pseudoexon"):
            continue
        if found := word_at_change(columns, word, "alt" if is_gained else "ref"):
            return NamedMotif(word, is_gained, is_helpful, target, found[0], found[-1] + 1)
    return None


def word_at_change(columns: list[Column], word: str, side: str) -> list[int]:
    """The column of each of its letters, where the "ref" or the "alt" row has it across the change; or none."""
    row = [column.ref if side == "ref" else column.alt for column in columns]
    filled = [at for at, base in enumerate(row) if base != "-"]
    bases = "".join(row[at] for at in filled)
    for found in re.finditer(f"(?={word})", bases):
        places = filled[found.start() : found.start() + len(word)]
        if any(column.ref != column.alt for column in columns[places[0] : places[-1] + 1]):
            return places
    return []
