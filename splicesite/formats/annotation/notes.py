"""What a reader passed over or had to guess. It is kept as text, so that a run from the cache can say it again."""

from collections import Counter
from collections.abc import Iterator

from splicesite.formats.files.text import Source
from splicesite.support.errors import InputError

NO_STRAND = "passed over {} row(s) with no strand"
TRANS_SPLICED = "passed over {} trans-spliced transcript(s)"
_UNREADABLE = "passed over {} row(s) that cannot be read"
_NOT_UTF8 = "{} line(s) that are not UTF-8 were read as Windows-1252"


class Notes:
    def __init__(self, name: str) -> None:
        self._name = name
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._first_fault: tuple[int, str] | None = None

    def add(self, what: str, example: str, count: int = 1) -> None:
        """`what` has {} for the count and (s) for a plural. The first example is kept."""
        self._counts[what] += count
        self._examples.setdefault(what, example)

    def fault(self, line: int, cause: str, what: str = _UNREADABLE) -> None:
        """A row that breaks its format's rules."""
        self.add(what, f"line {line}: {cause}")
        self._first_fault = min(self._first_fault or (line, cause), (line, cause))

    def refuse_if_unusable(self, n_transcripts: int, n_rows: int, cause_if_empty: str) -> None:
        """Odd rows cost a warning. A file that holds little else is not what it was taken for."""
        if self._first_fault and (not n_transcripts or self._counts[_UNREADABLE] > n_rows):
            line, cause = self._first_fault
            raise InputError(cause, self._name, line)
        if not n_transcripts:
            raise InputError("; ".join([cause_if_empty, *self.messages()]), self._name)

    def messages(self) -> list[str]:
        return [
            what.replace("(s)", "" if count == 1 else "s").format(f"{count:,}") + f" ({self._examples[what]})"
            for what, count in self._counts.items()
        ]


def utf8_blocks(source: Source, notes: Notes) -> Iterator[tuple[int, bytes]]:
    """As `Source.blocks`, with a guess at the encoding noted rather than logged."""
    for first, block in source.blocks(keep_bytes=True):
        if not block.isascii() and not _is_utf8(block):
            lines = block.split(b"\n")
            for at, line in enumerate(lines):
                if not _is_utf8(line):
                    notes.add(_NOT_UTF8, f"line {first + at}")
                    lines[at] = line.decode("cp1252", "replace").encode()
            block = b"\n".join(lines)
        yield first, block


def is_comment(line: str) -> bool:
    """Blank lines, comments, and a genome browser's settings."""
    return line.lstrip()[:1] in ("", "#") or line.startswith(('"#', "track ", "track\t", "browser ", "browser\t"))


def _is_utf8(text: bytes) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return False
    return True
