import csv
import gzip
import random
import subprocess

import pytest

from splicesite.hgvs.names import WrittenAlleles, read_name
from splicesite.hgvs.placing import place, place_alleles
from splicesite.hgvs.writing import genomic_name, hgvs_name
from splicesite.reference.reference import open_reference
from tests.helpers import vcf
from tests.hgvs.toy_reference import CONTIGS, annotation, applied, opened, random_edit

# The first exon ends CAGG|GTAAGTC at c.30, which is chr1:230.
BASES = CONTIGS["chr1"]
PLUS_ONE = ("chr1", 231, "G", "A")


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    with opened(tmp_path_factory.mktemp("placing")) as found:
        yield found


@pytest.mark.parametrize(
    "name",
    [
        "NM_000001.2:c.30+1G>A",
        "NM_000001:c.30+1G>A",
        "NM_000001.2(PLUS):c.30+1G>A",
        "PLUS(NM_000001.2):c.30+1G>A",
        "NC_000001.11(NM_000001.2):c.30+1G>A",
        "NM_000001.2(PLUS):c.30+1G>A (p.Gly11=)",
        "NM_000001.2:c.30+1G>A, p.(?)",
        "PLUS:NM_000001:exon1:c.30+1G>A",
        "PLUS:c.30+1G>A",
        "PLUS c.30+1G>A",
        "PLUS (c.30+1G>A)",
        "  nm_000001.2 : C. 30 + 1 g > a.\n",
        "plus\u00a0c.31\u221271G\u2192A\u200b",
        "PLUS：c.30+1G&gt;A",
        "PLUS:c.[30+1G>A]",
        "PLUS:c.30+1delGinsA",
        "PLUS:c.30_30+1GG>GA",
        "NR_000002.1:n.80+1G>A",
        "NM_000001.2:n.80+1G>A",
        "chr1:g.231G>A",
        "NC_000001.11:g.231G>A",
        "chr1(GRCh38):g.231G>A",
        "chr1-231-G-A",
        "1:231:g:a",
        "chr1_231_G_A",
        "chr1 231 G A",
        "chr1\t231\t231\tG\tA",
        "Chr1:231G>A",
        "chr1:231 G/A",
        "chr1:231-231 G->A",
        "chr1–231–G–A",
        "chr1,231,G,A",
        "chr1-229-GGGT-GGAT",
        "NC_000001.11:231:GT:AT",
        "NC_000001.11:230:GT:AT",
    ],
)
def test_spellings(reference, name):
    found = place(name, reference)
    assert (found.name, found[1:5], found.status, found.message) == (name, PLUS_ONE, "ok", "")


@pytest.mark.parametrize(
    ("name", "allele"),
    [
        ("MINUS:c.30+1G>A", ("chr2", 670, "C", "T")),
        ("PLUS:c.30+1del", ("chr1", 228, "AG", "A")),
        ("PLUS:c.30+1delG", ("chr1", 228, "AG", "A")),
        ("PLUS:c.30+2delTA", ("chr1", 231, "GTA", "G")),
        ("PLUS:c.30+2_30+3del2", ("chr1", 231, "GTA", "G")),
        ("PLUS:C.30+2DUPT", ("chr1", 231, "G", "GT")),
        ("PLUS:c.30+2_30+3insC[3]", ("chr1", 232, "T", "TCCC")),
        ("PLUS:c.30+1_30+4inv", ("chr1", 231, "GTAA", "TTAC")),
        ("PLUS:c.29G[5]", ("chr1", 228, "A", "AGG")),
        ("PLUS:c.29G[3]T[2]", ("chr1", 231, "G", "GT")),
        ("PLUS:NM_000001:exon1:c.G30C:p.G10G", ("chr1", 230, "G", "C")),
        ("PLUS:c.[30+5G>C;30+1G>A]", ("chr1", 231, "GTAAG", "ATAAC")),
        ("MINUS:c.[30+1G>A; 30+5G>C]", ("chr2", 666, "CTTAC", "GTTAT")),
        ("chr1:232:T:-", ("chr1", 231, "GT", "G")),
        ("un_1-b_5_C_T", ("un_1-b", 5, "C", "T")),
        ("un_1-b:g.3del", ("un_1-b", 1, "AA", "A")),
        ("un_1-b:g.4dup", ("un_1-b", 1, "A", "AA")),
    ],
)
def test_alleles(reference, name, allele):
    assert place(name, reference)[1:5] == allele


@pytest.mark.parametrize(
    ("name", "status", "cause"),
    [
        ("", "unreadable_name", "No variant"),
        ("hello", "unreadable_name", "'hello'"),
        ("PLUS:c.30+1G", "unreadable_name", "not an HGVS change"),
        ("PLUS:c.30+1", "unreadable_name", "not an HGVS change"),
        ("PLUS:c.2 9del", "unreadable_name", "space"),
        ("PLUS:c.9_5del", "unreadable_name", "backwards"),
        ("PLUS:c.30+1G>A PLUS:c.30+2T>C", "unreadable_name", "several"),
        ("PLUS:c.30+1G>A (p.?); c.5del", "unreadable_name", "several"),
        ("chr1:g.231-233del", "unreadable_name", "join a range with _"),
        ("PLUS:c.30+1C>A", "ref_mismatch", "has 'G' at c.30+1, not 'C'"),
        ("MINUS:c.30+1delC", "ref_mismatch", "has 'G'"),
        ("PLUS:c.30+1dupA", "ref_mismatch", "has 'G'"),
        ("PLUS:c.30G[5]", "ref_mismatch", "repeat"),
        ("chr1-231-C-A", "ref_mismatch", "has 'G' at chr1:231"),
        ("PLUS:c.5_7del2", "length_mismatch", "covers 3"),
        ("PLUS:c.30_31delGG", "length_mismatch", "covers 73"),
        ("PLUS:c.29+1G>A", "exon_mismatch", "exon 1 ends at c.30"),
        ("PLUS:c.153del", "outside_transcript", "ends at c.152"),
        ("PLUS:c.0del", "outside_transcript", "starts at 1"),
        ("PLUS:c.-900del", "outside_contig", "1 to 900"),
        ("chr1-0-G-A", "outside_contig", "1 to 900"),
        ("chr1:1,231,000 G>A", "outside_contig", "1 to 900"),
        ("chr9-231-G-A", "unknown_contig", "'chr9'"),
        ("m.3243A>G", "unknown_contig", "'chrM'"),
        ("g.231G>A", "unknown_contig", "No chromosome"),
        ("NM_000009.1(PLUS):c.30+1G>A", "unknown_transcript", "NM_000009.1"),
        ("OTHER:c.30+1G>A", "unknown_transcript", "OTHER"),
        ("c.30+1G>A", "no_transcript", "no transcript"),
        ("NM_000001.2(MINUS):c.30+1G>A", "gene_mismatch", "MINUS"),
        ("NR_000002.1:c.30+1G>A", "no_coding_sequence", "n. name"),
        ("PLUS:c.30_31insA", "ambiguous_name", "neighbouring"),
        ("PLUS:c.30insA", "ambiguous_name", "neighbouring"),
        ("PLUS:c.[5_9del;7del]", "ambiguous_name", "overlap"),
        ("chr1:231:-:A", "ambiguous_name", "which side"),
        ("NC_000001.11:230:G:A", "ambiguous_name", "SPDI"),
        ("PLUS:c.[5del];[9del]", "unsupported_name", "one chromosome"),
        ("PLUS:c.5del(;)9del", "unsupported_name", "one chromosome"),
        ("PLUS:c.(30+1_31-1)_(109+1_110-1)dup", "unsupported_name", "exact position"),
        ("PLUS:c.31-?_109+?dup", "unsupported_name", "exact position"),
        ("PLUS:c.5_6ins12", "unsupported_name", "spell out"),
        ("PLUS:c.5_6insA[999999999]", "unsupported_name", "more than"),
        ("PLUS p.Val600Glu", "unsupported_name", "protein"),
        ("PLUS:r.31_109del", "unsupported_name", "RNA"),
        ("PLUS IVS1+1G>A", "unsupported_name", "IVS"),
        ("rs123", "unsupported_name", "dbSNP"),
        ("PLUS:c.30+1G>G", "no_change", "same"),
        ("PLUS:c.30=", "no_change", "nothing"),
        ("un_1-b:g.1_18del", "too_long", "whole contig"),
        ("PLUS:c.[" + "5del;" * 30 + "]", "too_long", "20 changes"),
        pytest.param("A" * 30_000, "too_long", "characters", id="long"),
    ],
)
def test_statuses(reference, name, status, cause):
    found = place(name, reference)
    assert (found[1:5], found.status) == ((None,) * 4, status)
    assert cause in found.message and "; " in found.message and found.message.endswith(".")


@pytest.mark.parametrize(
    ("name", "used", "warning"),
    [
        ("NM_000001.2:c.5del", "NM_000001.2", "not whole codons"),
        ("NM_000001:c.5del", "NM_000001.2", "not whole codons"),
        ("NM_000001.1:c.5del", "NM_000001.2", "has NM_000001.2, not version 1"),
        ("NM_000001.1:c.30+1C>A", "NM_000001.2", "has NM_000001.2, not version 1"),
        ("NM_000001.2(OLDNAME):c.5del", "NM_000001.2", "'OLDNAME' is not in the annotation"),
        ("MINUS:c.5del", "NM_000003.2", "has 2 transcripts"),
        ("NM_000001.2:n.5del", "NM_000001.2", "check that c. was not meant"),
    ],
)
def test_the_transcript_and_its_warnings(reference, name, used, warning):
    found = place(name, reference)
    assert reference.transcripts[found.transcript].id == used
    assert warning in found.warning and bool(warning) == bool(found.warning)


@pytest.mark.parametrize(
    ("typed", "cause", "meant"),
    [
        ("PULS:c.30+1G>A", "nearly that symbol", "PLUS:c.30+1G>A"),
        ("minu c.30+1G>A", "nearly that symbol", "MINUS c.30+1G>A"),
        ("12. PLUS:c.30+1G>A", "number or bullet", "PLUS:c.30+1G>A"),
        ("• chr1-231-G-A", "number or bullet", "chr1-231-G-A"),
        ("2) chr1:g.231G>A", "number or bullet", "chr1:g.231G>A"),
        ("PL US:c.30+1G>A", "space", "PLUS:c.30+1G>A"),
        ("NM 000001.2:c.30+1G>A", "space", "NM_000001.2:c.30+1G>A"),
        ("PLUS:c.30 1G>A", "+, - or _", "PLUS:c.30+1G>A"),
        ("MINUS:c.31 2A>G", "+, - or _", "MINUS:c.31-2A>G"),
        ("PLUS:c.5-9del", "range", "PLUS:c.5_9del"),
        ("PLUS:c30+1G>A", "full stop", "PLUS:c.30+1G>A"),
        ("PLUS IVS1+1G>A", "introns from 1", "NM_000001.2:c.30+1G>A"),
        ("MINUS:c.IVS1-2A>G", "introns from 1", "NM_000003.2:c.31-2A>G"),
        ("NR_000002.1 (IVS2+1G>A)", "introns from 1", "NR_000002.1:n.159+1G>A"),
    ],
)
def test_a_typo_is_refused_with_its_likely_cause(reference, typed, cause, meant):
    found = place(typed, reference)
    assert found.pos is None and cause in found.message and found.message.endswith(f"Perhaps {meant!r} was meant.")


@pytest.mark.parametrize("typed", ["PULS:c.30+1C>A", "PLUS IVS4+1G>A", "PLUS IVS0-2A>G", "PLUS:c.30->A"])
def test_no_name_is_suggested_that_does_not_fit(reference, typed):
    found = place(typed, reference)
    assert found.pos is None and "Perhaps" not in found.message


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("PLUS:c.30+1G>A NA", "'A NA' was read as one run"),
        ("PLUS:c.31–40del", "read as a minus"),
        ("PLUS:c.0,030del", "read as one number"),
        ("PLUS:c.30+1G>A (p.Gly11=); 31del", "passed over"),
        ("PLUS:c.31–2del (p.(Gly11_Ala12del))", ""),
        ("PLUS:c.30+1 del G ins A, p.(Gly11fs*3)", ""),
    ],
)
def test_a_repair_that_could_mean_something_else_has_a_note(reference, name, note):
    found = place(name, reference)
    added = found.warning.replace(place("PLUS:c.5del", reference).warning, "")
    assert found.status == "ok" and note in added and bool(note) == bool(added)


def test_an_isoform_is_not_a_version(tmp_path):
    with opened(tmp_path, annotation().replace("NM_000001.2", "AT1G01.2")) as reference:
        assert place("AT1G01.2:c.30+1G>A", reference)[1:5] == PLUS_ONE
        assert place("AT1G01.1:c.30+1G>A", reference).status == "unknown_transcript"


def test_two_genes_with_one_symbol(tmp_path):
    with opened(tmp_path, annotation().replace('gene_name "MINUS"', 'gene_name "PLUS"')) as reference:
        assert place("PLUS:c.30+1G>A", reference).status == "ambiguous_name"
        assert place("NM_000001.2(PLUS):c.30+1G>A", reference)[1:5] == PLUS_ONE


def test_a_name_on_another_assembly(tmp_path):
    with opened(tmp_path) as reference:
        reference.genome.lengths["chr1"] = 248_956_422
        names = ["NC_000001.11:g.231del", "NC_000001.10:g.231del", "nc_000001.10-231-G-A", "chr1(hg19):g.231del"]
        assert [place(name, reference).status for name in names] == ["ok", *["other_assembly"] * 3]
        assert place("NC_000001.10(NM_000001.2):c.30+1G>A", reference)[1:5] == PLUS_ONE


def test_without_an_annotation(put):
    with open_reference(put("g.fa", ">MT\n" + "ACGT" * 300)) as reference:
        assert place("m.1,001A>G", reference)[1:5] == place("chrM:1,001 A>G", reference)[1:5] == ("MT", 1001, "A", "G")
        assert place("PLUS:c.5del", reference).status == "no_annotation"


@pytest.mark.parametrize(("pos", "end"), [("232", "233"), ("232", "232"), ("233", "232"), ("232.0", "")])
def test_an_insertion_as_maf_annovar_and_vep_write_it(reference, pos, end):
    assert place_alleles(WrittenAlleles("1", pos, "-", "cc", end), reference)[1:5] == ("chr1", 232, "T", "TCC")


@pytest.mark.parametrize(
    ("cells", "status"),
    [
        (("230", "G", "A", "231"), "length_mismatch"),
        (("2.31E+02", "G", "A"), "unreadable_name"),
        (("0.231", "G", "A"), "unreadable_name"),
        (("231", "G", ""), "unreadable_name"),
        (("231", "G", "<DEL>"), "unsupported_name"),
    ],
)
def test_bad_cells(reference, cells, status):
    assert place_alleles(WrittenAlleles("chr1", *cells), reference).status == status


def test_no_text_raises_or_logs(reference, caplog, capsys):
    generator = random.Random(0)
    seeds = ["NM_000001.2(PLUS):c.[-3_5delinsAC;30+1G>A] (p.?)", "MINUS c.29G[5]", "chr1:231-231 G>A", "1:g.5_6insT"]
    splinters = [*"-+*_>=?;:()[]., 09AcgnRu²٣ſİ\0\ud800", "", "del", "ins", "dup", "inv", "con", "pter", "9" * 5000]
    statuses = set()
    for _ in range(700):
        name = generator.choice(seeds)
        for _ in range(generator.randint(1, 2)):
            at = generator.randrange(len(name) + 1)
            name = name[:at] + generator.choice(splinters) + name[at + generator.choice([0, 1, 3]) :]
        found = place(name, reference)
        statuses.add(found.status)
        assert (found.status == "ok") == (found.pos is not None) == (not found.message)
        assert len(found.message.encode()) < 400
    assert len(statuses) > 8 and not caplog.records and capsys.readouterr() == ("", "")


def test_alleles_are_left_aligned_as_by_bcftools(reference, tool, put):
    generator = random.Random(5)
    edits = [random_edit(generator, BASES, margin=1) for _ in range(300)]
    records = [("chr1", start, BASES[start - 1 : end], BASES[start - 1] + new) for start, end, new in edits]
    text = vcf(records).replace("#CHROM", "##contig=<ID=chr1>\n#CHROM")
    command = [tool("bcftools"), "norm", "-f", put("g.fa", f">chr1\n{BASES}\n"), put("v.vcf", text)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    theirs = [(int(row[1]), row[3], row[4]) for row in map(str.split, lines) if row[0] == "chr1"]
    ours = [place(f"chr1:{genomic_name(reference, 'chr1', *edit)}", reference)[2:5] for edit in edits]
    assert sorted(ours) == sorted(theirs)


def test_far_changes_in_cis_keep_their_name(reference):
    found = place("MINUS:c.[30+4_30+7del;109dup]", reference)
    edit = found.pos - 1, found.pos - 1 + len(found.ref), found.alt
    assert len(applied(BASES, *edit)) == len(BASES) - 3
    assert hgvs_name(reference, reference.transcripts[found.transcript], *edit) == "c.[30+4_30+7del;109dup]"


def test_the_names_of_the_clinical_set(shared):
    """The source gives six names of LMNA with the bases of the wrong strand."""
    with gzip.open(shared / "variants/test.tsv.gz", "rt") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    with open_reference(shared / "genes/genes.fa.gz", shared / "genes/genes.gtf.gz") as reference:
        found = [place(row["hgvs"], reference) for row in rows]
    wanted = [(row["chrom"], int(row["pos"]), row["ref"], row["alt"]) for row in rows]
    missed = [
        (placed_name.name[:9], placed_name.status)
        for placed_name, allele in zip(found, wanted, strict=True)
        if placed_name[1:5] != allele
    ]
    assert len(rows) == 1066
    assert sorted(missed) == [("NM_170707", status) for status in ["exon_mismatch", "ok", *["ref_mismatch"] * 4]]


@pytest.mark.parametrize("name", ["scaffold_1-101-G-A", "scaffold_1 101 G A", "scaffold_1_101_G_A"])
def test_a_number_that_ends_a_contigs_name_is_no_position(name):
    assert read_name(name) == ("scaffold_1", "101", "G", "A", "")
