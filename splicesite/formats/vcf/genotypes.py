"""Which samples of a VCF record carry an allele, and on which copy of the chromosome."""

import re
from functools import lru_cache
from typing import NamedTuple

_SAMPLES_FROM = 2  # of the columns after INFO, the first of which is empty


class Carrier(NamedTuple):
    """`copies` are the places in GT that hold the allele. `phase_set` is None if their order means nothing."""

    copies: frozenset[int]
    phase_set: bytes | None


Carriers = dict[int, Carrier]


def carriers_of(after_info: bytes, alt_number: int) -> Carriers | None:
    """By sample, for the ALT with this number from 1. None if the record calls no genotype."""
    columns = after_info.rstrip().split(b"\t")
    keys = columns[1].split(b":") if len(columns) > _SAMPLES_FROM else []
    if keys[:1] != [b"GT"]:
        return None
    # GATK leaves GT unphased, and tells of reads that span two variants in PGT and PID.
    phasing = [
        (keys.index(genotype), keys.index(block))
        for genotype, block in [(b"PGT", b"PID")]
        if {genotype, block} <= {*keys}
    ]
    phase_key = keys.index(b"PS") if b"PS" in keys else len(keys)
    carriers, is_called = {}, False
    for sample, column in enumerate(columns[_SAMPLES_FROM:]):
        genotype = column.partition(b":")[0]
        is_called = is_called or bool(genotype.strip(b"./|"))
        if copies := _copies(genotype, alt_number):
            values = [*column.split(b":"), *[b"."] * len(keys)]
            carriers[sample] = Carrier(copies, None if b"/" in genotype else values[phase_key])
            for phased, block in phasing:
                if b"/" in genotype and len(copies) == 1 and values[phased] in (b"0|1", b"1|0"):
                    carriers[sample] = Carrier(_copies(values[phased], 1), values[block])
    return carriers if is_called else None


@lru_cache(1024)
def _copies(genotype: bytes, alt_number: int) -> frozenset[int]:
    alleles = re.split(rb"[/|]", genotype.lstrip(b"/|"))
    return frozenset(copy for copy, allele in enumerate(alleles) if allele == b"%d" % alt_number)


def may_be_in_cis(one: Carriers | None, other: Carriers | None) -> bool:
    """Unless the genotypes put two alleles in different samples, or on different copies."""
    if one is None or other is None:
        return True
    shared = ((one[sample], other[sample]) for sample in one.keys() & other.keys())
    return any(a.phase_set is None or a.phase_set != b.phase_set or a.copies & b.copies for a, b in shared)
