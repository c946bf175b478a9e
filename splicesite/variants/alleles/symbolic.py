"""Symbolic alleles and breakends: how far each reaches, and the bases that it stands for, if the record tells them."""

import re
from typing import NamedTuple

import numpy as np

from splicesite.formats.vcf.info import info_value
from splicesite.formats.vcf.records import VcfRecords
from splicesite.support.arrays import Bools, Codes, Ints, rows_of
from splicesite.variants.defaults import MAX_ALLELE

# What a gVCF writes for "any other allele".
PLACEHOLDERS = (b"<NON_REF>", b"<*>", b"<X>")
_DELETION = re.compile(rb"<(DEL(:[^<>]*)?|CN0|CN=0)>")
# Older files name a mobile element with no INS before it.
_INSERTION = re.compile(rb"<(INS|MEI?|ALU|L1|LINE1|SVA|HERV)(:[^<>]*)?>")
# Other kinds of duplication put their copy somewhere that the record doesn't say.
_TANDEM_DUPLICATION = re.compile(rb"<DUP(:TANDEM(:[^<>]*)?)?>")
_WHOLE_NUMBER = re.compile(rb"[-+]?[0-9]{1,12}")
_LETTERS = b"ACGT".ljust(256, b"N")
_COMPLEMENTS = bytes.maketrans(b"ACGT", b"TGCA")
# Where callers put the bases that are inserted at a junction. SEQ is an insertion's alone, as a deletion's is its own.
_INSERTED_KEYS = (b"SVINSSEQ", b"INSSEQ")
_BASES = re.compile(rb"[ACGTacgt]+")


class Extent(NamedTuple):
    """A symbolic allele covers the `length` bases after POS. With none, it lies between two bases."""

    # "DEL", "DUP", "INV" or "INS"; "COPY" for a duplication whose place is not known; or None for any other allele.
    kind: str | None
    length: int
    # False if the record is marked IMPRECISE, its END and SVLEN disagree, or its inserted bases can't be used.
    is_exact: bool
    # The bases of an insertion, or those at the new junction of a deletion or a duplication.
    inserted: bytes = b""
    # A breakend may lie before the base at POS.
    is_before: bool = False

    @property
    def can_be_spelt(self) -> bool:
        return self.kind in ("DEL", "DUP", "INV") or bool(self.inserted)


class UnspeltAlleles(NamedTuple):
    """Alleles with a place but no bases. Each covers those from `start` to `end`, counted from 0."""

    # The allele's number in its batch.
    number: Ints
    contig: Ints
    start: Ints
    end: Ints
    is_exact: Bools
    is_insertion: Bools

    @classmethod
    def of(cls, extents: dict[int, Extent], contigs: Ints, positions: Ints) -> "UnspeltAlleles":
        """The arrays have one entry for each allele of the batch."""
        numbers = np.array(sorted(extents), np.int64)
        listed = [extents[number] for number in numbers.tolist()]
        starts = positions[numbers] - np.array([extent.is_before for extent in listed], np.int64)
        return cls(
            number=numbers,
            contig=contigs[numbers],
            start=starts,
            end=starts + np.array([extent.length for extent in listed], np.int64),
            is_exact=np.array([extent.is_exact for extent in listed], bool),
            is_insertion=np.array([extent.kind == "INS" for extent in listed], bool),
        )

    def take(self, rows: Ints | Bools) -> "UnspeltAlleles":
        return rows_of(self, rows)


def find_extents(records: VcfRecords) -> dict[int, Extent]:
    """By allele, for the symbolic ones and the breakends."""
    alt = records.alt
    opening, closing = (alt.buffer.take(places, mode="clip") for places in (alt.starts, alt.ends - 1))
    # The side of ALT on which the mate is written, or a dot, is the side of REF on which the genome is broken.
    is_before, is_after = (np.isin(signs, list(b"[].")) & (alt.lengths > 1) for signs in (opening, closing))
    is_breakend = is_before != is_after
    extents = {
        allele: Extent(None, 0, is_exact=False, is_before=bool(is_before[allele]))
        for allele in np.flatnonzero(is_breakend).tolist()
    }
    symbolic = np.flatnonzero((alt.lengths > 0) & (opening == ord("<")) & ~is_breakend)
    if not len(symbolic):
        return extents
    first_alleles = records.first_alleles()
    for allele, text in zip(symbolic.tolist(), alt.take(symbolic).listed(), strict=True):
        if text not in PLACEHOLDERS:
            record, pos = records.record[allele], int(records.pos[allele])
            first, end = first_alleles[record : record + 2].tolist()
            extents[allele] = _extent(text.upper(), records.info.text(record), pos, allele - first, end - first)
    return extents


def _extent(alt: bytes, info: bytes, pos: int, rank: int, n_alts: int) -> Extent:
    """For the ALT at `rank` among the record's `n_alts`."""

    def own_value(key: bytes) -> bytes:
        """Empty if it is missing, and "?" if the list doesn't fit the ALTs."""
        values = (info_value(info, key) or b".").split(b",")
        value = values[rank] if len(values) == n_alts else b"." if values == [b"."] else b"?"
        return b"" if value == b"." else value

    is_exact = info_value(info, b"IMPRECISE") is None
    is_insertion = bool(_INSERTION.fullmatch(alt))
    keys = (*_INSERTED_KEYS, b"SEQ") if is_insertion else _INSERTED_KEYS
    given = next(filter(None, map(own_value, keys)), b"")
    n_inserted = _whole_number(own_value(b"SVINSLEN") or (own_value(b"SVLEN") if is_insertion else b""))
    inserted = given if _BASES.fullmatch(given) and n_inserted in (0, len(given)) else b""
    by_end = max(_whole_number(info_value(info, b"END")) - pos, 0)
    if inserted and is_insertion:  # some callers mean by a later END that bases are replaced, and others don't
        return Extent("INS", 0, is_exact and not by_end, inserted)
    if is_insertion:  # its SVLEN covers no reference
        intervals = (info_value(info, b"CIPOS") or b"").split(b",")
        return Extent("INS", 0, is_exact and not any(map(_whole_number, intervals)))
    # Until VCF 4.4, a deletion's SVLEN was negative.
    by_length = abs(_whole_number(own_value(b"SVLEN")))
    if n_alts > 1:  # END is that of the longest
        length = by_length or by_end
    else:
        length = by_end or by_length
        is_exact &= by_length in (0, length)
    if not length:
        return Extent(None, 0, is_exact=False)
    claims = (info_value(info, b"SVCLAIM") or b"").split(b",")
    kind = _kind(alt, claims[rank if len(claims) == n_alts else 0])
    if inserted and kind in ("DEL", "DUP"):  # an inversion has two junctions, and the record doesn't say which
        return Extent(kind, length, is_exact, inserted)
    return Extent(kind, length, is_exact and not given and not n_inserted)


def _kind(alt: bytes, claim: bytes) -> str | None:
    """The claim D says only that there is more or less of the bases, and J that their ends are joined."""
    if _DELETION.fullmatch(alt):
        return "DEL"
    if alt == b"<DUP>" and claim == b"D":
        return "COPY"
    if _TANDEM_DUPLICATION.fullmatch(alt):
        return "DUP"
    return "INV" if alt == b"<INV>" else None


def _whole_number(text: bytes | None) -> int:
    """0 for anything else."""
    return int(text) if text and _WHOLE_NUMBER.fullmatch(text) else 0


def spell_out(extent: Extent, stated_ref: bytes, bases: Codes) -> tuple[bytes, bytes]:
    """REF and ALT in letters. `bases` are the genome's from POS on, and cover both the extent and the stated REF."""
    letters = bases.tobytes().translate(_LETTERS)
    # Callers often write N for REF. Any real bases are kept, so that they get checked like any other REF.
    if stated_ref.upper() != b"N":
        letters = stated_ref + letters[len(stated_ref) :]
    end = 1 + extent.length
    if extent.kind in ("DEL", "INS"):
        return letters, letters[:1] + extent.inserted + letters[end:]
    if extent.kind == "INV":
        inverted = letters[1:end].upper().translate(_COMPLEMENTS)[::-1]
        return letters, letters[:1] + inverted + letters[end:]
    ref = letters[: max(len(stated_ref), 1)]
    return ref, letters[:end] + extent.inserted + ref[1:]


def spelt_sizes(records: VcfRecords) -> Ints:
    """For each allele, at most how many bases of the genome it takes to spell it out."""
    sizes = np.zeros(len(records.pos), np.int64)
    for allele, extent in find_extents(records).items():
        sizes[allele] = min(extent.length, MAX_ALLELE)
    return sizes
