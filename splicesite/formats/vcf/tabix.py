"""The lines of a bgzipped VCF near a place, found by its tabix index."""

import gzip
import struct
import zlib

from splicesite.formats.files.text import StrPath, display_name
from splicesite.support.errors import InputError

# The linear index has one offset for each window of 2 ** 14 bases.
_WINDOW_BITS = 14
_MISFIT = "the index doesn't fit the VCF; make it again with tabix -f -p vcf"


class TabixIndex:
    """Each search opens the VCF afresh, so several threads may use one at once."""

    def __init__(self, vcf: StrPath, index: StrPath) -> None:
        self._vcf, self._name = vcf, display_name(index)
        try:
            with gzip.open(index) as stream:
                self._offsets = _linear_offsets(stream.read())
        except (OSError, EOFError, ValueError, struct.error, zlib.error):
            raise InputError("this is not a tabix index; make it again with tabix -f -p vcf", self._name) from None

    @property
    def contigs(self) -> list[str]:
        return list(self._offsets)

    def lines(self, contig: str, first: int, last: int) -> bytes:
        """The records whose POS is from `first` to `last`."""
        offsets = self._offsets[contig][max(first - 1, 0) >> _WINDOW_BITS :]
        # An offset is that of a block in the file, and then 16 bits for a byte of the unpacked block.
        block, within = divmod(next(filter(None, offsets), 0), 1 << 16)
        if not block and not within:
            return b""
        found: list[bytes] = []
        try:
            with open(self._vcf, "rb") as packed:
                packed.seek(block)
                stream = gzip.GzipFile(fileobj=packed)
                stream.read(within)
                name = contig.encode() + b"\t"
                if not (line := stream.readline()).startswith(name):
                    raise ValueError
                while line.startswith(name) and (position := int(line.split(b"\t", 2)[1])) <= last:
                    if position >= first:
                        found.append(line)
                    line = stream.readline()
        except (OSError, EOFError, ValueError, zlib.error):
            raise InputError(_MISFIT, self._name) from None
        return b"".join(found)


def _linear_offsets(index: bytes) -> dict[str, tuple[int, ...]]:
    """For each contig and window: where the first record that reaches into it begins. The bins are passed over."""
    magic, n_contigs, *_, names_length = struct.unpack_from("<4s8i", index)
    if magic != b"TBI\x01":
        raise ValueError
    at, offsets = 36 + names_length, {}
    for name in index[36:at].split(b"\0")[:n_contigs]:
        (n_bins,) = struct.unpack_from("<I", index, at)
        at += 4
        for _ in range(n_bins):
            at += 8 + 16 * struct.unpack_from("<I", index, at + 4)[0]
        (n_windows,) = struct.unpack_from("<I", index, at)
        offsets[name.decode()] = struct.unpack_from(f"<{n_windows}Q", index, at + 4)
        at += 4 + 8 * n_windows
    return offsets
