"""The three kinds of column, in biologists' notation. Positions count from the junction."""

import re
from dataclasses import dataclass

from splicesite.features.window import Window

MAX_ORDER = 4
MAX_MOTIF = 5


@dataclass(frozen=True)
class Bases:
    """1 if each position holds its base: "G-1 G+5"."""

    positions: tuple[int, ...]
    bases: str

    def __str__(self) -> str:
        return " ".join(f"{base}{position:+d}" for base, position in zip(self.bases, self.positions, strict=True))

    @property
    def group(self) -> str:
        return " ".join(f"{position:+d}" for position in self.positions)


@dataclass(frozen=True)
class Motif:
    """How often the motif starts in a stretch: "GGG in +7..+30"."""

    motif: str
    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.motif} in {self.first:+d}..{self.last:+d}"

    @property
    def group(self) -> str:
        return f"{len(self.motif)}-mers in {self.first:+d}..{self.last:+d}"


@dataclass(frozen=True)
class OpenFrames:
    """1 if exactly `count` of the three frames have no stop codon starting in a stretch: "0 open frames in -50..-3"."""

    count: int
    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.count} open frame{'' if self.count == 1 else 's'} in {self.first:+d}..{self.last:+d}"

    @property
    def group(self) -> str:
        return f"open frames in {self.first:+d}..{self.last:+d}"


Term = Bases | Motif | OpenFrames

_POSITION = r"[-+][1-9][0-9]{0,3}"
_STRETCH = rf" in ({_POSITION})\.\.({_POSITION})"


def stretch(term: Motif | OpenFrames, window: Window) -> range:
    """The indexes at which the term's motifs or codons may start."""
    return range(window.index(term.first), window.index(term.last) + 1)


def parse_term(text: str, window: Window) -> Term:
    """The inverse of `str`. Raises ValueError for a term that doesn't fit the window."""
    term: Term
    if re.fullmatch(rf"[ACGT]{_POSITION}( [ACGT]{_POSITION}){{0,{MAX_ORDER - 1}}}", text):
        term = Bases(tuple(int(part[1:]) for part in text.split()), "".join(part[0] for part in text.split()))
        indexes = [window.index(position) for position in term.positions]
        inside = indexes[0] >= 0 and indexes[-1] < window.length
        if inside and indexes == sorted(set(indexes) - {window.core_start, window.core_start + 1}):
            return term
    elif found := re.fullmatch(rf"(?:([ACGT]{{1,{MAX_MOTIF}}})|([0-3]) open frames?){_STRETCH}", text):
        ends = int(found[3]), int(found[4])
        term = Motif(found[1], *ends) if found[1] else OpenFrames(int(found[2]), *ends)
        starts, width = stretch(term, window), len(found[1] or "TAA")
        if starts and starts[0] >= 0 and starts[-1] + width <= window.length and (found[1] or len(starts) % 3 == 0):
            return term
    raise ValueError(f"{text[:60]!r} is not a term that fits the window")
