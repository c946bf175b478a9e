"""Symbolic alleles: how far each reaches, and the bases that a <DEL> or a <DUP> stands for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splicesite.formats.vcf.info import info_value
from splicesite.formats.vcf.records import VcfRecords
from splicesite.support.arrays import Codes
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.defaults import MAX_ALLELE

# What a gVCF writes for "any other allele".
PLACEHOLDERS = (b"<NON_REF>", b"<*>", b"<X>")
_DELETION = re.compile(rb"<DEL(:[^<>]*)?>")
# Other kinds of duplication put their copy somewhere that the record doesn't say.
_TANDEM_DUPLICATION = re.compile(rb"<DUP(:TANDEM(:[^<>]*)?)?>")
_WHOLE_NUMBER = re.compile(rb"[-+]?[0-9]{1,12}")
_SPELT_BASES_AT_ONCE = 1 << 23
_LETTERS = b"ACGT".ljust(256, b"N")


class Extent(NamedTuple):
    """A symbolic allele covers the `length` bases after POS."""

    # "DEL", "DUP", or None for an allele whose bases can't be told.
    kind: str | None
    length: int
    # False if the record is marked IMPRECISE, or its END and SVLEN disagree.
    is_exact: bool


def find_extents(records: VcfRecords) -> dict[int, Extent]:
    """By allele, for the symbolic ones that state their end."""
    alt = records.alt
    symbolic = np.flatnonzero((alt.lengths > 0) & (alt.buffer.take(alt.starts, mode="clip") == ord("<")))
    if not len(symbolic):
        return {}
    first_alleles = records.first_alleles()
    extents = {}
    for allele, text in zip(symbolic.tolist(), alt.take(symbolic).listed(), strict=True):
        if text in PLACEHOLDERS or text.startswith(b"<INS"):  # an insertion's SVLEN covers no reference
            continue
        record = records.record[allele]
        first, end = first_alleles[record : record + 2].tolist()
        extent = _extent(text, records.info.text(record), int(records.pos[allele]), allele - first, end - first)
        if extent:
            extents[allele] = extent
    return extents


def _extent(alt: bytes, info: bytes, pos: int, rank: int, n_alts: int) -> Extent | None:
    """For the ALT at `rank` among the record's `n_alts`."""
    by_end = max(_whole_number(info_value(info, b"END")) - pos, 0)
    lengths = (info_value(info, b"SVLEN") or b"").split(b",")
    # Until VCF 4.4, a deletion's SVLEN was negative.
    by_length = abs(_whole_number(lengths[rank])) if len(lengths) == n_alts else 0
    is_exact = info_value(info, b"IMPRECISE") is None
    if n_alts > 1:  # END is that of the longest
        length = by_length or by_end
    else:
        length = by_end or by_length
        is_exact &= by_length in (0, length)
    if not length:
        return None
    if _DELETION.fullmatch(alt.upper()):
        return Extent("DEL", length, is_exact)
    return Extent("DUP" if _TANDEM_DUPLICATION.fullmatch(alt.upper()) else None, length, is_exact)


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
    if extent.kind == "DEL":
        return letters, letters[:1] + letters[end:]
    ref = letters[: max(len(stated_ref), 1)]
    return ref, letters[:end] + ref[1:]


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
