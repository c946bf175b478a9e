import io
import re

import numpy as np
import pytest
from Bio import SeqIO

from splicesite.formats.files import text as text_module
from splicesite.formats.files.text import open_source
from splicesite.formats.genome import twobit as twobit_module
from splicesite.formats.genome.fasta import read_fasta
from tests.helpers import fasta, random_dna, twobit


def packed(path):
    stream = io.BytesIO()
    with open_source(path) as source:
        twobit_module.write_twobit(read_fasta(source, twobit_module.TWOBIT_CODES), stream, path.parent, source.name)
    return stream.getvalue()


@pytest.mark.parametrize("chunk_size", [1, 7, 1 << 20])
def test_biopython_reads_it_back(put, monkeypatch, chunk_size):
    monkeypatch.setattr(text_module, "CHUNK_SIZE", chunk_size)
    random = np.random.default_rng(chunk_size)
    contigs = {f"c{size}": random_dna(random, size, "ACGTacgtNNNnRy") for size in (1, 2, 3, 4, 5, 300)}
    contigs |= {"empty": "", "gap": "N" * 50}
    expected = {name: re.sub("[RY]", "N", text.upper()) for name, text in contigs.items()}
    written = packed(put("g.fa", fasta(contigs)))
    with open(put("g.2bit", written), "rb") as stream:
        assert {record.id: str(record.seq) for record in SeqIO.parse(stream, "twobit")} == expected
    assert written == twobit(expected)


def test_a_large_genome_gets_long_offsets(put, monkeypatch):
    monkeypatch.setattr(twobit_module, "_LIMIT_OF_32_BITS", 60)
    contigs = {"a": "ACGTN" * 9, "b": "GATTACA"}
    assert packed(put("g.fa", fasta(contigs))) == twobit(contigs, version=1)
