"""Many pieces of one buffer of text, handled as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splicesite.formats.columns import byte_matrix
from splicesite.support.arrays import Bools, Codes, Ints, Texts

_BYTES_AT_ONCE = 4 << 20


def expand_ranges(firsts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Every pair of a range's number and a value in it."""
    sizes = np.maximum(ends - firsts, 0)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (firsts - np.cumsum(sizes) + sizes)[owners]


def places_of(buffer: Codes, character: str) -> Ints:
    """Where a character occurs. A long buffer is searched in parts, so that no mask of its size is made."""
    if len(buffer) <= _BYTES_AT_ONCE:
        return np.flatnonzero(buffer == ord(character))
    firsts = range(0, len(buffer), _BYTES_AT_ONCE)
    return np.concatenate([first + places_of(buffer[first : first + _BYTES_AT_ONCE], character) for first in firsts])


class Spans(NamedTuple):
    """Piece k is the bytes `buffer[starts[k]:ends[k]]`."""

    buffer: Codes
    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, texts: Sequence[bytes]) -> "Spans":
        lengths = np.fromiter(map(len, texts), np.int64, len(texts))
        ends = np.cumsum(lengths)
        return cls(np.frombuffer(b"".join(texts), np.uint8), ends - lengths, ends)

    @classmethod
    def of_texts(cls, texts: Sequence[str]) -> "Spans":
        return cls.of([text.encode(errors="replace") for text in texts])

    @classmethod
    def of_lines(cls, block: bytes) -> "Spans":
        buffer = np.frombuffer(block, np.uint8)
        ends = places_of(buffer, "\n")
        return cls(buffer, np.concatenate([[0], ends + 1])[:-1], ends)

    @property
    def lengths(self) -> Ints:
        return self.ends - self.starts

    def take(self, rows: Ints | Bools | slice) -> "Spans":
        return Spans(self.buffer, self.starts[rows], self.ends[rows])

    def text(self, row: int) -> bytes:
        return self.buffer[self.starts[row] : self.ends[row]].tobytes()

    def listed(self) -> list[bytes]:
        whole = self.buffer.tobytes()
        return [whole[start:end] for start, end in zip(self.starts.tolist(), self.ends.tolist(), strict=True)]

    def joined(self) -> Codes:
        """The bytes of every piece, end to end."""
        lengths = self.lengths
        places = np.repeat(self.starts - np.cumsum(lengths) + lengths, lengths)
        places += np.arange(len(places))
        return self.buffer.take(places)

    def whole_numbers(self, most_digits: int) -> Ints:
        """−1 for a piece that is anything but so many digits, or fewer."""
        lengths = self.lengths
        width = min(int(lengths.max()), most_digits)
        # (width, pieces), with the units first.
        powers = np.arange(width)[:, None]
        digits = self.buffer.take(self.ends - 1 - powers, mode="clip") - np.uint8(ord("0"))
        digits *= powers < lengths
        is_number = (digits.max(axis=0, initial=0) <= 9) & (lengths > 0) & (lengths <= width)
        return np.where(is_number, np.einsum("i,ij", 10 ** np.arange(width), digits), -1)

    def padded(self) -> Texts:
        """As wide as the longest piece, which the caller must keep within reason."""
        buffer, lengths = self.buffer, self.lengths
        width = max(int(lengths.max()), 1)
        if self.starts.max() + width > len(buffer):
            buffer = np.concatenate([buffer, np.zeros(width, np.uint8)])
        texts = sliding_window_view(buffer, width).view(f"S{width}")[:, 0][self.starts]
        if lengths.min() < width:
            byte_matrix(texts)[:] *= np.arange(width) < lengths[:, None]
        return texts
