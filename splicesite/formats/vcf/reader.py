"""VCF as bytes, so that everything but our own INFO keys passes through untouched."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from splicesite.formats.files.text import Source, describe_format
from splicesite.formats.pieces import concatenated
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.info import without_info
from splicesite.formats.vcf.records import VcfRecords
from splicesite.support.arrays import Ints
from splicesite.support.errors import InputError, quote

# Far above real files: a human header has a few thousand lines, and a biobank's record a few hundred ALTs.
MAX_HEADER_BYTES, MAX_HEADER_LINES, MAX_ALTS = 128 << 20, 2_000_000, 10_000
_BATCH_BYTES = 1 << 20
_MAX_DIGITS = 12
_MAX_CONTIG_NAME = 255
_POS, _ID, _REF, _ALT, _INFO = 1, 2, 3, 4, 7
# One key=value of a header line such as ##contig=<ID=1,length=9>. A quoted value may hold commas.
_HEADER_FIELD = re.compile(rb'(?:^|,)\s*(\w+)\s*=\s*("(?:[^"\\]|\\.)*"|[^,]*)')
# What writers put for a length that they don't know.
_UNKNOWN_LENGTHS = (0, 2**31 - 1)


class VcfReader:
    """Reads the header at once. The old values of the INFO keys in `rewritten_keys` are dropped."""

    def __init__(self, source: Source, rewritten_keys: Sequence[bytes] = ()) -> None:
        self.name, self._rewritten_keys = source.name, rewritten_keys
        if (kind := describe_format(source.head)) not in (None, "a VCF"):
            raise InputError(f"this is {kind}, not a VCF", source.name, 1)
        if source.head.startswith(b"BCF"):
            raise InputError("this is BCF; pipe it through bcftools view", source.name)
        self._blocks = source.blocks(keep_bytes=True)
        self.header: list[bytes] = []
        size = 0
        for first, block in self._blocks:
            start, number = 0, first
            while start < len(block):
                end = block.index(b"\n", start)
                line = block[start:end]
                if line.startswith(b"#"):
                    self.header.append(line)
                elif line.startswith(b'"#'):
                    cause = "a spreadsheet has put quotation marks around this header line"
                    raise InputError(f"{cause}; use the VCF as it was before it was saved there", source.name, number)
                elif line.strip():
                    raise InputError(f"{quote(line)} comes before any #CHROM header line", source.name, number)
                size += end + 1 - start
                if size > MAX_HEADER_BYTES or number > MAX_HEADER_LINES:
                    limit = f"{MAX_HEADER_BYTES >> 20} MB or {MAX_HEADER_LINES:,} lines"
                    raise InputError(f"the header is longer than the limit of {limit}", source.name, number)
                start, number = end + 1, number + 1
                if line.upper().startswith(b"#CHROM"):
                    self._n_tabs = line.rstrip().count(b"\t")
                    self._blocks = chain([(number, block[start:])], self._blocks)
                    return
        raise InputError("this is not a VCF: it has no #CHROM header line", source.name)

    def contig_lengths(self) -> dict[str, int]:
        """The lengths that the ##contig lines state."""
        lengths = {}
        for line in self.header:
            fields = _header_fields(line, b"contig")
            length = fields.get(b"length", b"")
            if length.isdigit() and len(length) <= _MAX_DIGITS and int(length) not in _UNKNOWN_LENGTHS:
                lengths[fields.get(b"id", b"").decode(errors="replace")] = int(length)
        return lengths

    def genome_names(self) -> list[str]:
        """What the ##reference and ##contig lines call the genome. Of a path, only the last part."""
        stated = [line[12:] for line in self.header if line.lower().startswith(b"##reference=")]
        stated += {_header_fields(line, b"contig").get(b"assembly", b"") for line in self.header}
        return [name.decode(errors="replace").rpartition("/")[2] for name in stated if name]

    def info_numbers(self) -> dict[bytes, str]:
        """Each INFO key that the header declares, and its Number."""
        declared = filter(None, (_header_fields(line, b"INFO") for line in self.header))
        return {fields.get(b"id", b""): fields.get(b"number", b".").decode(errors="replace") for fields in declared}

    def header_with(self, definitions: Sequence[bytes]) -> bytes:
        """The header, with these lines in place of any earlier definitions of our own keys."""
        kept = [line for line in self.header if _header_fields(line, b"INFO").get(b"id") not in self._rewritten_keys]
        return b"\n".join([*kept[:-1], *definitions, kept[-1], b""])

    def batches(self) -> Iterator[VcfRecords]:
        """The records, without blank lines and without our own keys."""
        for first, text in self._texts():
            records = _parse_records(text, self.name, first)
            if records is not None:
                has_rewritten_keys = any(key in text for key in self._rewritten_keys)
                yield without_info(records, self._rewritten_keys) if has_rewritten_keys else records

    def _texts(self) -> Iterator[tuple[int, bytes]]:
        """A batch's worth of lines, and the number of the first."""
        blocks: list[bytes] = []
        start = size = 0
        last_block = 0, b""
        for first, block in self._blocks:
            if not blocks:
                start = first
            blocks.append(block)
            size += len(block)
            if block and not block.isspace():
                last_block = first, block
            if size >= _BATCH_BYTES:
                text, blocks, size = b"".join(blocks), [], 0
                yield start, text
        self._check_last_record(*last_block)
        yield start, b"".join(blocks)

    def _check_last_record(self, first: int, block: bytes) -> None:
        """A file cut among its samples' columns still has the eight that a record needs."""
        if block and self._n_tabs > 8:
            text = block.rstrip()
            if text.count(b"\t", text.rfind(b"\n") + 1) < self._n_tabs:
                cause = "the last record has fewer columns than the header; is the file cut?"
                raise InputError(cause, self.name, first + text.count(b"\n"))


def _header_fields(line: bytes, kind: bytes) -> dict[bytes, bytes]:
    """The fields of a ##kind=<…> line, with their keys in lower case. Any other line has none."""
    opening = b"##%s=<" % kind
    if not line.startswith(opening):
        return {}
    fields = _HEADER_FIELD.findall(line[len(opening) :].rstrip().removesuffix(b">"))
    return {key.lower(): value.strip().strip(b'"') for key, value in fields}


def _parse_records(text: bytes, name: str, first_line: int) -> VcfRecords | None:
    """Whole lines of VCF records as a batch, or None if all are blank. `name` and `first_line` are for errors."""
    records = _parse_regular(text, first_line) if text else None
    if records is None and (lines := dict(_checked_lines(text, name, first_line))):
        records = _parse_regular(b"".join(lines.values()), first_line)
        assert records is not None
        return replace(records, line=np.array(list(lines)))
    return records


def _checked_lines(text: bytes, name: str, first_line: int) -> Iterator[tuple[int, bytes]]:
    """The slow way, which drops blank lines and finds the line at fault."""
    for number, line in enumerate(text.split(b"\n"), first_line):
        if not line.strip():
            continue
        row = line.split(b"\t", 8)
        if line.startswith(b"#"):
            raise InputError("a header line comes after #CHROM; were two files joined?", name, number)
        if len(row) < 8:
            raise InputError(f"a record needs 8 tab-separated columns, and this has {len(row)}", name, number)
        if not row[_POS].isdigit() or len(row[_POS]) > _MAX_DIGITS:
            raise InputError(f"POS is {quote(row[_POS])}, not a position", name, number)
        if len(row[0]) > _MAX_CONTIG_NAME:
            raise InputError(f"CHROM is longer than the limit of {_MAX_CONTIG_NAME} characters", name, number)
        if (n_alts := row[_ALT].count(b",") + 1) > MAX_ALTS:
            raise InputError(f"the record has {n_alts:,} ALT alleles, and the limit is {MAX_ALTS:,}", name, number)
        yield number, line + b"\n"


def _parse_regular(text: bytes, first_line: int) -> VcfRecords | None:
    """None unless every line is a well-formed record."""
    buffer = np.frombuffer(text, np.uint8)
    breaks = np.flatnonzero(buffer - np.uint8(ord("\t")) < 2)  # tabs and line feeds
    # For each line, the number in `breaks` of its last and of its first.
    lasts = np.flatnonzero(buffer[breaks] == ord("\n"))
    firsts = np.concatenate([[0], lasts[:-1] + 1])
    if (lasts - firsts < _INFO).any():
        return None

    def column(number: int) -> Spans:
        return Spans(buffer, breaks[firsts + number - 1] + 1, breaks[firsts + number])

    line_ends = breaks[lasts] + 1
    line_starts = np.concatenate([[0], line_ends[:-1]])
    chrom = Spans(buffer, line_starts, breaks[firsts])
    positions = column(_POS).whole_numbers(_MAX_DIGITS)
    if positions.min() < 0 or (buffer[line_starts] == ord("#")).any() or chrom.lengths.max() > _MAX_CONTIG_NAME:
        return None
    alts = column(_ALT)
    if any(alts.text(row).count(b",") >= MAX_ALTS for row in np.flatnonzero(alts.lengths >= MAX_ALTS).tolist()):
        return None
    contigs, contig = _distinct(chrom)
    record, alt = _split_at_commas(alts)
    info = column(_INFO)
    is_dot = (info.lengths == 1) & (buffer[info.starts] == ord("."))
    return VcfRecords(
        before_info=Spans(buffer, line_starts, info.starts),
        info=Spans(buffer, info.starts + is_dot, info.ends),
        after_info=Spans(buffer, info.ends, line_ends),
        line=first_line + np.arange(len(line_ends)),
        contigs=contigs,
        record=record,
        contig=contig[record],
        pos=positions[record],
        id=column(_ID).take(record),
        ref=column(_REF).take(record),
        alt=alt,
    )


def _distinct(texts: Spans) -> tuple[list[str], Ints]:
    """The distinct texts, and which of them each is. Only the first of each run of equal texts is sorted."""
    padded = texts.padded()
    starts_run = np.concatenate([[True], padded[1:] != padded[:-1]])
    distinct, numbers = np.unique(padded[starts_run], return_inverse=True)
    return [text.decode(errors="replace") for text in distinct.tolist()], numbers[np.cumsum(starts_run) - 1]


def _split_at_commas(lists: Spans) -> tuple[Ints, Spans]:
    """The number of the list that each item is in, and the items."""
    joined_ends = np.cumsum(lists.lengths)
    joined_commas = np.flatnonzero(np.frombuffer(concatenated(lists), np.uint8) == ord(","))
    owners = np.searchsorted(joined_ends, joined_commas, "right")
    commas = joined_commas + (lists.ends - joined_ends)[owners]
    starts, ends = np.insert(lists.starts, owners + 1, commas + 1), np.insert(lists.ends, owners, commas)
    return np.insert(np.arange(len(joined_ends)), owners, owners), Spans(lists.buffer, starts, ends)
