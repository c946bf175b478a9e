"""VCF as bytes, so that everything but one INFO key passes through untouched."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from splicesite.formats.spans import Spans, expand_ranges, interleave
from splicesite.formats.text import Source, describe_format
from splicesite.support.arrays import Ints
from splicesite.support.errors import InputError, quote

_BATCH_BYTES = 2 << 20
_MAX_DIGITS = 12
_MAX_CONTIG_NAME = 255
_SPECIAL = re.compile(r'[%:;=,|"\s\x00-\x1f\x7f]')


@dataclass(frozen=True)
class Variants:
    """`info` has one entry a record, and the other arrays one an ALT allele. `contig` is an index into `contigs`."""

    info: Spans
    record: Ints
    contigs: list[str]
    contig: Ints
    pos: Ints
    id: Spans
    ref: Spans
    alt: Spans


def escape(text: str) -> str:
    """Percent-encode what means something in INFO, as the VCF specification does, and our own separator."""
    return _SPECIAL.sub(lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), text)


class VcfReader:
    def __init__(self, source: Source, key: bytes) -> None:
        self._name, self._key = source.name, key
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

    def header_with(self, definition: bytes) -> bytes:
        """The header, with this definition of the INFO key in place of any earlier one."""
        kept = [line for line in self.header if not line.startswith(b"##INFO=<ID=" + self._key + b",")]
        return b"\n".join([*kept[:-1], definition, kept[-1], b""])

    def batches(self) -> Iterator[Variants]:
        """The records, without blank lines and without the INFO key."""
        blocks: list[bytes] = []
        start, size, last = 0, 0, None
        for first, block in self._blocks:
            start, size = start if blocks else first, size + len(block)
            blocks.append(block)
            if text := block.rstrip():
                last = first + text.count(b"\n"), text[text.rfind(b"\n") + 1 :]
            if size >= _BATCH_BYTES:
                yield from self._parse(start, b"".join(blocks))
                blocks, size = [], 0
        if last and self._n_tabs > 8 and last[1].count(b"\t") < self._n_tabs:
            raise InputError("the last record has fewer columns than the header; is the file cut?", self._name, last[0])
        yield from self._parse(start, b"".join(blocks))

    def _parse(self, first: int, text: bytes) -> Iterator[Variants]:
        variants = _parse_regular(text) if text and self._key not in text else None
        if variants is None and (text := b"".join(self._regular_lines(first, text))):
            variants = _parse_regular(text)
            assert variants is not None
        yield from [variants] if variants else []

    def _regular_lines(self, first: int, text: bytes) -> Iterator[bytes]:
        """The slow way, which finds the line at fault."""
        for number, line in enumerate(text.split(b"\n"), first):
            if not line.strip():
                continue
            row = line.split(b"\t", 8)
            if line.startswith(b"#"):
                raise InputError("a header line comes after #CHROM; were two files joined?", self._name, number)
            if len(row) < 8:
                cause = f"a record needs 8 tab-separated columns, and this has {len(row)}"
                raise InputError(cause, self._name, number)
            if not row[1].isdigit() or len(row[1]) > _MAX_DIGITS:
                raise InputError(f"POS is {quote(row[1])}, not a position", self._name, number)
            if len(row[0]) > _MAX_CONTIG_NAME:
                raise InputError(f"CHROM is longer than the limit of {_MAX_CONTIG_NAME} characters", self._name, number)
            row[7] = b";".join(entry for entry in row[7].split(b";") if entry.partition(b"=")[0] != self._key)
            yield b"\t".join(row) + b"\n"


def _parse_regular(text: bytes) -> Variants | None:
    """None unless every line is a well-formed record."""
    buffer = np.frombuffer(text, np.uint8)
    breaks = np.flatnonzero(buffer - np.uint8(ord("\t")) < 2)  # tabs and line feeds
    lasts = np.flatnonzero(buffer[breaks] == ord("\n"))
    firsts = np.concatenate([[0], lasts[:-1] + 1])
    if (lasts - firsts < 7).any():
        return None
    chrom = Spans(buffer, np.concatenate([[0], breaks[lasts[:-1]] + 1]), breaks[firsts])
    pos, name, ref, alt, info = (Spans(buffer, breaks[firsts + k - 1] + 1, breaks[firsts + k]) for k in (1, 2, 3, 4, 7))
    if (buffer[chrom.starts] == ord("#")).any() or chrom.lengths.max() > _MAX_CONTIG_NAME:
        return None
    if pos.lengths.min() < 1 or pos.lengths.max() > _MAX_DIGITS:
        return None
    positions = np.zeros(len(firsts), np.int64)
    for place in range(pos.lengths.max(), 0, -1):
        digits = (buffer.take(pos.ends - place, mode="clip") - np.uint8(ord("0"))) * (pos.lengths >= place)
        if digits.max() > 9:
            return None
        positions = positions * 10 + digits

    names = chrom.padded()
    is_new = np.concatenate([[True], names[1:] != names[:-1]])
    contigs, numbers = np.unique(names[is_new], return_inverse=True)
    owners, places = expand_ranges(alt.starts, alt.ends)
    is_comma = buffer[places] == ord(",")
    record = np.sort(np.concatenate([np.arange(len(firsts)), owners[is_comma]]))
    commas = places[is_comma]
    alleles = Spans(
        buffer, np.sort(np.concatenate([alt.starts, commas + 1])), np.sort(np.concatenate([alt.ends, commas]))
    )
    decoded = [text.decode(errors="replace") for text in contigs.tolist()]
    return Variants(
        info,
        record,
        decoded,
        numbers[np.cumsum(is_new) - 1][record],
        positions[record],
        name.take(record),
        ref.take(record),
        alleles,
    )


def with_info(variants: Variants, key: bytes, alleles: Ints, tails: Spans) -> bytes:
    """The records with the key added. Each entry of its value is an ALT allele and a tail, in the alleles' order."""
    info, records = variants.info, variants.record[alleles]
    is_dot = (info.lengths == 1) & (info.buffer[info.starts] == ord("."))
    kept = np.delete(info.buffer, info.starts[is_dot])
    cuts = info.ends - np.cumsum(is_dot)
    is_first = np.diff(records, prepend=-1) != 0
    openings = Spans.of([b",", b";" + key + b"=", key + b"="]).take(
        is_first * (1 + (is_dot | (info.lengths == 0))[records])
    )
    parts = openings, _escaped(variants.alt).take(alleles), tails
    before = kept[: cuts[-1]], np.diff(cuts, prepend=0)[records] * is_first
    return interleave(before, *((part.joined(), part.lengths) for part in parts)) + kept[cuts[-1] :].tobytes()


def _escaped(alleles: Spans) -> Spans:
    owners, places = expand_ranges(alleles.starts, alleles.ends)
    is_odd = alleles.lengths == 0
    is_odd[owners[(alleles.buffer[places] | 32) - np.uint8(ord("a")) > 25]] = True
    if not is_odd.any():
        return alleles
    mended = Spans.of(
        [escape(text.decode(errors="replace")).encode() or b"." for text in alleles.take(is_odd).listed()]
    )
    starts, ends = alleles.starts.copy(), alleles.ends.copy()
    starts[is_odd], ends[is_odd] = mended.starts + len(alleles.buffer), mended.ends + len(alleles.buffer)
    return Spans(np.concatenate([alleles.buffer, mended.buffer]), starts, ends)
