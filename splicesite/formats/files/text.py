"""The one way that input is opened: any compression, encoding and line ending becomes UTF-8 with line feeds."""

import codecs
import io
import logging
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from splicesite.support.errors import InputError, UsageError

log = logging.getLogger(__name__)

StrPath = str | os.PathLike[str]

CHUNK_SIZE = 1 << 20
MAX_LINE = 64 << 20
_PACKED_CHUNK = 1 << 16
BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The DOS end-of-file mark, and the byte-order marks that concatenating files leaves at the start of a line.
_DEBRIS = re.compile(rb"\x1a\n*\Z|^\xef\xbb\xbf", re.MULTILINE)
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def as_list(given: StrPath | Iterable[StrPath] | None) -> list[Any]:
    """For an argument that takes one name or path, or several."""
    if given is None:
        return []
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def display_name(path: StrPath) -> str:
    """A path as it is shown and recorded, with undecodable bytes replaced."""
    return "standard input" if str(path) == "-" else os.fsencode(path).decode("utf-8", "replace")


def is_bgzip(head: bytes) -> bool:
    return head[:4] == BGZF_END[:4] and head[12:14] == b"BC"


class _Replay(io.RawIOBase):
    """A stream whose first bytes have been looked at. It remembers its last, since a pipe can't be asked again."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.head = self._pending = stream.read(4096)
        self.tail = b""
        self._stream = stream

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        data, self._pending = (self._pending, b"") if size < 0 else (self._pending[:size], self._pending[size:])
        if len(data) != size:
            data += self._stream.read(size if size < 0 else size - len(data))
        self.tail = (self.tail + data[-len(BGZF_END) :])[-len(BGZF_END) :]
        return data

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class _Streams(io.RawIOBase):
    """bzip2 or xz streams, one after another, with any zeros that pad them.

    The standard library's readers stop in silence at padding, and at a later stream that is damaged.
    """

    def __init__(self, packed: _Replay, new_unpacker: Callable[[], Any]) -> None:
        self._packed, self._new_unpacker = packed, new_unpacker
        self._unpacker = new_unpacker()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            packed = b""
            if self._unpacker.eof:
                packed = self._after_padding()
                if not packed:
                    return 0
                self._unpacker = self._new_unpacker()
            elif self._unpacker.needs_input:
                packed = self._packed.read(_PACKED_CHUNK)
                if not packed:
                    raise EOFError
            if data := self._unpacker.decompress(packed, len(buffer)):
                buffer[: len(data)] = data
                return len(data)

    def _after_padding(self) -> bytes:
        packed = self._unpacker.unused_data.lstrip(b"\0")
        while not packed and (more := self._packed.read(_PACKED_CHUNK)):
            packed = more.lstrip(b"\0")
        return packed


def _decompressed(raw: _Replay) -> Any:
    if raw.head.startswith(b"\x1f\x8b"):
        from isal import igzip

        return igzip.GzipFile(fileobj=raw, mode="rb")
    if re.match(rb"BZh\d(1AY&SY|\x17rE8P\x90)", raw.head):  # a first block, or the end of an empty stream
        from bz2 import BZ2Decompressor

        return io.BufferedReader(_Streams(raw, BZ2Decompressor))
    if raw.head.startswith(b"\xfd7zXZ"):
        from lzma import FORMAT_XZ, LZMADecompressor

        return io.BufferedReader(_Streams(raw, lambda: LZMADecompressor(FORMAT_XZ)))
    return raw


class Source:
    """An input that can be read once. `head` is its first bytes, unpacked, and as UTF-8 if they were UTF-16 or -32."""

    def __init__(self, stream: IO[bytes], name: str, encoding: str | None = None) -> None:
        self.name, self._encoding = name, encoding
        self._guessed_code_page = False
        self._raw = _Replay(stream)
        with self._reading():
            self._stream = _Replay(_decompressed(self._raw))
        self.head = _narrowed(self._stream.head)
        if self.head.startswith(b"\x28\xb5\x2f\xfd"):
            raise InputError("Zstandard is not read; unpack it with zstd -d, or pipe it in from zstdcat", name)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except EOFError:
            raise InputError("the compressed file is cut short; fetch or write it again", self.name) from None
        except Exception as error:  # each decompressor has error classes of its own
            if isinstance(error, MemoryError):
                raise
            raise InputError(f"the file is damaged or unreadable ({error})", self.name) from None

    def read(self, size: int) -> bytes:
        """Unpacked bytes; fewer than `size` only at the end."""
        with self._reading():
            data = self._stream.read(size)
            if len(data) < size and is_bgzip(self._raw.head) and self._raw.tail != BGZF_END:
                raise EOFError
        return data

    def read_all(self, limit: int, what: str) -> bytes:
        data = bytearray()
        while chunk := self.read(CHUNK_SIZE):
            data += chunk
            if len(data) > limit:
                raise InputError(f"larger than {limit >> 20} MB, the limit for {what}", self.name)
        return bytes(data)

    def chunks(self) -> Iterator[bytes]:
        """The text in pieces of any length, with line feeds only. Bytes that aren't UTF-8 are left as they are."""
        after_return, first = False, True
        for chunk in self._transcoded():
            if b"\0" in chunk:
                raise InputError("this is a binary file, not text", self.name)
            if first:
                chunk, first = chunk.removeprefix(codecs.BOM_UTF8), False
            if after_return:
                chunk = chunk.removeprefix(b"\n")
            after_return = chunk.endswith(b"\r")
            if b"\r" in chunk:
                chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if chunk:
                yield chunk

    def _transcoded(self) -> Iterator[bytes]:
        encoding = _wide_encoding(self._stream.head) or self._encoding
        try:
            "".encode(encoding or "utf-8")
            decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
        except (LookupError, UnicodeError):
            raise UsageError(f"--encoding {encoding} is not a known encoding") from None
        while True:
            chunk = self.read(CHUNK_SIZE)
            try:
                text = decoder.decode(chunk, final=not chunk).encode() if decoder else chunk
            except UnicodeError:
                raise InputError(f"not valid {encoding} text; it may be cut short or binary", self.name) from None
            if text:
                yield text
            if not chunk:
                return

    def blocks(self, keep_bytes: bool = False) -> Iterator[tuple[int, bytes]]:
        """Runs of whole lines, each with its first line's number and a final line feed.

        Unless `keep_bytes`, a byte that isn't UTF-8 is read as Windows-1252. A long line is held only once.
        """
        number = 1
        unfinished = io.BytesIO()  # it grows in place, and gives its bytes away without a copy
        for chunk in self.chunks():
            end = chunk.rfind(b"\n") + 1
            if unfinished.tell() + (chunk.find(b"\n") if end else len(chunk)) > MAX_LINE:
                raise InputError(f"the line is longer than the limit of {MAX_LINE >> 20} MB", self.name, number)
            if end:
                unfinished.write(memoryview(chunk)[:end])
                block, unfinished = unfinished.getvalue(), io.BytesIO()
                yield number, self._cleaned(block, keep_bytes)
                number += _count_lines(block)
                del block  # before the next long line is read
            unfinished.write(chunk[end:])
        if unfinished.tell():
            unfinished.write(b"\n")
            yield number, self._cleaned(unfinished.getvalue(), keep_bytes)

    def _cleaned(self, block: bytes, keep_bytes: bool) -> bytes:
        if block.isascii() and b"\x1a" not in block:
            return block
        block = _DEBRIS.sub(b"", block)
        if not block.endswith(b"\n"):
            block += b"\n"
        return block if keep_bytes else self.decode(block).encode()

    def decode(self, text: bytes) -> str:
        try:
            return text.decode()
        except UnicodeDecodeError:
            if not self._guessed_code_page:
                self._guessed_code_page = True
                log.warning("%s is not UTF-8, so it is read as Windows-1252. For a table, see --encoding.", self.name)
            return text.decode(errors="surrogateescape").translate(_WINDOWS_1252)

    def lines(self) -> Iterator[tuple[int, str]]:
        return numbered_lines(self.blocks())


def numbered_lines(blocks: Iterable[tuple[int, bytes]]) -> Iterator[tuple[int, str]]:
    for first, block in blocks:
        if block:
            yield from enumerate(str(memoryview(block)[:-1], "utf-8").split("\n"), first)


def _count_lines(block: bytes) -> int:
    """Several times quicker than `bytes.count`. In parts, so that a long line needs no mask of its size."""
    import numpy as np  # `--help` imports this module

    buffer = np.frombuffer(block, np.uint8)
    parts = (buffer[start : start + CHUNK_SIZE] for start in range(0, len(buffer), CHUNK_SIZE))
    return sum(int(np.count_nonzero(part == ord("\n"))) for part in parts)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows as a zero in nearly every other byte.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _narrowed(head: bytes) -> bytes:
    encoding = _wide_encoding(head)
    return head.decode(encoding, "replace").encode() if encoding else head


@contextmanager
def open_source(path: StrPath, encoding: str | None = None) -> Iterator[Source]:
    """Open a file, a pipe or "-", whatever it is called."""
    name = display_name(path)
    with ExitStack() as stack:
        try:
            stream = sys.stdin.buffer if str(path) == "-" else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise InputError((error.strerror or "cannot be opened").lower(), name) from None
        yield Source(stream, name, encoding)


def describe_format(head: bytes) -> str | None:
    """What a file that is in the wrong place seems to be."""
    signs = {
        rb"##fileformat=VCF|#CHROM\sPOS": "a VCF",
        rb"##gff-version|(#.*\n)*([^\t\n]+\t){3}\d+\t\d+\t[^\t\n]+\t[-+.?]\t": "a GTF or GFF annotation",
        rb"LOCUS  .* \d+ bp": "a GenBank file",
        rb"ID   .*; \d+ BP": "an EMBL file",
        rb"@.*\n[A-Za-z]+\n\+": "FASTQ",
        rb">": "FASTA",
        rb"(?i:<!doctype html|<html)": "a web page",
    }
    start = re.sub(rb"\r\n?", b"\n", _narrowed(head).removeprefix(codecs.BOM_UTF8).lstrip())
    return next((name for sign, name in signs.items() if re.match(sign, start)), None)
