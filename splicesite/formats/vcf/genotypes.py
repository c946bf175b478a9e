"""Which samples of a VCF record carry an allele, and on which copy of the chromosome."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

_SAMPLES_FROM = 2  # of the columns after INFO, the first of which is empty
# How most columns of a cohort start.
_REFERENCE_ONLY = frozenset([b"0/0", b"0|0", b"0/0:", b"0|0:"])
# Phased genotypes that name no phase set are all in one.
_UNNAMED = b"."


class Carrier(NamedTuple):
    """`copies` are the places in GT that hold the allele. `phase_set` is None if their order means nothing."""

    copies: frozenset[int]
    phase_set: bytes | None


Carriers = dict[int, Carrier]
# The number of each copy's allele, with 0 for REF and None for one that is not called.
Alleles = tuple[int | None, ...]


class Genotype(NamedTuple):
    text: str
    alleles: Alleles
    is_valid: bool


class SampleColumns:
    """FORMAT and the samples' columns of one record. Samples are numbered from 0, and ALTs from 1."""

    def __init__(self, after_info: bytes) -> None:
        columns = after_info.rstrip().split(b"\t")
        self.columns = columns[_SAMPLES_FROM:]
        self._keys = columns[1].split(b":") if self.columns else []
        self.has_genotypes = self._keys[:1] == [b"GT"]

    def genotype(self, sample: int) -> Genotype:
        return _genotype(self.columns[sample].partition(b":")[0])

    def not_reference(self, samples: Iterable[int]) -> list[int]:
        """It passes over most of the samples that carry no ALT, without parsing their genotypes."""
        columns = self.columns
        return [sample for sample in samples if columns[sample][:4] not in _REFERENCE_ONLY]

    def carrier(self, sample: int, alt_number: int) -> Carrier | None:
        genotype = self.genotype(sample)
        if alt_number not in genotype.alleles:
            return None
        copies = frozenset(copy for copy, allele in enumerate(genotype.alleles) if allele == alt_number)
        values = dict(zip(self._keys, self.columns[sample].split(b":"), strict=False))
        is_phased = "/" not in genotype.text
        phase_set, read_set = (values.get(key) or _UNNAMED for key in (b"PS", b"PID"))
        if is_phased and phase_set != _UNNAMED:
            return Carrier(copies, phase_set)
        # GATK tells of reads that span two variants in PGT and PID, whether or not it phases GT by them.
        if 0 in genotype.alleles and values.get(b"PGT") in (b"0|1", b"1|0") and read_set != _UNNAMED:
            return Carrier(frozenset([_genotype(values[b"PGT"]).alleles.index(1)]), read_set)
        return Carrier(copies, read_set if is_phased else None)


@lru_cache(1024)
def _genotype(written: bytes) -> Genotype:
    alleles = re.split(rb"[/|]", written.lstrip(b"/|"))
    numbers = tuple(int(allele) if re.fullmatch(rb"\d{1,9}", allele) else None for allele in alleles)
    is_valid = numbers.count(None) == alleles.count(b".") or not written
    return Genotype(written.decode(errors="replace"), numbers, is_valid)


def carriers_of(after_info: bytes, alt_number: int) -> Carriers | None:
    """By sample, for the ALT with this number from 1. None if the record calls no genotype."""
    record = SampleColumns(after_info)
    samples = range(len(record.columns))
    if not record.has_genotypes or not any(record.genotype(sample).text.strip("./|") for sample in samples):
        return None
    carriers = ((sample, record.carrier(sample, alt_number)) for sample in record.not_reference(samples))
    return {sample: carrier for sample, carrier in carriers if carrier}


def may_be_in_cis(one: Carriers | None, other: Carriers | None) -> bool:
    """Unless the genotypes put two alleles in different samples, or on different copies."""
    if one is None or other is None:
        return True
    shared = ((one[sample], other[sample]) for sample in one.keys() & other.keys())
    return any(a.phase_set is None or a.phase_set != b.phase_set or a.copies & b.copies for a, b in shared)
