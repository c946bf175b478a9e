"""Each allele's own entries of CSQ and SpliceAI."""

import io

import numpy as np
import pytest

from splicesite.formats.files.text import Source
from splicesite.formats.vcf.info import entry_keys
from splicesite.formats.vcf.reader import VcfReader
from tests.helpers import random_dna, vcf


def entries(records, fields="Allele|X", key="CSQ"):
    header = f'##INFO=<ID={key},Number=.,Type=String,Description="Made up. Format: {fields}">\n'
    reader = VcfReader(Source(io.BytesIO(vcf([("c", 9, *record) for record in records], header).encode()), "f"))
    (batch,) = reader.batches()
    return [value and value.decode() for value in entry_keys(reader.header)[key.encode()].values(batch)]


@pytest.mark.parametrize(
    ("ref", "alts", "names"),
    [
        ("A", "C,G", "C,G"),
        ("CAT", "C", "-"),
        ("C", "CAT", "AT"),
        ("A", "AA,AAA", "A,AA"),  # the first ALT is spelt as VEP spells the second
        ("CA", "C,TA", "C,TA"),  # the first base isn't shared, so it stays
        ("CA", "CG,CT", "CG,CT"),  # and it stays if there is no indel
        ("CA", "C,*,CAA", "-,*,AA"),
        ("CAT", "CGGAT", "GG"),  # trimmed at both ends
        ("ca", "c,caa", "-,AA"),
        ("C", "<DEL>", "deletion"),
    ],
)
def test_veps_names_for_alleles(ref, alts, names):
    own = [f"{name}|{number}" for number, name in enumerate(names.split(","))]
    assert entries([(ref, alts, "CSQ=" + ",".join(own[::-1] * 2))]) == [f"{entry},{entry}" for entry in own]


def test_spliceai_names_alleles_as_the_vcf_does():
    assert entries([("A", "AA,AAA", "SpliceAI=AA|G|0.3")], "ALLELE|SYMBOL|DS_AG", "SpliceAI") == ["AA|G|0.3", None]


def test_minimal_alleles_need_their_numbers_if_they_are_spelt_alike():
    assert entries([("CAA", "C,CA", "CSQ=-|1,-|1")], "Allele|MINIMISED") == [None, None]
    assert entries([("CAA", "C,CA", "CSQ=-|1|2,-|1|1")], "Allele|MINIMISED|ALLELE_NUM") == ["-|1|1", "-|1|2"]
    assert entries([("C", "<DEL>,<DUP>", "CSQ=duplication|2")], "Allele|ALLELE_NUM") == [None, "duplication|2"]
    assert entries([("C", "A,T", "CSQ=x|2,y|1")], "X|ALLELE_NUM") == ["y|1", "x|2"]


@pytest.mark.parametrize("fields", ["Allele|X", "Allele|ALLELE_NUM"])
def test_after_a_split_no_allele_gets_the_entries_of_another(fields):
    """As `bcftools norm -m-` leaves CAA>C,CA and A>C,G: each part has all the entries."""
    deletions, substitutions = "CSQ=-|1,A|2", "CSQ=C|1,G|2"
    records = [("CAA", "C", deletions), ("CA", "C", deletions), ("A", "C", substitutions), ("A", "G", substitutions)]
    assert entries(records, fields) == [None, None, "C|1", "G|2"]


@pytest.mark.parametrize("seed", range(3))
def test_random_records_with_or_without_allele_numbers(seed):
    random, records, expected = np.random.default_rng(seed), [], []
    for _ in range(300):
        ref, *alts = dict.fromkeys(random_dna(random, random.integers(1, 4), "AAAC") for _ in range(4))
        is_cut = len({len(allele) for allele in (ref, *alts)}) > 1 and len({a[0] for a in (ref, *alts)}) == 1
        own = [f"{alt[is_cut:] or '-'}|{number}" for number, alt in enumerate(alts, 1)]
        own = [entry if random.random() < 0.8 else None for entry in own]
        if alts:
            records.append((ref, ",".join(alts), "CSQ=" + ",".join(filter(None, own))))
            expected += own
    assert entries(records) == entries(records, "Allele|ALLELE_NUM") == expected
