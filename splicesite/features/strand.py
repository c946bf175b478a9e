"""One strand of sequence, prepared so that many windows on it can be read at once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from splicesite.support.arrays import Bools, Codes, Ints

STRANDS = ("+", "-")
_LONGEST_RUN = 8
# TAA, TAG and TGA, as the first three bases of a quad.
_STOP_CODONS = (0b11000000, 0b11001000, 0b11100000)


class Strand:
    """Codes that aren't bases are read as some base: callers leave such windows out."""

    def __init__(self, codes: Codes) -> None:
        self.codes = codes
        self._stops: dict[int, Bools] = {}

    @cached_property
    def quads(self) -> Codes:
        """The four bases from each place on, packed into a byte."""
        bases = np.zeros(len(self.codes) + 3, np.uint8)
        np.bitwise_and(self.codes, 3, out=bases[:-3])
        pairs = bases[:-1] * np.uint8(4)  # NumPy multiplies bytes faster than it shifts them
        pairs += bases[1:]
        quads = pairs[:-2] * np.uint8(16)
        quads += pairs[2:]
        return quads

    @cached_property
    def octets(self) -> Ints:
        """The eight bases from each place on."""
        octets = np.left_shift(self.quads, 8, dtype=np.uint16)
        octets[:-4] |= self.quads[4:]
        return octets

    def stop_within(self, n_codons: int) -> Bools:
        """Whether any of the `n_codons` codons from each place on is a stop."""
        if n_codons not in self._stops:
            if n_codons == 1:
                codons = self.quads & np.uint8(0b11111100)
                found = (codons == _STOP_CODONS[0]) | (codons == _STOP_CODONS[1]) | (codons == _STOP_CODONS[2])
            else:
                half, shift = self.stop_within((n_codons + 1) // 2), 3 * (n_codons // 2)
                found = half[:-shift] | half[shift:]
            self._stops[n_codons] = found
        return self._stops[n_codons]


class Windows:
    """The windows that begin at `starts` on a strand."""

    def __init__(self, strand: Strand, starts: Ints) -> None:
        self._strand, self._starts = strand, starts
        self._runs: dict[tuple[int, int], Ints] = {}

    @classmethod
    def of_rows(cls, rows: Codes) -> "Windows":
        return cls(Strand(rows.ravel()), np.arange(len(rows)) * rows.shape[1])

    def __len__(self) -> int:
        return len(self._starts)

    def cells(self, runs: Sequence[tuple[int, int]]) -> Ints:
        """The bases of some runs, each an index and a length, as one number of up to 16 bits."""
        number = self._run(*runs[0])
        for run in runs[1:]:
            number = number << 2 * run[1]
            number |= self._run(*run)
        return number

    def _run(self, index: int, length: int) -> Ints:
        if (index, length) not in self._runs:
            whole = length == _LONGEST_RUN
            found = self._strand.octets[index:].take(self._starts) if whole else self._run(index, _LONGEST_RUN)
            self._runs[index, length] = found if whole else found >> 2 * (_LONGEST_RUN - length)
        return self._runs[index, length]

    def open_frames(self, starts: range) -> Ints:
        """How many of the three frames have no stop codon beginning at these indexes."""
        stops = self._strand.stop_within(len(starts) // 3).view(np.uint8)
        first, second, third = (stops[starts[0] + frame :].take(self._starts) for frame in range(3))
        return 3 - first - second - third


def as_runs(indexes: Sequence[int]) -> tuple[tuple[int, int], ...]:
    runs: list[tuple[int, int]] = []
    for index in indexes:
        if runs and sum(runs[-1]) == index and runs[-1][1] < _LONGEST_RUN:
            runs[-1] = runs[-1][0], runs[-1][1] + 1
        else:
            runs.append((index, 1))
    return tuple(runs)
