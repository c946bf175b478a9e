"""Scoring sites on either strand of a sequence. A site is known by the leftmost base of its core."""

from functools import cached_property

import numpy as np

from splicesite.features.alphabet import BASES, OUTSIDE, encode, reverse_complement
from splicesite.features.strand import Strand
from splicesite.features.window import Window
from splicesite.site_model.linear import score_at
from splicesite.site_model.model import Model
from splicesite.support.arrays import Bools, Codes, Floats, Ints


def reach_left(window: Window, strand: str) -> int:
    """How many bases of a window lie to the left of its core."""
    return window.core_start if strand == "+" else window.length - 2 - window.core_start


def intron_is_right(site: str, strand: str) -> bool:
    """Whether the intron lies to the right of the junction, so that the core's leftmost base is its end."""
    return (site == "donor") == (strand == "+")


def core_number(core: str, strand: str) -> int:
    """A dinucleotide as `Duplex.pairs` shows it."""
    codes = encode(core) if strand == "+" else reverse_complement(encode(core))
    return int(codes[0]) * 8 + int(codes[1])


class Duplex:
    def __init__(self, codes: Codes) -> None:
        self.codes = codes
        self._strands: dict[str, Strand] = {}

    @cached_property
    def pairs(self) -> Codes:
        """The two codes from each place on, in base 8."""
        pairs = self.codes * np.uint8(8)
        pairs[:-1] += self.codes[1:]
        return pairs

    @cached_property
    def _gaps(self) -> Ints:
        """Where each run of codes that are not bases begins and ends."""
        if self.codes.max(initial=0) < 4:
            return np.empty(0, np.int64)
        return np.flatnonzero(np.diff(self.codes > 3, prepend=False, append=False))

    def score(self, model: Model, strand: str, cores: Ints) -> Floats:
        """NaN where a window holds anything but bases. Every window must lie within the sequence."""
        if strand not in self._strands:
            self._strands[strand] = Strand(self.codes if strand == "+" else reverse_complement(self.codes))
        length = model.window.length
        lefts = cores - reach_left(model.window, strand)
        scores = score_at(model, self._strands[strand], lefts if strand == "+" else len(self.codes) - length - lefts)
        if len(self._gaps):
            before = np.searchsorted(self._gaps, lefts, "right")
            scores[(before % 2 == 1) | (np.searchsorted(self._gaps, lefts + length) > before)] = np.nan
        return scores

    def texts(self, window: Window, strand: str, cores: Ints) -> list[bytes]:
        """Windows of bases alone, read along the strand."""
        codes = self.codes[(cores - reach_left(window, strand))[:, None] + np.arange(window.length)]
        letters = np.frombuffer(BASES.encode(), np.uint8).take(codes if strand == "+" else reverse_complement(codes))
        return letters.view(f"S{window.length}").ravel().tolist()

    def runs_off(self, window: Window, strand: str, cores: Ints) -> Bools:
        lefts = cores - reach_left(window, strand)
        return (self.codes[lefts] == OUTSIDE) | (self.codes[lefts + window.length - 1] == OUTSIDE)
