import gzip
import os
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from Bio import SeqIO

from splicesite import InputError
from splicesite.features.alphabet import decode
from splicesite.formats.files import text as text_module
from splicesite.formats.files.output import open_output
from splicesite.reference.reference import open_reference
from tests.helpers import fasta, random_dna, twobit

CONTIGS = {"one": random_dna(np.random.default_rng(0), 150_000, "ACGTacgtN"), "two": "ACGTA" * 24}


def stored(tmp_path, tool, kind, content=None):
    path = tmp_path / ("g.fa.gz" if "bgzip" in kind else "g.fa")
    with open_output(path) as write:
        write((content or fasta(CONTIGS)).encode())
    if "indexed" in kind:
        subprocess.run([tool("samtools"), "faidx", path], check=True)
    return path


@pytest.mark.parametrize("kind", ["plain", "bgzip", "indexed", "indexed bgzip"])
@pytest.mark.parametrize(
    "content",
    [fasta(CONTIGS), fasta(CONTIGS, 10**6), fasta(CONTIGS, 7).replace("\n", "\r\n")],
    ids=["60", "unwrapped", "crlf"],
)
def test_random_access(tmp_path, tool, kind, content):
    random = np.random.default_rng(1)
    with open_reference(stored(tmp_path, tool, kind, content)) as reference:
        for name, text in CONTIGS.items():
            starts = np.append(random.integers(-20, len(text), 40), [0, len(text) - 30])
            padded = "N" * 20 + text.upper() + "N" * 30
            assert list(map(decode, reference.gather(name, starts, 30))) == [
                padded[start + 20 :][:30] for start in starts
            ]


@pytest.mark.parametrize(
    "replacement",
    [
        fasta(CONTIGS, 70),
        fasta(CONTIGS | {"three": "AC"}),
        fasta({"one": CONTIGS["one"]}),
        fasta(CONTIGS).replace(">two", ">owt"),
        fasta(CONTIGS) + "ACGT\n",
    ],
    ids=range(5),
)
def test_a_stale_index_is_refused(tmp_path, tool, replacement):
    path = stored(tmp_path, tool, "indexed")
    path.write_text(replacement)
    with pytest.raises(InputError, match=r"g\.fa\.fai: this index is stale"), open_reference(path):
        pass


def test_bgzip_cut_between_blocks_is_refused(cli, tmp_path, tool):
    path = stored(tmp_path, tool, "bgzip")
    path.write_bytes(path.read_bytes()[:-28])
    assert gzip.decompress(path.read_bytes()).decode() == fasta(CONTIGS)
    assert "cut short" in cli("scan", path).err


@pytest.mark.parametrize("chunk_size", [1, 5, 1 << 20])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">a\nACGT\n\nAC>b\nAC\n", "line 4: '>' is not a base"),
        (">a\nACGT\n>b\nMKLE\n", "line 4: 'L' is not a base"),
        (">a\nAC\n;note\n>a x\nAC\n", "line 4: a second sequence"),
        ("\nACGT\n", "line 2: FASTA must start"),
        (">\nACGT\n", "line 1: a '>' header has no name"),
        ("##fileformat=VCFv4.2\n", "this is a VCF, not FASTA"),
        ("", "no sequence"),
    ],
)
def test_bad_fasta_names_its_line(cli, put, monkeypatch, chunk_size, content, message):
    monkeypatch.setattr(text_module, "CHUNK_SIZE", chunk_size)
    done = cli("scan", put("g.fa", content))
    assert done.code == 1 and message in done.err


def sequences(path):
    with open_reference(path) as reference:
        lengths = reference.genome.lengths
        return {name: decode(reference.fetch(name, 0, length)) for name, length in lengths.items() if length}


@pytest.mark.parametrize(
    "content",
    [
        ">a\nACGT \nGGCC \nTT \n>b\nCA\t\n",
        ">a x\r\nACGT  \r\nGGCC  \r\nTT\r\n\r\n\r\n> b\r\nCA",
        ">a\nAC GT\nGG CC\nTT\n>b\nCA\n",
        ">a\n ACGTG\n GCCTT\n>b\n CA\n",
        ">a\nACGTGGCCTT\n>empty\n>b\nCA\n\n\n",
    ],
    ids=range(5),
)
def test_an_index_that_samtools_has_just_written_is_not_stale(tmp_path, tool, content):
    path = stored(tmp_path, tool, "indexed", content)
    os.utime(path, (0, 0))
    assert sequences(path) == {"a": "ACGTGGCCTT", "b": "CA"}


@pytest.mark.parametrize("lead", [-1, 0, 1])
@pytest.mark.parametrize("content", [">e\n>a\nACGT\n>b\nCA\n", ">a\nACGT\n>e x\n\n>f\n>b\nCA\n"])
def test_an_index_may_leave_out_an_empty_record(tmp_path, tool, content, lead):
    path = stored(tmp_path, tool, "indexed", content)
    os.utime(path, (10, 10))
    os.utime(f"{path}.fai", (10 + lead, 10 + lead))
    assert sequences(path) == {"a": "ACGT", "b": "CA"}
    path.write_text(content.replace(">e", ">e\nA\n>"))
    with pytest.raises(InputError):
        sequences(path)


def test_a_stale_index_is_refused_though_it_is_the_newer_file(tmp_path, tool):
    contigs = {f"c{number:03}": "ACGT" * 5 for number in range(200)}
    path = stored(tmp_path, tool, "indexed", fasta(contigs))
    # Among many contigs, this one is checked only when it is read.
    for name in (">c102", ">c000"):
        path.write_text(fasta(contigs).replace(name, ">gone"))
        os.utime(path, (0, 0))
        with pytest.raises(InputError, match="this index is stale"):
            sequences(path)


def test_a_gzi_that_does_not_fit_is_passed_over(tmp_path, tool):
    path = stored(tmp_path, tool, "indexed bgzip")
    gzi = Path(f"{path}.gzi")
    whole = gzi.read_bytes()
    for content in (whole, b"", whole[:-3], whole[:16] + struct.pack("<Q", 65_000) + whole[24:], b"\1" + bytes(23)):
        gzi.write_bytes(content)
        assert sequences(path) == {name: text.upper() for name, text in CONTIGS.items()}


@pytest.mark.parametrize(("order", "version"), [("<", 0), (">", 0), ("<", 1), (">", 1)])
def test_twobit(put, order, version):
    contigs = {"a": "NNacGTN" + CONTIGS["one"][:900] + "NNN", "b": "ACGTA", "c": "N"}
    path = put("g", twobit(contigs, order, version))
    if not version:  # Biopython, which reads no other, vouches for the writer
        assert {record.id: str(record.seq) for record in SeqIO.parse(path, "twobit")} == contigs
    expected = {name: text.upper() for name, text in contigs.items()}
    assert sequences(path) == sequences(put("g.gz", gzip.compress(path.read_bytes()))) == expected
    with open_reference(path) as reference:
        for start, end in np.sort(np.random.default_rng(0).integers(0, 911, (200, 2))).tolist():
            assert decode(reference.fetch("a", start, end)) == expected["a"][start:end]
    for size in (10, 20, 60, len(path.read_bytes()) - 1):
        with pytest.raises(InputError, match="cut: this 2bit file is cut short"):
            sequences(put("cut", path.read_bytes()[:size]))


@pytest.mark.parametrize("region", [[], ["--region", "chr2:300-2000"]])
def test_scan_reads_twobit_as_fasta(cli, put, toy, region):
    expected = cli("scan", toy.fasta, *region).out
    assert expected.count("\n") > 5
    assert cli("scan", put("g.2bit", twobit(toy.contigs)), *region).out == expected
    assert cli("scan", put("g.gz", gzip.compress(twobit(toy.contigs))), *region).out == expected


@pytest.mark.parametrize("kind", ["plain", "indexed", "indexed bgzip", "2bit"])
def test_threads_share_a_genome(tmp_path, tool, put, kind):
    path = put("g", twobit(CONTIGS)) if kind == "2bit" else stored(tmp_path, tool, kind)
    starts = np.random.default_rng(2).integers(0, 149_000, 1000).tolist()
    with open_reference(path) as reference, ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda start: decode(reference.fetch("one", start, start + 50)), starts))
    assert found == [CONTIGS["one"][start : start + 50].upper() for start in starts]
