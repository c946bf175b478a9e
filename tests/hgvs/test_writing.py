import random

import ferro_hgvs
import numpy as np
import pytest

from splicesite.hgvs.placing import place
from splicesite.hgvs.writing import genomic_name, hgvs_name
from splicesite.hgvs.writing_columns import HgvsColumns
from tests.helpers import fasta, normalised, reverse_complement
from tests.hgvs.toy_reference import CONTIGS, LENGTH, TRANSCRIPTS, annotation, applied, opened, random_edit

BASES = CONTIGS["chr1"]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    with opened(tmp_path_factory.mktemp("names")) as found:
        yield found


def transcript(reference, name):
    return reference.transcripts[reference.transcripts.named(name)[0]]


def respelt(generator, bases, start, end, new):
    """The same allele, with more bases around it, or cut out of the whole sequence from its other end."""
    mutated = applied(bases, start, end, new)
    first, last = max(start - generator.randint(0, 9), 0), min(end + generator.randint(0, 9), len(bases))
    while generator.random() < 0.9 and last - first and bases[last - 1] == mutated[last - 1 + len(new) - end + start]:
        if last + len(new) - end + start == first:
            break
        last -= 1
    return first, last, mutated[first : last + len(new) - end + start]


# The first exon ends CAGG|GTAAGT at c.30, and the second starts CAG|GTC at c.31.
@pytest.mark.parametrize(
    ("start", "end", "alt", "name"),
    [
        (230, 231, "a", "c.30+1G>A"),
        (229, 232, "GGC", "c.30+2T>C"),
        (228, 229, "", "c.30+1del"),
        (228, 228, "G", "c.30+1dup"),
        (231, 235, "", "c.30+3_30+6del"),
        (232, 232, "CC", "c.30+2_30+3insCC"),
        (230, 234, "TTAC", "c.30+1_30+4inv"),
        (230, 232, "CCC", "c.30+1_30+2delinsCCC"),
        (300, 301, "", "c.31del"),
        (230, 231, "G", "c.="),
        (232, 232, "C" * 101, "c.30+2_30+3insN[101]"),
        (230, 300, "A" + BASES[231:299] + "C", "c.[30+1G>A;31-2A>C]"),
    ],
)
def test_known_names_on_both_strands(reference, start, end, alt, name):
    mirrored = LENGTH - end, LENGTH - start, reverse_complement(alt)
    assert hgvs_name(reference, transcript(reference, "NM_000001"), start, end, alt) == name
    assert hgvs_name(reference, transcript(reference, "NM_000003"), *mirrored) == name


def test_a_change_never_jumps_to_the_next_exon(reference):
    assert BASES[378:382] + BASES[458:462] == "ATGTAGTC"  # AT|GT … AG|TC
    assert hgvs_name(reference, transcript(reference, "NM_000001"), 379, 380, "") == "c.109del"
    assert hgvs_name(reference, transcript(reference, "NM_000001"), 380, 380, "T") == "c.109dup"


def test_a_slide_ends_at_unknown_bases_and_at_the_end_of_the_contig(reference):
    assert genomic_name(reference, "un_1-b", 14, 15, "") == "g.18del"
    assert genomic_name(reference, "un_1-b", 0, 0, "A") == "g.4dup"
    assert genomic_name(reference, "un_1-b", 7, 8, "") == "g.8del"


def test_every_spelling_on_either_strand_gets_one_name(reference):
    generator = random.Random(0)
    plus, minus = transcript(reference, "NM_000001"), transcript(reference, "NM_000003")
    for _ in range(1500):
        edit = random_edit(generator, BASES)
        start, end, new = other = respelt(generator, BASES, *edit)
        assert applied(BASES, *edit) == applied(BASES, *other)
        name = hgvs_name(reference, plus, *edit)
        assert hgvs_name(reference, plus, *other) == name
        assert hgvs_name(reference, minus, LENGTH - end, LENGTH - start, reverse_complement(new)) == name
        assert genomic_name(reference, "chr1", *edit) == genomic_name(reference, "chr1", *other)


@pytest.mark.parametrize(("contig", "accession"), [(row[0], row[2]) for row in TRANSCRIPTS] + [("chr2", None)])
def test_a_name_leads_back_to_its_allele_and_to_itself(reference, contig, accession):
    generator, bases = random.Random(1), CONTIGS[contig]

    def name_of(*edit):
        if accession is None:
            return f"{contig}:{genomic_name(reference, contig, *edit)}"
        return f"{accession}:{hgvs_name(reference, transcript(reference, accession), *edit)}"

    for _ in range(300):
        edit = random_edit(generator, bases)
        found = place(name_of(*edit), reference)
        assert (found.status, found.contig) == ("ok", contig), found
        back = found.pos - 1, found.pos - 1 + len(found.ref), found.alt
        assert bases[back[0] : back[1]] == found.ref
        assert applied(bases, *back) == applied(bases, *edit)
        assert name_of(*back) == found.name


def names_as_arrays(reference, rows, edits):
    located = [(reference.transcripts[row].contig, *edit) for row, edit in zip(rows, edits, strict=True)]
    _, valid = normalised(reference, located)
    names = HgvsColumns(reference).names(np.array(rows, int), valid.start, valid.ref, valid.alt, valid.slide)
    return [name.decode() for name in names.listed()]


def test_arrays_get_the_same_names(reference):
    generator, table = random.Random(2), reference.transcripts
    rows = [generator.randrange(len(table)) for _ in range(4000)]
    edits = [random_edit(generator, CONTIGS[table[row].contig]) for row in rows]
    edits = [respelt(generator, CONTIGS[table[row].contig], *edit) for row, edit in zip(rows, edits, strict=True)]
    wanted = [hgvs_name(reference, table[row], *edit) for row, edit in zip(rows, edits, strict=True)]
    assert names_as_arrays(reference, rows, edits) == wanted
    assert names_as_arrays(reference, [], []) == []


@pytest.mark.parametrize("row", range(len(TRANSCRIPTS)))
def test_an_snv_at_every_base(reference, row):
    named = reference.transcripts[row]
    edits = [(at, at + 1, "CGTA"["ACGT".index(base)]) for at, base in enumerate(CONTIGS[named.contig])]
    assert names_as_arrays(reference, [row] * LENGTH, edits) == [hgvs_name(reference, named, *edit) for edit in edits]


@pytest.fixture
def ferro(put, tmp_path):
    """On the plus strand only: version 1.0.0 joins the exons of the minus strand in the wrong order."""
    genes = put("genes.gtf", "".join(line for line in annotation().splitlines(True) if line.startswith("chr1")))
    paths = [str(path) for path in (genes, put("genome.fa", fasta(CONTIGS)), tmp_path / "transcripts.json")]
    ferro_hgvs.convert_gff(ferro_hgvs.ConvertGffConfig(*paths, validate_fasta=False, emit_genomic_sequences=True))
    return ferro_hgvs.Normalizer(paths[2])


@pytest.mark.parametrize("accession", ["NM_000001.2", "NR_000002.1"])
def test_another_library_agrees(reference, ferro, accession):
    """It keeps our name, or prefers a repeat's, which we must read as the same allele. It would split a delins."""
    generator, chosen = random.Random(4), transcript(reference, accession)
    edits = [random_edit(generator, CONTIGS[chosen.contig], margin=160) for _ in range(600)]
    names = [f"{accession}:{hgvs_name(reference, chosen, *edit)}" for edit in edits]
    pairs = [(name, ferro.normalize(name)) for name in names if "delins" not in name and "[" not in name]
    repeats = [(ours, theirs) for ours, theirs in pairs if theirs.endswith("]")]
    assert len(pairs) > 400 and 10 < len(repeats) < 80
    assert [pair for pair in pairs if pair[0] != pair[1] and pair not in repeats] == []
    assert [pair for pair in repeats if place(pair[0], reference)[1:] != place(pair[1], reference)[1:]] == []
