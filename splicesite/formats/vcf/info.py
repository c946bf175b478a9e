"""Reading, dropping and adding the keys of a VCF's INFO column, a batch at a time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_letters
from typing import NamedTuple

import numpy as np

from splicesite.formats.pieces import concatenated, in_one_buffer, repeated, replaced, rewritten, side_by_side
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.records import VcfRecords, percent_encoded
from splicesite.support.arrays import Ints

_SPECIAL = re.compile(r'[%:;=,|"\s\x00-\x1f\x7f]')


class InfoEntries(NamedTuple):
    """The comma-separated entries of one key. A record with no entry doesn't get the key."""

    key: bytes
    # (entries,), never falling: the record of each.
    records: Ints
    # Each has one piece an entry. An entry's text is its pieces side by side.
    parts: Sequence[Spans]


def escape(text: str) -> str:
    """Percent-encode what means something in INFO, as the VCF specification does, and our own separator."""
    return _SPECIAL.sub(lambda found: percent_encoded(found[0]), text)


def escaped_alleles(alleles: Spans) -> Spans:
    return rewritten(alleles, ascii_letters.encode(), lambda allele: escape(allele) or ".")


def info_definition(key: bytes, number: str, kind: str, description: str) -> bytes:
    """The header line that declares a key."""
    description = re.sub(r"[\r\n]", " ", description).replace("\\", "/").replace('"', "'")
    return f'##INFO=<ID={key.decode()},Number={number},Type={kind},Description="{description}">'.encode()


def info_value(info: bytes, key: bytes) -> bytes | None:
    """A key's value in one record's INFO: "1" for a flag, and None if it is absent."""
    entries = b";%s;" % info.strip()
    start = entries.find(b";%s=" % key)
    if start < 0:
        return b"1" if b";%s;" % key in entries else None
    start += len(key) + 2
    return entries[start : entries.index(b";", start)]


def info_values(records: VcfRecords, key: bytes, number: str) -> list[bytes | None]:
    """Each allele's value for a key whose header line has this Number, still percent-encoded.

    It is None where the value is absent or ".", and where a list of Number A or R doesn't fit the record's alleles.
    """
    values: list[bytes | None] = []
    for info, n_alts in zip(records.info.listed(), np.diff(records.first_alleles()).tolist(), strict=True):
        value = info_value(info, key)
        if value is None or number not in ("A", "R"):
            values += [value] * n_alts
            continue
        listed = value.split(b",")[1:] if number == "R" else value.split(b",")
        values += listed if len(listed) == n_alts else [None] * n_alts
    return [None if value in (b".", b"") else value for value in values]


def without_info(records: VcfRecords, keys: Sequence[bytes]) -> VcfRecords:
    # A semicolon in front of each INFO makes its first entry like the others.
    count = records.n_records
    text = side_by_side([repeated(b";", count), records.info, repeated(b"\n", count)])
    entries = re.compile(rb";(?:%s)(?:=[^;\n]*|(?=[;\n]))" % b"|".join(map(re.escape, keys)))
    lines = Spans.of_lines(entries.sub(b"", text))
    return replace(records, info=Spans(lines.buffer, np.minimum(lines.starts + 1, lines.ends), lines.ends))


def with_info(records: VcfRecords, additions: Sequence[InfoEntries]) -> bytes:
    """The records' lines, with these keys at the end of INFO."""
    # A line is its start, its own INFO, the pieces of each key's entries and its end. `slots` says where each goes.
    n_entries = [np.bincount(entries.records, minlength=records.n_records) for entries in additions]
    n_pieces = np.full(records.n_records, 3)
    for entries, counts in zip(additions, n_entries, strict=True):
        n_pieces += counts * (1 + len(entries.parts))
    line_slots = np.cumsum(n_pieces) - n_pieces
    bare = np.flatnonzero((records.info.lengths == 0) & (n_pieces == 3))
    info = replaced(records.info, bare, [b"."] * len(bare))
    columns = [records.before_info, info, records.after_info]
    slots = [line_slots, line_slots + 1, line_slots + n_pieces - 1]

    next_slots = line_slots + 2
    has_info = records.info.lengths > 0
    for (key, owners, parts), counts in zip(additions, n_entries, strict=True):
        rank_in_record = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
        openings = Spans.of([key + b"=", b";" + key + b"=", b","])
        columns += [openings.take(np.where(rank_in_record > 0, 2, has_info[owners])), *parts]
        entry_slots = next_slots[owners] + rank_in_record * (1 + len(parts))
        slots += [entry_slots + part for part in range(1 + len(parts))]
        next_slots = next_slots + counts * (1 + len(parts))
        has_info |= counts > 0

    columns = in_one_buffer(columns)
    starts, ends = np.empty((2, n_pieces.sum()), np.int64)
    for column, column_slots in zip(columns, slots, strict=True):
        starts[column_slots], ends[column_slots] = column.starts, column.ends
    return concatenated(Spans(columns[0].buffer, starts, ends))
