import io
import subprocess

import numpy as np
import pytest

from splicesite import InputError
from splicesite.formats import pieces
from splicesite.formats.files.text import Source
from splicesite.formats.spans import Spans
from splicesite.formats.vcf import reader as reader_module
from splicesite.formats.vcf.info import InfoEntries, info_definition, info_values, with_info
from splicesite.formats.vcf.reader import VcfReader
from tests.helpers import vcf

NUMBERS = {"AF": "A", "AD": "R", "DP": "1", "F": "."}
HEADER = "##contig=<ID=c>\n" + "".join(
    f'##INFO=<ID={key},Number={number},Type=String,Description="a, Number=9">\n' for key, number in NUMBERS.items()
)


def read(text, rewritten_keys=()):
    reader = VcfReader(Source(io.BytesIO(text.encode()), "f"), rewritten_keys)
    (variants,) = reader.batches()
    return reader, variants


@pytest.mark.parametrize("seed", range(5))
def test_keys_are_dropped_and_added_as_a_plain_loop_would(seed, monkeypatch):
    monkeypatch.setattr(pieces, "_BYTES_AT_ONCE", 9)
    random = np.random.default_rng(seed)
    keys, others = ["K", "K_P", "K_TX"], ["XK=1", "KX", "A=K", "K_PP=2;" + "long" * 9]
    infos = [list(random.permutation(["K=a,b", "K_P", "K_TX=", *others])[: random.integers(4)]) for _ in range(60)]
    _, variants = read(vcf([("c", 1, "A", "C,G", ";".join(info)) for info in infos]), [key.encode() for key in keys])
    expected, additions = [[entry for entry in info if entry in others] for info in infos], []
    for key in keys:
        records = np.sort(random.integers(len(infos), size=40))
        texts = [str(number) for number in random.integers(1000, size=len(records))]
        parts = [Spans.of([text.encode() for text in texts]), pieces.repeated(b"|x", len(records))]
        additions.append(InfoEntries(key.encode(), records, parts))
        for record in set(records):
            entries = [f"{text}|x" for text, owner in zip(texts, records, strict=True) if owner == record]
            expected[record].append(f"{key}={','.join(entries)}")
    lines = vcf([("c", 1, "A", "C,G", ";".join(info)) for info in expected]).splitlines()[2:]
    assert with_info(variants, additions).decode().splitlines() == lines


def test_own_definitions_are_replaced():
    reader, _ = read(vcf([("c", 1, "A", "C")], HEADER), [b"AF", b"F"])
    lines = reader.header_with([info_definition(b"F", "A", "Float", 'a "b"\n')]).decode().splitlines()
    assert [line[11:13] for line in lines if line.startswith("##INFO")] == ["AD", "DP", "F,"]
    assert lines[-2] == "##INFO=<ID=F,Number=A,Type=Float,Description=\"a 'b' \">"


def test_values_for_each_allele_equal_those_of_bcftools(tool):
    records = [("c", 1, "A", "C,G,T", "AF=x,.,z;AD=r,s,t,u;DP=7;F=p,q"), ("c", 2, "A", "C"), ("c", 3, "A", "T", "F=1")]
    text = vcf(records, HEADER)
    reader, variants = read(text)
    found = [info_values(variants, key, number) for key, number in reader.info_numbers().items()]
    split = subprocess.check_output([tool("bcftools"), "norm", "-m-"], input=text.encode())
    table = subprocess.check_output([tool("bcftools"), "query", "-f", "%AF %AD{1} %DP %F\n"], input=split)
    assert [b" ".join(value or b"." for value in row) for row in zip(*found, strict=True)] == table.splitlines()


def test_a_flag_and_a_list_that_does_not_fit():
    _, variants = read(vcf([("c", 1, "A", "C,G", "AF=0.5;DB"), ("c", 1, "A", "C", "XDB;AF=0.5  ")]))
    assert info_values(variants, b"DB", "0") == [b"1", b"1", None]
    assert info_values(variants, b"AF", "A") == [None, None, b"0.5"]


@pytest.mark.parametrize(("limit", "line"), [("BYTES", "##long=" + "x" * 300), ("LINES", "##"), ("LINES", "")])
def test_a_header_has_a_limit(monkeypatch, limit, line):
    monkeypatch.setattr(reader_module, f"MAX_HEADER_{limit}", 1000)
    read(vcf([("c", 1, "A", "C")], f"{line}\n" * 2))
    with pytest.raises(InputError, match=r"f, line \d+: the header is longer than the limit"):
        read(vcf([("c", 1, "A", "C")], f"{line}\n" * 1000))


@pytest.mark.parametrize("alt", ["C", ""])
def test_a_record_has_a_limit_on_its_alts(alt):
    assert len(read(vcf([("c", 1, "A", ",".join([alt] * 10_000))]))[1].pos) == 10_000
    with pytest.raises(InputError, match="line 4: the record has 10,001 ALT alleles, and the limit is 10,000"):
        read(vcf([("c", 1, "A", "C"), ("c", 1, "A", ",".join([alt] * 10_001))]))
