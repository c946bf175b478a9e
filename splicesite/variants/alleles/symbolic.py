"""Symbolic alleles: how far each reaches, and the bases that it stands for, where the record tells them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splicesite.formats.vcf.info import info_value
from splicesite.formats.vcf.records import VcfRecords
from splicesite.support.arrays import Bools, Codes, Ints
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.defaults import MAX_ALLELE

# What a gVCF writes for "any other allele".
PLACEHOLDERS = (b"<NON_REF>", b"<*>", b"<X>")
_DELETION = re.compile(rb"<(DEL(:[^<>]*)?|CN0|CN=0)>")
# Older files name a mobile element with no INS before it.
_INSERTION = re.compile(rb"<(INS|MEI?|ALU|L1|LINE1|SVA|HERV)(:[^<>]*)?>")
# Other kinds of duplication put their copy somewhere that the record doesn't say.
_TANDEM_DUPLICATION = re.compile(rb"<DUP(:TANDEM(:[^<>]*)?)?>")
_WHOLE_NUMBER = re.compile(rb"[-+]?[0-9]{1,12}")
_SPELT_BASES_AT_ONCE = 1 << 23
_LETTERS = b"ACGT".ljust(256, b"N")
_COMPLEMENTS = bytes.maketrans(b"ACGT", b"TGCA")
# Where callers put the bases that are inserted at a junction. SEQ is an insertion's alone, as a deletion's is its own.
_INSERTED_KEYS = (b"SVINSSEQ", b"INSSEQ")
_BASES = re.compile(rb"[ACGTacgt]+")


class Extent(NamedTuple):
    """A symbolic allele covers the `length` bases after POS."""

    # "DEL", "DUP", "INV" or "INS"; "COPY" for a duplication whose place is not known; or None for any other allele.
    kind: str | None
    length: int
    # False if the record is marked IMPRECISE, its END and SVLEN disagree, or its inserted bases can't be used.
    is_exact: bool
    # The bases of an insertion, or those at the new junction of a deletion or a duplication.
    inserted: bytes = b""

    @property
    def can_be_spelt(self) -> bool:
        return self.kind in ("DEL", "DUP", "INV") or bool(self.inserted)


class UnspeltAlleles(NamedTuple):
    """Symbolic alleles with a place but no bases. Each covers those from `start` to `end`, counted from 0."""

    # The allele's number in its batch.
    number: Ints
    contig: Ints
    start: Ints
    end: Ints
    is_exact: Bools

    @property
    def is_insertion(self) -> Bools:
        return self.start == self.end

    def take(self, rows: Ints | Bools) -> "UnspeltAlleles":
        return UnspeltAlleles(*(column[rows] for column in self))


def find_extents(records: VcfRecords) -> dict[int, Extent]:
    """By allele, for insertions and for the other symbolic ones that state their end."""
    alt = records.alt
    symbolic = np.flatnonzero((alt.lengths > 0) & (alt.buffer.take(alt.starts, mode="clip") == ord("<")))
    if not len(symbolic):
        return {}
    first_alleles = records.first_alleles()
    extents = {}
    for allele, text in zip(symbolic.tolist(), alt.take(symbolic).listed(), strict=True):
        if text in PLACEHOLDERS:
            continue
        record = records.record[allele]
        first, end = first_alleles[record : record + 2].tolist()
        extent = _extent(text.upper(), records.info.text(record), int(records.pos[allele]), allele - first, end - first)
        if extent:
            extents[allele] = extent
    return extents


def _extent(alt: bytes, info: bytes, pos: int, rank: int, n_alts: int) -> Extent | None:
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
        return None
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


def small_when_spelt_out(batch: Batch) -> Iterator[Batch]:
    """The batch, in parts if its few bytes stand for too many bases."""
    sizes = np.zeros(batch.records.n_records, np.int64)
    for allele, extent in find_extents(batch.records).items():
        sizes[batch.records.record[allele]] += min(extent.length, MAX_ALLELE)
    if sizes.sum() <= _SPELT_BASES_AT_ONCE:
        yield batch
        return
    parts = np.cumsum(sizes) // _SPELT_BASES_AT_ONCE
    for part in np.unique(parts):
        yield batch.keep_records(parts == part)
