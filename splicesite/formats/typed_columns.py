"""A table's columns as arrays, which become lines of text or Python's values. Neither is made from the other."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from string import ascii_letters, digits
from typing import Any, NamedTuple

import numpy as np

from splicesite.formats.columns import Cell, choice, decimal, integer, join_rows, safe_cell
from splicesite.formats.pieces import compacted, repeated, replaced, rewritten
from splicesite.formats.spans import Spans
from splicesite.support.arrays import Bools, Floats, Ints, is_among

PLAIN_BYTES = (ascii_letters + digits + "._").encode()
_LONGEST_WORD = 200
# A longer text would widen every row of its batch, so this mark holds its place. No style lets the mark through.
_WIDEST_CELL, _MARK = 48, b"\x01"


class TextStyle(NamedTuple):
    separator: bytes
    absent: str
    # Makes a user's text inert.
    safe: Callable[[str], str]


IN_TSV = TextStyle(b"\t", "NA", safe_cell)


class WordColumn(NamedTuple):
    """Each row has one of `words`. A negative index, or an empty word, is absent."""

    words: Sequence[str]
    choices: Ints

    def text(self, style: TextStyle) -> Cell:
        used, ranks = self._used()
        return choice([style.safe(word[:_LONGEST_WORD]) if word else style.absent for word in used], ranks)

    def values(self) -> list[Any]:
        used, ranks = self._used()
        return np.array([word or None for word in used], object)[ranks].tolist()

    def _used(self) -> tuple[list[str], Ints]:
        """Of an annotation's names, a batch uses few."""
        is_used = is_among(self.choices, len(self.words) + 1)
        used = [self.words[word] if word < len(self.words) else "" for word in np.flatnonzero(is_used).tolist()]
        return used, (np.cumsum(is_used) - 1)[self.choices]


class FlagColumn(NamedTuple):
    """Each row has 0, 1, or −1 for absent."""

    flags: Ints

    def text(self, style: TextStyle) -> Cell:
        return choice(["false", "true", style.absent], self.flags)

    def values(self) -> list[Any]:
        return np.array([False, True, None], object)[self.flags].tolist()


class IntegerColumn(NamedTuple):
    numbers: Ints
    is_absent: Bools

    def text(self, style: TextStyle) -> Cell:
        signs = choice(["", "-", style.absent], np.where(self.is_absent, 2, self.numbers < 0))
        return signs + integer(np.where(self.is_absent, -1, np.abs(self.numbers)))

    def values(self) -> list[Any]:
        return _or_none(self.numbers.tolist(), self.is_absent)


class DecimalColumn(NamedTuple):
    """NaN is absent."""

    numbers: Floats
    places: int = 4

    def text(self, style: TextStyle) -> Cell:
        is_absent = np.isnan(self.numbers).all()
        return [style.absent.encode()] if is_absent else decimal(self.numbers, self.places, style.absent.encode())

    def values(self) -> list[Any]:
        return _or_none(self.numbers.tolist(), np.isnan(self.numbers))


class TextColumn(NamedTuple):
    """Any text. A piece that has only `plain` bytes is safe in every style."""

    pieces: Spans
    is_absent: Bools
    plain: bytes = PLAIN_BYTES

    @classmethod
    def unless_empty(cls, pieces: Spans, plain: bytes = PLAIN_BYTES) -> "TextColumn":
        return cls(pieces, pieces.lengths == 0, plain)

    def text(self, style: TextStyle) -> Spans:
        present = np.flatnonzero(~self.is_absent)
        safe = rewritten(compacted(self.pieces.take(present)), self.plain, style.safe)
        return replaced(repeated(style.absent.encode(), len(self.is_absent)), present, safe)

    def values(self) -> list[Any]:
        return _or_none([piece.decode(errors="replace") for piece in self.pieces.listed()], self.is_absent)


Column = WordColumn | FlagColumn | IntegerColumn | DecimalColumn | TextColumn


def as_lines(columns: Iterable[Column], n_rows: int, style: TextStyle) -> bytes:
    if not n_rows:
        return b""
    cells: list[Cell] = []
    long_rows, long_texts = [], []
    for column in columns:
        text = column.text(style)
        if isinstance(text, Spans):
            rows = np.flatnonzero(text.lengths > _WIDEST_CELL)
            long_rows += rows.tolist()
            long_texts += text.take(rows).listed() if len(rows) else []
            text = [replaced(text, rows, repeated(_MARK, len(rows))).padded()]
        cells.append(text)
    lines = join_rows(cells, n_rows, style.separator)
    if not long_rows:
        return lines
    in_order = [long_texts[rank] for rank in np.argsort(long_rows, kind="stable").tolist()]
    return b"".join(chain.from_iterable(zip(lines.split(_MARK), [*in_order, b""], strict=True)))


def as_rows(columns: Iterable[Column]) -> Iterator[tuple[Any, ...]]:
    """With None for what is absent."""
    return zip(*(column.values() for column in columns), strict=True)


def _or_none(values: list[Any], is_absent: Bools) -> list[Any]:
    return [None if absent else value for value, absent in zip(values, is_absent.tolist(), strict=True)]
