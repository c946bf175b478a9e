"""Every printed sentence is true of the genome, by a checker that shares no code with the writer."""

import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.sentences.allele import Allele
from benchmarks.sentences.genes import read_transcripts
from benchmarks.sentences.reading import check_answer, split_answers
from benchmarks.sentences.sample import draw_alleles
from tests.variants.made_up import made_up


@pytest.fixture(scope="module")
def made_up_files(tmp_path_factory):
    folder, (genome, genes, *_) = tmp_path_factory.mktemp("sentences"), made_up()
    (folder / "genome.fa").write_text(genome)
    (folder / "genes.gtf").write_text(genes)
    return folder / "genome.fa", folder / "genes.gtf"


@pytest.fixture(scope="module")
def real_files(shared):
    return shared / "genes/genes.fa.gz", shared / "genes/genes.gtf.gz"


@pytest.fixture(scope="module")
def real_transcripts(real_files):
    return read_transcripts(*real_files)


def answers_for(cli, alleles, files):
    run = cli("variant", *(allele.name for allele in alleles), "--genome", files[0], "--annotation", files[1])
    assert run.code == 0, run.err
    return split_answers(run.out)


def assert_all_true(alleles, answers):
    readings = [check_answer(*pair) for pair in zip(alleles, answers, strict=True)]
    assert [(reading.allele.name, *fault) for reading in readings for fault in reading.faults] == []
    assert {reading.call for reading in readings} >= {"likely", "uncertain", "unlikely"}
    assert sum(reading.n_claims for reading in readings) > 50 * len(alleles)


def test_all_that_is_said_of_made_up_variants_is_true(cli, made_up_files):
    alleles = draw_alleles(read_transcripts(*made_up_files), 150, seed=0)
    assert_all_true(alleles, answers_for(cli, alleles, made_up_files))


def named(transcripts, name, first, last, bases):
    """With `last` before `first`, the bases are put in between them."""
    transcript = next(one for one in transcripts if one.id == name)
    return Allele(transcript, transcript.place(first), transcript.place(last) + 1, bases)


# Each once had a false sentence. The last item is what is true.
MENDED = [
    ("NM_000249.4", "790+1", "790+1", "A", "abolishes the donor of exon 9"),
    ("NM_000256.3", "1224-52", "1224-52", "A", "lies in intron 13, 52 bases before exon 14"),
    ("NM_032667.6", "294+1", "294+1", "", "shifts the donor of exon 3"),
    ("NM_005877.6", "2281-1", "2281-1", "", "The new acceptor at c.2281 scores"),
    ("NM_000249.4", "117-2", "117-3", "AG", "a new start of exon 2 in the inserted bases"),
    ("NM_000249.4", "790+1", "790", "TTT", "reaches an end of exon 9"),
    ("NM_000249.4", "678-50", "790+60", "", "The likeliest result is loss of exon 9"),
    ("NM_000249.4", "678-50", "790", "", "deletes exon 9"),
    ("NM_000249.4", "-60", "116+60", "", "so the product can't be foreseen: r.0?, p.0?."),
    ("NM_017617.5", "3516", "3902-3", "", "fusion of exons 22 and 24"),
    ("NM_001354275.2", "607-22", "607-23", "TTT", "changes the distance from the branch point"),
    ("NM_001385568.1", "-201-8", "-170", "", "strengthens a cryptic acceptor at c.-169"),
    ("NM_032638.5", "871+6", "871+9", "", "the likeliest result is a new end of exon 3"),
    ("NM_001354244.2", "609", "726", "", "fusion of exons 8 and 9"),
    ("NM_001302678.2", "-353", "*1166", "", "with a protein that can't be foreseen"),
    ("NM_001190458.2", "5999", "5998", "AGGGCAGCT", "which leaves the protein as it was"),
]


def test_all_that_is_said_of_real_variants_is_true(cli, real_files, real_transcripts):
    mended = [named(real_transcripts, *case[:4]) for case in MENDED]
    alleles = mended + draw_alleles(real_transcripts, 200, seed=1)
    answers = answers_for(cli, alleles, real_files)
    assert_all_true(alleles, answers)
    for case, answer in zip(MENDED, answers, strict=False):
        assert case[-1] in " ".join(answer.split())


# An answer of an earlier run, so that the planted faults don't depend on the model.
ANSWER = """BRCA2 NM_000059.4:c.8488-2A>C abolishes the acceptor of exon 20, and is likely to alter splicing \
(probability 0.99). The likeliest result is skipping of exon 20, r.(8488_8632del), which shifts the frame, \
p.(Trp2830LysfsTer13). Nonsense-mediated decay is expected. This is a prediction by splicesite 1.0, not an RNA result.

LRG_293:60475 A>C lies in intron 19, 2 bases before exon 20 of 27 (c.8488 to c.8632).

If splicing is altered
  - Skipping of exon 20 (share 0.84). The mRNA loses 145 bases.
  - A new start of exon 20 at c.8488-85 (share 0.11). The mRNA gains 85 bases, which brings in a stop codon.
    Nonsense-mediated decay is expected. r.(8487_8488ins[8488-85_8488-3;cg]) p.(Gln2829_Trp2830insMetTer)

Sites
  - The cryptic acceptor at c.8488-86 scores −2.0 bits (percentile 4), with or without the variant.
  - The acceptor of exon 20 at c.8488-1 falls from −0.1 bits (percentile 8) to −10.7 bits (percentile 0).

ACMG/AMP codes (not a classification)
  - PVS1: needs review, very strong. Branch: GT–AG site, with nonsense-mediated decay. Sites within 20 bases that \
would keep the frame: one that loses 12 bases (−4.1 bits) and one that loses 9 bases (−5.0 bits). Left to confirm: \
that loss of function causes the disease and that the exon is in the relevant transcripts.
"""
DECAY = "Nonsense-mediated decay is expected. This"
PLANTED = [
    ("c.8488-2A>C", "c.8488-2A>T", "the name is the variant's"),
    ("abolishes the acceptor", "abolishes the donor", "the GT or AG is lost"),
    ("probability 0.99", "probability 0.49", "the call is the probability's"),
    ("is likely to", "is unlikely to", "there are outcomes, unless it is unlikely"),
    ("kipping of exon 20", "kipping of exon 21", "the reason leads to the result"),
    ("8488_8632del", "8488_8631del", "the r. name"),
    ("fsTer13", "fsTer14", "the p. name"),
    ("insMetTer", "insValTer", "the p. name"),
    ("8488-3;cg", "8488-3;ag", "the r. name"),
    ("shifts the frame", "removes 48 amino acids in frame", "the change in frame"),
    (DECAY, "It should escape nonsense-mediated decay. This", "it has a new stop, and escapes decay"),
    (DECAY, "This", "decay is told"),
    (DECAY, "Nonsense-mediated decay is expected. " * 10 + "This", "the paragraph has at most 80 words"),
    ("60475", "60476", "the coordinates have those bases"),
    ("intron 19", "intron 20", "it lies in that intron"),
    ("2 bases before", "3 bases before", "the distance"),
    ("2 bases before", "2 bases after", "the side"),
    ("of 27", "of 28", "the count of exons"),
    ("loses 145", "loses 144", "the length"),
    ("at c.8488-85", "at c.8488-84", "a GT or AG other than the usual one is there"),
    ("The cryptic acceptor", "The new acceptor", "it is new, or was there"),
    ("falls from", "rises from", "the figures move that way"),
    ("one that loses 12 bases (−4.1 bits) and ", "", "the rescue sites, all of them"),
    ("very strong", "strong", "the strength is the tree's"),
    ("  - PVS1", "  - BP7: met, supporting. It needs BP4 first.\n  - PVS1", "the reason fits BP7 and its status"),
    ("145 bases.", "145 bases. It is harmless.", "the sentence is of a known kind"),
    ("Sites\n", "Advice\n", "the sentence is of a known kind"),
]


@pytest.mark.parametrize(("true", "false", "claim"), PLANTED)
def test_a_planted_fault_is_caught(real_transcripts, true, false, claim):
    allele = named(real_transcripts, "NM_000059.4", "8488-2", "8488-2", "C")
    assert check_answer(allele, ANSWER).faults == []
    assert claim in [found for found, _ in check_answer(allele, ANSWER.replace(true, false)).faults]


def test_the_checker_loads_nothing_of_the_product():
    script = "import sys, benchmarks.sentences.__main__; sys.exit('splicesite' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2]).returncode == 0
