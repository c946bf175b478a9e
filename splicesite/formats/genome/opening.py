"""Random access to a genome. Nothing is ever written beside it, and it is never held in memory."""

import os
import tempfile
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Protocol

from splicesite.formats.files.random_access import ReadAt, reader_of
from splicesite.formats.files.text import CHUNK_SIZE, Source, StrPath, display_name, is_bgzip, open_source
from splicesite.formats.genome.fasta import IndexedGenome, Piece, StaleIndexError, read_fasta
from splicesite.formats.genome.twobit import TwoBitGenome, is_twobit
from splicesite.support.errors import InputError


class Genome(Protocol):
    """Several threads may read one at once."""

    name: str
    lengths: dict[str, int]

    def fetch(self, contig: str, start: int, end: int) -> bytes:
        """Translated bases, for 0 <= start < end <= the contig's length."""


class SpooledGenome:
    """A genome that could only be streamed, copied to a temporary file."""

    def __init__(self, name: str, lengths: dict[str, int], read_at: ReadAt) -> None:
        self.name, self.lengths, self._read_at = name, lengths, read_at
        self._offsets, offset = {}, 0
        for contig, length in lengths.items():
            self._offsets[contig] = offset
            offset += length

    def fetch(self, contig: str, start: int, end: int) -> bytes:
        return self._read_at(self._offsets[contig] + start, end - start)


@contextmanager
def _spooled(name: str, chunks: Iterable[bytes]) -> Iterator[ReadAt]:
    with ExitStack() as stack:
        try:
            spool = stack.enter_context(tempfile.TemporaryFile())
            spool.writelines(chunks)
            spool.flush()
        except OSError as error:
            with suppress(OSError):  # closing tries the write again
                stack.close()
            folder = tempfile.tempdir or "a temporary folder"
            raise InputError(
                f"no room to unpack it in {folder} ({error.strerror}); set TMPDIR, or index it", name
            ) from None
        yield reader_of(spool)


@contextmanager
def spool_genome(name: str, pieces: Iterable[Piece]) -> Iterator[Genome]:
    lengths: dict[str, int] = {}

    def measured() -> Iterator[bytes]:
        for contig, start, bases in pieces:
            lengths[contig] = start + len(bases)
            yield bases

    with _spooled(name, measured()) as read_at:
        yield SpooledGenome(name, lengths, read_at)


def read_sequences(source: Source, translation: bytes) -> Iterator[Piece]:
    """All of a FASTA or 2bit file, which may be compressed or a pipe."""
    if not is_twobit(source.head):
        yield from read_fasta(source, translation)
        return
    with _spooled(source.name, iter(lambda: source.read(CHUNK_SIZE), b"")) as read_at:
        yield from _pieces_of(TwoBitGenome(source.name, read_at, translation))


def stream_genome(path: StrPath, translation: bytes) -> Generator[Piece, None, None]:
    if is_twobit(_head(path)):
        with open_genome(path, translation) as genome:
            yield from _pieces_of(genome)
    else:
        with open_source(path) as source:
            yield from read_sequences(source, translation)


def _pieces_of(genome: Genome) -> Iterator[Piece]:
    for contig, length in genome.lengths.items():
        yield Piece(contig, 0, b"")
        for start in range(0, length, CHUNK_SIZE):
            yield Piece(contig, start, genome.fetch(contig, start, min(start + CHUNK_SIZE, length)))


def _head(path: StrPath, size: int = 18) -> bytes:
    """Empty for a pipe, which can be read only once, and for a file that can't be read, which is reported later."""
    if str(path) != "-" and os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as stream:
            return reader_of(stream)(0, size)
    return b""


def has_usable_index(path: StrPath) -> bool:
    """2bit holds its own."""
    head = _head(path)
    return is_twobit(head) or (os.path.isfile(f"{os.fspath(path)}.fai") and (is_bgzip(head) or head.startswith(b">")))


@contextmanager
def open_genome(path: StrPath, translation: bytes) -> Iterator[Genome]:
    with ExitStack() as stack:
        if not has_usable_index(path):
            yield stack.enter_context(spool_genome(display_name(path), stream_genome(path, translation)))
            return
        read_at = reader_of(stack.enter_context(open(path, "rb", buffering=0)))
        if is_twobit(read_at(0, 4)):
            yield TwoBitGenome(display_name(path), read_at, translation)
        else:
            yield _indexed(path, _unpacking(path, read_at), translation, stack)


def _unpacking(path: StrPath, read_at: ReadAt) -> ReadAt:
    if not is_bgzip(read_at(0, 18)):
        return read_at
    from splicesite.formats.files.bgzip import BgzipReader

    try:
        return BgzipReader(read_at, _head(f"{os.fspath(path)}.gzi", 1 << 30)).read_at
    except ValueError as error:
        raise InputError(str(error), display_name(path)) from None


def _indexed(path: StrPath, read_at: ReadAt, translation: bytes, stack: ExitStack) -> Genome:
    indexed = IndexedGenome(path, read_at, translation)
    lead = os.stat(f"{os.fspath(path)}.fai").st_mtime_ns - os.stat(path).st_mtime_ns
    try:
        indexed.check(every_contig=lead < 0)
    except StaleIndexError:
        if lead <= 0:
            raise
        # samtools also indexes files that an index cannot describe, such as those with spaces among the bases.
        streamed = stack.enter_context(spool_genome(indexed.name, stream_genome(path, translation)))
        if any(indexed.lengths.get(contig, 0) != length for contig, length in streamed.lengths.items()):
            raise
        if not indexed.lengths.keys() <= streamed.lengths.keys():
            raise
        return streamed
    return indexed
