"""VCF as bytes, so that everything but one INFO key passes through untouched."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter

import numpy as np

from splicesite.arrays import Ints
from splicesite.errors import InputError, quote
from splicesite.formats.text import Source, describe_format

_BATCH_RECORDS = 50_000
_BATCH_BYTES = 16 << 20
_SPECIAL = re.compile(r'[%:;=,|"\s\x00-\x1f\x7f]')


@dataclass(frozen=True)
class Variants:
    """`fields` are each record's first eight and the rest of its line. The other lists have one entry an ALT."""

    fields: list[list[bytes]]
    record: Ints
    chrom: Sequence[bytes]
    pos: Ints
    ref: Sequence[bytes]
    alt: Sequence[bytes]


def escape(text: str) -> str:
    """Percent-encode what means something in INFO, as the VCF specification does, and our own separator."""
    return _SPECIAL.sub(lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), text)


class VcfReader:
    def __init__(self, source: Source) -> None:
        self._name = source.name
        if (kind := describe_format(source.head)) not in (None, "a VCF"):
            raise InputError(f"this is {kind}, not a VCF", source.name, 1)
        if source.head.startswith(b"BCF"):
            raise InputError("this is BCF; pipe it through bcftools view", source.name)
        self._blocks = source.blocks(keep_bytes=True)
        self.header: list[bytes] = []
        for first, block in self._blocks:
            lines = block[:-1].split(b"\n")
            for count, line in enumerate(lines, 1):
                if line.strip() and not line.startswith(b"#"):
                    raise InputError(
                        f"{quote(line)} comes before any #CHROM header line", source.name, first + count - 1
                    )
                self.header += [line] if line.strip() else []
                if line.upper().startswith(b"#CHROM"):
                    self._n_tabs = line.rstrip().count(b"\t")
                    self._blocks = chain([(first + count, block.split(b"\n", count)[-1])], self._blocks)
                    return
        raise InputError("this is not a VCF: it has no #CHROM header line", source.name)

    def header_with(self, key: bytes, lines: list[bytes]) -> bytes:
        """The header, with `lines` in place of any earlier definition of the INFO key."""
        kept = [line for line in self.header if not line.startswith(b"##INFO=<ID=" + key + b",")]
        return b"\n".join([*kept[:-1], *lines, kept[-1], b""])

    def batches(self) -> Iterator[Variants]:
        rows: list[list[bytes]] = []
        size, last = 0, None
        for first, block in self._blocks:
            rows += self._split(first, block)
            if text := block.rstrip():
                last = first + text.count(b"\n"), text[text.rfind(b"\n") + 1 :]
            size += len(block)
            if len(rows) >= _BATCH_RECORDS or size >= _BATCH_BYTES:
                yield from _variants(rows)
                rows, size = [], 0
        if last and self._n_tabs > 8 and last[1].count(b"\t") < self._n_tabs:
            raise InputError("the last record has fewer columns than the header; is the file cut?", self._name, last[0])
        yield from _variants(rows)

    def _split(self, first: int, block: bytes) -> list[list[bytes]]:
        rows = [line.split(b"\t", 8) for line in block.split(b"\n")[:-1]]
        if rows and min(map(len, rows)) >= 8 and b"\n#" not in block and block[:1] != b"#":
            positions = list(map(itemgetter(1), rows))
            if all(positions) and b"".join(positions).isdigit() and max(map(len, positions)) < 13:
                return rows
        kept = []
        for number, row in enumerate(rows, first):
            if not b"".join(row).strip():
                continue
            if row[0].startswith(b"#"):
                raise InputError("a header line comes after #CHROM; were two files joined?", self._name, number)
            if len(row) < 8:
                cause = f"a record needs 8 tab-separated columns, and this has {len(row)}"
                raise InputError(cause, self._name, number)
            if not re.fullmatch(rb" *[0-9]{1,12} *", row[1]):
                raise InputError(f"POS is {quote(row[1])}, not a position", self._name, number)
            kept.append(row)
        return kept


def _variants(rows: list[list[bytes]]) -> Iterator[Variants]:
    if not rows:
        return
    chrom, pos, ref, alt = (list(map(itemgetter(column), rows)) for column in (0, 1, 3, 4))
    positions, record = np.fromiter(map(int, pos), np.int64, len(rows)), np.arange(len(rows))
    alleles = b",".join(alt).split(b",")
    if len(alleles) > len(rows):
        record = np.repeat(record, [text.count(b",") + 1 for text in alt])
        chrom, ref = ([column[row] for row in record.tolist()] for column in (chrom, ref))
    yield Variants(rows, record, chrom, positions[record], ref, alleles)


def with_info(rows: list[list[bytes]], key: bytes, values: Sequence[bytes]) -> bytes:
    """The records, with the key set to each one's value."""
    prefix = key + b"="
    for row, value in zip(rows, values, strict=True):
        info = row[7]
        if key in info:
            info = b";".join(entry for entry in info.split(b";") if entry.partition(b"=")[0] != key)
        row[7] = prefix + value if info in (b".", b"") else b"".join((info, b";", prefix, value))
    return b"\n".join([*map(b"\t".join, rows), b""])
