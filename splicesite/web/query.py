"""What was asked: the text in the box, what to read it as, and how to sort the answer."""

import io
import logging
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from splicesite.formats.files.text import Source
from splicesite.support.errors import InputError

MOST_CHARACTERS, MOST_ENTRIES, MOST_ALLELE_BASES = 50_000, 500, 300_000
KINDS = {"variants": "Variants", "sites": "Sites to score", "stretch": "A stretch to search"}
# What messages call the text, in place of a file's name.
BOX = "The box"


class TooLarge(InputError):
    """Its text says which limit was passed."""


@dataclass(frozen=True)
class Query:
    text: str
    # One of KINDS.
    kind: str
    # A field of the answer's rows, after "-" for falling order, or "" for the order of the lines.
    sort: str = ""

    @property
    def lines(self) -> list[str]:
        return re.split(r"\r\n|[\r\n]", self.text)

    @property
    def address(self) -> str:
        """What follows the ? in a link."""
        return urlencode({"as": self.kind, "q": self.text} | ({"sort": self.sort} if self.sort else {}))

    def check_size(self) -> None:
        if len(self.text) > MOST_CHARACTERS:
            raise TooLarge(f"{BOX} takes up to {MOST_CHARACTERS:,} characters, and this has {len(self.text):,}.")

    def lines_without_a_row(self, used: Collection[int]) -> list[tuple[int, str]]:
        """Those that hold anything, each after its number from 1."""
        return [(number, line) for number, line in enumerate(self.lines, 1) if line.strip() and number not in used]

    @property
    def sorted_field(self) -> str:
        return self.sort.removeprefix("-")

    def order_of(self, values: Sequence[object]) -> list[int]:
        """The rows' indexes, from their values in `sorted_field`. A row with none goes last either way."""
        keys = {index: _sort_key(value) for index, value in enumerate(values) if isinstance(value, str | int | float)}
        filled = sorted(keys, key=keys.__getitem__, reverse=self.sort.startswith("-"))
        return filled + [index for index in range(len(values)) if index not in keys]


def _sort_key(value: str | float) -> Any:
    """c.94 comes before c.223."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), value.casefold()) if isinstance(value, str) else value


def as_source(lines: Sequence[str]) -> Source:
    return Source(io.BytesIO("\n".join(lines).encode(errors="replace")), BOX)


def check_count(n_entries: int) -> None:
    if n_entries > MOST_ENTRIES:
        raise TooLarge(f"{BOX} takes up to {MOST_ENTRIES:,} lines, and this has {n_entries:,}.")


def counted(number: int, one: str, several: str = "") -> str:
    return f"{number:,} {one if number == 1 else several or one + 's'}"


def understood(parts: Sequence[str], n_unused: int) -> str:
    sentences = [f"Read as {', '.join(parts)}."] if parts else []
    return " ".join(sentences + [f"{counted(n_unused, 'line')} could not be used."] * (n_unused > 0))


_warnings: ContextVar[list[str]] = ContextVar("warnings")


class _ToThePage(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # The page lists such lines one by one.
        if not re.search("passed over .* lines", record.getMessage()):
            _warnings.get([]).append(record.getMessage())


@contextmanager
def warnings_heard() -> Iterator[list[str]]:
    """What the command line would print as warnings, from this thread alone."""
    token = _warnings.set([])
    try:
        yield _warnings.get()
    finally:
        _warnings.reset(token)


logging.getLogger("splicesite").addHandler(_ToThePage(logging.WARNING))
