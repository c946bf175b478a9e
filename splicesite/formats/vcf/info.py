"""Reading, dropping and adding the keys of a VCF's INFO column, a batch at a time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from string import ascii_letters
from typing import NamedTuple

import numpy as np

from splicesite.formats.pieces import concatenated, in_one_buffer, repeated, replaced, rewritten, side_by_side
from splicesite.formats.spans import Spans, places_of
from splicesite.formats.vcf.records import VcfRecords, percent_encoded
from splicesite.support.arrays import Ints

_SPECIAL = re.compile(r'[%:;=,|"\s\x00-\x1f\x7f]')
_FORMAT = re.compile(rb'##INFO=<ID=([^,]+),.*Format: ?([^"]*)"')
_VEP_KEYS = (b"CSQ", b"vep")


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


def value_spans(records: VcfRecords, key: bytes) -> Spans:
    """Each record's whole value for a key, or an empty piece, with no Python object for a record."""
    buffer, starts, ends = records.info
    signs = places_of(buffer, "=")
    for back, letter in enumerate(reversed(key), 1):
        signs = signs[buffer.take(signs - back, mode="clip") == letter]
    owners, keys = np.maximum(np.searchsorted(starts, signs, "right") - 1, 0), signs - len(key)
    is_whole_key = (keys == starts[owners]) | ((keys > starts[owners]) & (buffer[keys - 1] == ord(";")))
    firsts = ends.copy()
    np.minimum.at(firsts, owners[is_whole_key], signs[is_whole_key] + 1)
    return piece_at(Spans(buffer, firsts, ends), ";", 0)


def piece_at(texts: Spans, separator: str, place: int) -> Spans:
    """Of each text cut at a separator, the piece at this place from 0. It is empty if there are too few."""
    cuts = np.append(places_of(texts.buffer, separator), len(texts.buffer))
    before = np.searchsorted(cuts, texts.starts) + place
    starts = cuts.take(before - 1, mode="clip") + 1 if place else texts.starts
    return Spans(texts.buffer, np.minimum(starts, texts.ends), np.minimum(cuts.take(before, mode="clip"), texts.ends))


@dataclass(frozen=True)
class EntryKey:
    """A key such as VEP's CSQ or SpliceAI, whose entries are fields joined by |. Each names its allele."""

    key: bytes
    fields: tuple[str, ...] = ("Allele",)
    is_vep: bool = False

    def by_allele(self, info: bytes, ref: bytes, alts: Sequence[bytes]) -> list[list[bytes]]:
        """The entries of each ALT of one record. One that might be another allele's is given to none."""
        value = info_value(info, self.key)
        if not value or value == b".":
            return [[] for _ in alts]
        entries = value.split(b",")
        ref, alts = ref.upper(), [alt.upper() for alt in alts]
        if len(alts) == 1 and (self._allele_field is None or not alts[0].isalpha()):  # VEP calls a <DEL> "deletion"
            return [entries]
        names = fields_at(entries, self._allele_field)
        if len(alts) == len(ref) == len(alts[0]) == 1:  # most records, and so worth a short way
            return _grouped(entries, names, alts)
        ways = list(self._spellings(ref, alts))
        if all(numbers := fields_at(entries, self._number_field)):
            spellings = {b"%d" % number: own for number, own in enumerate(zip(*ways, strict=True), 1)}
            if all(_may_mean(name, spellings.get(number, ())) for name, number in zip(names, numbers, strict=True)):
                return _grouped(entries, numbers, list(spellings))
        else:
            for way in ways:
                if set(names) <= set(way):
                    return _grouped(entries, names, [name if way.count(name) == 1 else None for name in way])
        # The record was split after it was annotated, and an indel may since have taken another's spelling.
        return _grouped(entries, names, [alt if len(alt) == len(ref) else None for alt in alts])

    def values(self, records: VcfRecords) -> list[bytes | None]:
        """As `info_values`."""
        found = (self.by_allele(info, ref, alts) for info, ref, alts in info_and_alleles(records))
        return [b",".join(entries) or None for by_allele in found for entries in by_allele]

    @cached_property
    def _allele_field(self) -> int | None:
        return next((place for place, name in enumerate(self.fields) if name.upper() == "ALLELE"), None)

    @cached_property
    def _number_field(self) -> int | None:
        return self.fields.index("ALLELE_NUM") if "ALLELE_NUM" in self.fields else None

    def _spellings(self, ref: bytes, alts: list[bytes]) -> Iterator[list[bytes]]:
        """The ways in which the entries may name the ALTs, the likeliest first."""
        if not self.is_vep:
            yield alts
            return
        if "MINIMISED" not in self.fields:
            # In a record with an indel, VEP drops the first base if all alleles share it.
            bases = [alt for alt in alts if alt.isalpha()]
            if any(len(alt) != len(ref) for alt in bases) and all(alt[:1] == ref[:1] for alt in bases):
                yield [(alt[1:] or b"-") if alt.isalpha() else alt for alt in alts]
            yield alts
        yield [_minimal(ref, alt) for alt in alts]


def entry_keys(header: Sequence[bytes]) -> dict[bytes, EntryKey]:
    """Those that the header describes. CSQ and SpliceAI are known without that."""
    keys = {b"CSQ": EntryKey(b"CSQ", is_vep=True), b"SpliceAI": EntryKey(b"SpliceAI")}
    for found in filter(None, map(_FORMAT.match, header)):
        fields = tuple(name.strip(" '") for name in found[2].decode(errors="replace").split("|"))
        is_vep = found[1] in _VEP_KEYS or b"Ensembl VEP" in found[0]
        if is_vep or fields[0].upper() == "ALLELE":
            keys[found[1]] = EntryKey(found[1], fields, is_vep)
    return keys


def fields_at(entries: Sequence[bytes], place: int | None) -> list[bytes]:
    """One field of each entry. It is empty where an entry lacks it."""
    if place is None:
        return [b""] * len(entries)
    return [fields[place] if len(fields := entry.split(b"|", place + 1)) > place else b"" for entry in entries]


def info_and_alleles(records: VcfRecords) -> Iterator[tuple[bytes, bytes, list[bytes]]]:
    """Each record's INFO, REF and ALTs."""
    firsts, alts = records.first_alleles(), records.alt.listed()
    own_alts = (alts[first:end] for first, end in pairwise(firsts.tolist()))
    return zip(records.info.listed(), records.ref.take(firsts[:-1]).listed(), own_alts, strict=True)


def _grouped(entries: list[bytes], labels: list[bytes], wanted: Sequence[bytes | None]) -> list[list[bytes]]:
    return [[entry for entry, label in zip(entries, labels, strict=True) if label == own] for own in wanted]


def _may_mean(name: bytes, spellings: Sequence[bytes]) -> bool:
    """An entry need not name its allele, and VEP has its own words for a symbolic one."""
    return any(name in (b"", spelling) or not spelling.replace(b"-", b"N").isalpha() for spelling in spellings)


def _minimal(ref: bytes, alt: bytes) -> bytes:
    """As VEP's --minimal writes an ALT: without the bases that it shares with REF, first at the start."""
    if not alt.isalpha():
        return alt
    while ref and ref[:1] == alt[:1]:
        ref, alt = ref[1:], alt[1:]
    while ref and ref[-1:] == alt[-1:]:
        ref, alt = ref[:-1], alt[:-1]
    return alt or b"-"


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
