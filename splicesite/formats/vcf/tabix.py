"""The lines of a bgzipped VCF near a place, found by its tabix index."""

import gzip
import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from splicesite.formats.files.text import StrPath, display_name
from splicesite.support.errors import InputError

# The linear index has one offset for each window of 2 ** 14 bases.
_WINDOW_BITS = 14
# This bin holds counts, and not places in the file.
_SUMMARY_BIN = 37450
_MISFIT = "the index doesn't fit the VCF, which may have changed since; make it again with tabix -f -p vcf"


class TabixIndex:
    """Each search opens the VCF afresh, so several threads may use one at once."""

    def __init__(self, vcf: StrPath, index: StrPath) -> None:
        self._vcf, self._name = vcf, display_name(index)
        try:
            with gzip.open(index) as stream:
                self._offsets, end = _parse_index(stream.read())
        except (OSError, EOFError, ValueError, struct.error, zlib.error):
            raise InputError("this is not a tabix index; make it again with tabix -f -p vcf", self._name) from None
        self._check_fit(end)

    def _check_fit(self, end: int) -> None:
        """Each contig must start, and the records end, where the index says. Dates prove nothing after a copy."""
        for contig, offsets in self._offsets.items():
            if first := next(filter(None, offsets), 0):
                with self._opened_at(first) as stream:
                    if not stream.readline().startswith(contig.encode() + b"\t"):
                        raise ValueError
        with self._opened_at(end) as stream:
            if any(line.strip() and not line.startswith(b"#") for line in stream):
                raise ValueError

    @contextmanager
    def _opened_at(self, offset: int) -> Iterator[gzip.GzipFile]:
        """An offset is that of a block in the file, and then 16 bits for a byte of the unpacked block.

        A ValueError, here or in the caller's block, means that the file is not as the index says.
        """
        block, within = divmod(offset, 1 << 16)
        try:
            with open(self._vcf, "rb") as packed:
                packed.seek(block)
                stream = gzip.GzipFile(fileobj=packed)
                if block > os.path.getsize(self._vcf) or len(stream.read(within)) < within:
                    raise ValueError
                yield stream
        except (OSError, EOFError, ValueError, zlib.error):
            raise InputError(_MISFIT, self._name) from None

    @property
    def contigs(self) -> list[str]:
        return list(self._offsets)

    def lines(self, contig: str, first: int, last: int) -> bytes:
        """The records whose POS is from `first` to `last`."""
        offsets = self._offsets[contig][max(first - 1, 0) >> _WINDOW_BITS :]
        if not (offset := next(filter(None, offsets), 0)):
            return b""
        found, name = [], contig.encode() + b"\t"
        with self._opened_at(offset) as stream:
            if not (line := stream.readline()).startswith(name):
                raise ValueError
            while line.startswith(name) and (position := int(line.split(b"\t", 2)[1])) <= last:
                if position >= first:
                    found.append(line)
                line = stream.readline()
        return b"".join(found)


def _parse_index(index: bytes) -> tuple[dict[str, tuple[int, ...]], int]:
    """For each contig and window, where the first record that reaches into it begins; and where the last one ends."""
    magic, n_contigs, *_, names_length = struct.unpack_from("<4s8i", index)
    if magic != b"TBI\x01":
        raise ValueError
    at, offsets, end = 36 + names_length, {}, 0
    for name in index[36:at].split(b"\0")[:n_contigs]:
        (n_bins,) = struct.unpack_from("<I", index, at)
        at += 4
        for _ in range(n_bins):
            number, n_chunks = struct.unpack_from("<2I", index, at)
            at += 8 + 16 * n_chunks
            if n_chunks and number != _SUMMARY_BIN:  # a bin's chunks are in order, and each is a start and an end
                end = max(end, struct.unpack_from("<Q", index, at - 8)[0])
        (n_windows,) = struct.unpack_from("<I", index, at)
        offsets[name.decode()] = struct.unpack_from(f"<{n_windows}Q", index, at + 4)
        at += 4 + 8 * n_windows
    return offsets, end
