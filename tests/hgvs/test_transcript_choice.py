"""Which transcript a name is read on, and what is said of it, in annotations written as the databases write them."""

from contextlib import contextmanager
from urllib.parse import unquote

import pytest

import splicesite
from splicesite.hgvs.placing import place
from splicesite.reference.reference import open_reference
from splicesite.support.errors import InputError
from splicesite.variants.prediction.chosen_transcripts import choose_transcripts
from tests.helpers import fasta, reverse_complement
from tests.hgvs.toy_reference import CONTIGS, LENGTH

BASES = CONTIGS["chr1"]
EXONS, CDS = [(150, 230), (301, 380), (560, 750)], (200, 601)
GENOME = dict.fromkeys(["chr6_ssto_hap7", "chrY", "chr6", "chrX"], BASES) | {"chr2": reverse_complement(BASES)}


def gtf(name, contig="chr6", exons=EXONS, cds=CDS, gene="G", gene_id=None, more=""):
    rows = [("exon", *exon) for exon in exons]
    rows += [("CDS", max(start, cds[0]), min(end, cds[1])) for start, end in exons if start < cds[1] and cds[0] < end]
    keys = f'gene_id "{gene_id or gene}"; transcript_id "{name}"; gene "{gene}"; {more}'
    return "".join(f"{contig}\tt\t{kind}\t{start + 1}\t{end}\t.\t+\t0\t{keys}\n" for kind, start, end in rows)


@pytest.fixture
def files(tmp_path):
    def write(genes):
        (tmp_path / "genome.fa").write_text(fasta(GENOME))
        (tmp_path / "genes").write_text(genes)
        return {"genome": tmp_path / "genome.fa", "annotation": tmp_path / "genes"}

    return write


@pytest.fixture
def opened(files):
    @contextmanager
    def opening(genes):
        with open_reference(**files(genes)) as reference:
            yield reference

    return opening


@pytest.fixture
def placed(opened):
    def placing(genes, name):
        with opened(genes) as reference:
            return place(name, reference)

    return placing


@pytest.mark.parametrize("name", ["NM_000001.9", "NM_000001", "NM_000001.9_2", "G"])
@pytest.mark.parametrize("ending", ["_2", "_dup1", ""])
def test_the_chromosome_comes_before_a_haplotype(placed, name, ending):
    found = placed(gtf("NM_000001.9", "chr6_ssto_hap7") + gtf(f"NM_000001.9{ending}"), f"{name}:c.30+1G>A")
    assert (found.contig, found.pos) == ("chr6", 231)
    assert "in 2 places" in found.warning and "version" not in found.warning


def test_both_copies_are_chosen_by_their_accession(files):
    genes = gtf("NM_000001.9", "chr6_ssto_hap7") + gtf("NM_000001.9_2")
    [row] = splicesite.predict(["chr6-231-G-A"], **files(genes), transcripts="NM_000001.9")
    assert (row.transcript, row.hgvs_c) == ("NM_000001.9", "c.30+1G>A")


@pytest.mark.parametrize("on_y", ["ENST00000000001.5_PAR_Y", "ENST00000000002.1"])
def test_x_comes_before_y(placed, on_y):
    assert placed(gtf(on_y, "chrY", gene_id="Y") + gtf("ENST00000000001.5", "chrX"), "G:c.30+1G>A").contig == "chrX"


def test_a_patch_that_the_genome_lacks_is_named(opened):
    patch, mane = "chr22_KQ759762v2_fix", 'tag "MANE Select";'
    genes = gtf("NM_000001.1") + gtf("NM_000002.1", patch, more=mane) + gtf("NM_000003.1", patch, gene="H")
    with opened(genes) as reference:
        for name in ("NM_000002.1", "H"):
            assert f"lies on '{patch}', which the genome lacks; get" in place(f"{name}:c.1del", reference).message
            with pytest.raises(InputError, match=patch):
                choose_transcripts(reference.transcripts, name)
        assert f"MANE transcript 'NM_000002.1' lies on '{patch}'" in place("G:c.1del", reference).warning


def test_the_version_is_the_transcripts_own(placed):
    genes = gtf("NM_000001.7", more='mane_refseq "NM_000001.8";')
    assert placed(genes, "NM_000001.7:c.30+1G>A").warning == ""
    assert "not version 8" in placed(genes, "NM_000001.8:c.30+1G>A").warning


@pytest.mark.parametrize("mane", ["NM_007294.4", "NM_007294.3", "NM_007294", "ENST00000357654.3"])
def test_mane_is_known_without_tags(opened, mane):
    longer = {"name": "NM_007300.4", "cds": (197, 601)}
    with opened(gtf(**longer) + gtf(mane)) as reference:
        assert reference.transcripts[place("G:c.30+1G>A", reference).transcript].id == mane
    with opened(gtf(**longer, more='tag "MANE_Select";') + gtf(mane)) as reference:
        assert reference.transcripts.is_default.tolist() == [True, False]


def test_a_mane_twin_stands_in_at_manes_version_only(placed):
    found = placed(gtf("ENST00000357654.9"), "NM_007294.4:c.30+1G>A")
    assert found.pos == 231 and "MANE twin" in found.warning
    found = placed(gtf("ENST00000357654.3"), "NM_007294.4:c.30+1G>A")
    assert found.status == "unknown_transcript" and "ENST00000357654.3" in found.message


def test_a_failing_name_says_where_it_fits(placed):
    genes = gtf("NM_000001.1", more='tag "MANE_Select";') + gtf("NM_000002.1", cds=(197, 601))
    found = placed(genes, "G:c.33+1G>A")
    assert found.status == "exon_mismatch" and "fits 'NM_000002.1', which is loaded" in found.message
    assert "fits" not in placed(genes, "G:c.34+1G>A").message


def test_old_symbols(opened):
    def gene(symbol, contig, synonyms):
        keys = f'gene_id "{symbol}"; transcript_id ""; ' + "".join(f'gene_synonym "{one}"; ' for one in synonyms)
        return f"{contig}\tt\tgene\t151\t750\t.\t+\t.\t{keys}\n" + gtf(f"T{symbol}", contig, gene=symbol)

    with opened(gene("G", "chr6", ["OLD", "BOTH", "H"]) + gene("H", "chrX", ["BOTH"])) as reference:
        found = {name: place(f"{name}:c.30+1G>A", reference) for name in ("old", "BOTH", "H", "TG(H)", "TG(OLD)")}
        assert choose_transcripts(reference.transcripts, "OLD").tolist() == [found["old"].transcript]
    assert [one.contig for one in found.values()] == ["chr6", None, "chrX", "chr6", "chr6"]
    assert "synonym of 'G'" in found["old"].warning and found["BOTH"].status == "ambiguous_name"


def ncbi_gff(strand, gap, last=82, note="1 non-frameshifting indel"):
    def row(kind, start, end, keys):
        contig, start, end = ("chr6", start, end) if strand == "+" else ("chr2", LENGTH - end, LENGTH - start)
        return f"{contig}\tRefSeq\t{kind}\t{start + 1}\t{end}\t.\t{strand}\t0\t{keys}\n"

    said = f"Note=The RefSeq transcript has {note} compared to this genomic sequence;exception=annotated by transcript"
    text = row("gene", 150, 750, "ID=gene-G;Name=G;gene_synonym=OLD,OLDER")
    text += row("mRNA", 150, 750, f"ID=rna-NM_000001.1;Parent=gene-G;{said};transcript_id=NM_000001.1")
    text += "".join(row("exon", *exon, "Parent=rna-NM_000001.1") for exon in EXONS)
    for start, end in (200, 230), EXONS[1], (560, 601):
        text += row("CDS", start, end, "ID=cds;Parent=rna-NM_000001.1")
    if gap:
        targets = [f"1 {last} +;Gap={gap}", f"{last + 1} {last + 79} +", f"{last + 80} {last + 269} +"]
        for exon, target in zip(EXONS, targets, strict=True):
            text += row("cDNA_match", *exon, f"ID=aln0;Target=NM_000001.1 {target}")
    return text


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize(("gap", "shift"), [("M60 I3 M20", 3), ("M60 D3 M17", -3), ("M10 I2 M50 I3 M20", 3)])
def test_an_alignment_gives_the_official_numbering(files, strand, gap, shift):
    genes = ncbi_gff(strand, gap, last=80 + shift + 2 * ("I2" in gap))
    name, position = f"c.{30 + shift}+1G>A", "chr6-231-G-A" if strand == "+" else f"chr2-{LENGTH - 230}-C-T"
    by_name, by_position = splicesite.predict([f"NM_000001.1(OLDER):{name}", position], **files(genes))
    assert by_name.pos == by_position.pos and by_name.hgvs_c == by_position.hgvs_c == name
    assert by_name.note is by_position.note is None


def test_bases_that_only_one_of_the_two_has(placed):
    assert "c.12 is a base that the genome lacks" in placed(ncbi_gff("+", "M60 I3 M20", 83), "G:c.12del").message
    found = placed(ncbi_gff("+", "M60 D3 M17", 77), "G:c.10_11insNNN")
    assert (found.pos, found.ref, found.alt) == (211, BASES[210:213], "NNN")


SIGNS = {
    "1 non-frameshifting indel": ncbi_gff("+", None),
    "2 frameshifts": ncbi_gff("+", "M60 I9 M20", note="2 frameshifts"),
    "moves no position": ncbi_gff("+", None, note="1 substitution"),
    "unclassified": gtf("NM_000001.1").replace("601\t.\t+\t0\t", '601\t.\t+\t0\texception "unclassified"; '),
    "3-base gap at chr6:341": gtf("NM_000001.1", exons=[EXONS[0], (301, 340), (343, 380), EXONS[2]]),
    "not whole codons": gtf("NM_000001.1", cds=(200, 600)),
    "'ENST00000000001.1_4'": gtf("ENST00000000001.1_4", cds=(200, 600), more='mane_refseq "NM_000001.1";'),
    "'NM_000002.1' has the same introns": gtf("NM_000001.1") + gtf("NM_000002.1", exons=[(160, 230), *EXONS[1:]]),
}


@pytest.mark.parametrize("sign", SIGNS)
def test_every_sign_of_a_difference_reaches_the_user_once(files, tmp_path, sign):
    given = files(SIGNS[sign])
    for row in splicesite.predict(["NM_000001.1:c.30+1G>A", "chr6-231-G-A"], **given):
        assert row.note.count(sign) == 1 and "differ" in row.note
    splicesite.annotate(["chr6-231-G-A"], **given).write(tmp_path / "out.vcf")
    assert sign.replace("_", " ") in unquote((tmp_path / "out.vcf").read_text()).replace("_", " ")


@pytest.mark.parametrize("genes", [gtf("NM_000001.1"), gtf("ENST00000000001.1", cds=(200, 600))], ids=["whole", "ENST"])
def test_no_sign_gives_no_warning(placed, genes):
    assert placed(genes, "G:c.30+1G>A").warning == ""


@pytest.mark.parametrize(
    ("change", "least"),
    [
        ("(30+1_31-1)_(109+1_110-1)del", "31-1_109+1del"),
        ("31-?_109+?del", "31-1_109+1del"),
        ("(?_31-20)_(109+5_?)del", "31-20_109+5del"),
        ("(?_-1)_(30+1_31-1)del", "-1_30+1del"),
        ("31-9_(*1_?)del", "31-9_*1del"),
    ],
)
def test_uncertain_ends_are_the_innermost(placed, change, least):
    found, exact = (placed(gtf("T"), f"T:c.{one}") for one in (change, least))
    assert found[1:5] == exact[1:5] and found.status == "ok" and f"c.{least}" in found.warning


@pytest.mark.parametrize(
    "change",
    [
        "(20_40)_(100_120)del",
        "(30+1_31-1)_(109+1_110-1)dup",
        "(40_60)del",
        "40T[(5_9)]",
        "40_45GGM[8]",
        "(4_46)insN[(150_180)]",
        "40=/T>C",
        "40_50|gom",
        "(40A>G)",
        "40A>G^41A>G",
        "40A>R",
        "40_41ins[NC_000022.10:g.35788169_35788352]",
        "40_41ins50_60inv",
        "?",
        "0",
    ],
)
def test_a_valid_name_is_never_called_unreadable(placed, change):
    assert placed(gtf("T"), f"T:c.{change}").status == "unsupported_name"


@pytest.mark.parametrize(
    ("change", "allele"),
    [
        ("3_20GGC[2]GGA[1]GGC[2]GGA[1]GGC[2]", "GGCGGCGGAGGCGGCGGAGGCGGC"),
        ("3_20GGC[7]GGA[1]GGC[2]", "GGC" * 7 + "GGAGGCGGC"),
        ("3_5[5]", "GGC" * 5 + "GGAGGCGGC"),
        ("3_20GGC[1]" + "GGA[1]GGC[1]" * 4, "GGC" + "GGAGGC" * 4),
        ("3_17GGC[2]GGA[1]GGC[2]GGA[1]GGC[2]", None),
        ("6_8[5]", None),
    ],
)
def test_repeats(tmp_path, change, allele):
    bases = "TT" + "GGCGGCGGCGGAGGCGGC" + "TT"
    (tmp_path / "repeat.fa").write_text(fasta({"c": bases}))
    with open_reference(tmp_path / "repeat.fa") as reference:
        found = place(f"c:g.{change}", reference)
    if allele is None:
        assert found.status == "ref_mismatch"
    else:
        assert bases[: found.pos - 1] + found.alt + bases[found.pos - 1 + len(found.ref) :] == f"TT{allele}TT"


def test_real_genes(shared):
    with open_reference(shared / "genes/genes.fa.gz", shared / "genes/genes.gtf.gz") as reference:
        assert "fits 'NM_001128425.2'" in place("MUTYH:c.934-2A>G", reference).message
        assert "differ" in place("NM_015120.4:c.8383C>T", reference).warning


def gff(gene="gene", rna="mRNA", on_gene="", on_rna="", on_cds="", cds=CDS):
    """One gene G. With no `rna`, its exons are the gene's own."""
    rows = [(gene, 150, 750, f"ID=g;Name=G;{on_gene}")]
    rows += [(rna, 150, 750, f"ID=t;Parent=g;{on_rna}")] if rna else []
    parent = "Parent=t" if rna else "Parent=g"
    rows += [("exon", *exon, parent) for exon in EXONS]
    rows += [("CDS", max(start, cds[0]), min(end, cds[1]), f"ID=p;{parent};{on_cds}") for start, end in EXONS]
    return "".join(f"chr6\tt\t{kind}\t{start + 1}\t{end}\t.\t+\t0\t{keys}\n" for kind, start, end, keys in rows)


def notes(files, genes):
    """Of one variant, by its name and by its position."""
    return [row.note for row in splicesite.predict(["G:c.30+1G>A", "chr6-231-G-A"], **files(genes))]


@pytest.mark.parametrize("key", ["source_transcript", "Alias"])
def test_a_lifted_transcript_is_found_by_the_accession_of_its_source(placed, key):
    genes = gff(on_rna=f"transcript_id=CHM13_T01;{key}=ENST00000558518.6")
    found = placed(genes, "ENST00000558518.6:c.30+1G>A")
    assert (found.status, found.pos, found.warning) == ("ok", 231, "")
    assert "not version 5" in placed(genes, "ENST00000558518.5:c.30+1G>A").warning


@pytest.mark.parametrize("series", ["MANE", "RefSeq"])
def test_a_plus_clinical_transcript_is_judged_beside_the_main_one(files, placed, series):
    plus = gtf("NM_000002.1", exons=[EXONS[0], (290, 390), EXONS[2]], more=f'tag "{series} Plus Clinical";')
    genes = plus + gtf("NM_000001.1", more=f'tag "{series} Select";') + gtf("NM_000003.1", cds=(197, 601))
    assert [row.transcript for row in splicesite.predict(["chr6-231-G-A"], **files(genes))] == [
        "NM_000002.1",
        "NM_000001.1",
    ]
    assert "read on 'NM_000001.1'" in placed(genes, "G:c.30+1G>A").warning


@pytest.mark.parametrize("contig", ["chr6_ssto_hap7", "chr6_absent_fix"])
@pytest.mark.parametrize(("name", "tag"), [("NM_000002.1", 'tag "MANE Select";'), ("NM_007294.4", "")])
def test_a_mane_transcript_on_a_patch_is_named(placed, contig, name, tag):
    warning = placed(gtf("XM_000009.1") + gtf(name, contig, more=tag), "G:c.30+1G>A").warning
    assert f"MANE transcript '{name}' lies on '{contig}'" in warning and "'XM_000009.1' was used" in warning
    assert ("the genome lacks" in warning) == (contig not in GENOME)


PSEUDOGENES = {
    "type": gff("pseudogene", rna=None),
    "type of transcript": gff(rna="pseudogenic_transcript"),
    "NCBI": gff(on_gene="pseudo=true", cds=(200, 600)),
    "Ensembl": gff(on_gene="biotype=unprocessed_pseudogene"),
    "GENCODE": gtf("ENST00000000001.1", more='gene_type "transcribed_unitary_pseudogene";'),
    "NCBI's GTF": gtf("T", more='gene_biotype "transcribed_pseudogene";'),
}


@pytest.mark.parametrize("style", PSEUDOGENES)
def test_a_pseudogene_gets_a_note(files, style):
    note = "'G' is annotated as a pseudogene, so a change in its splicing may not matter."
    assert notes(files, PSEUDOGENES[style]) == [note, note]


SAME_AS_THE_GENOME = {
    "a V segment": gff(rna="V_gene_segment", on_cds="exception=rearrangement required for product", cds=(200, 750)),
    "a slipping ribosome": gff(on_cds="exception=ribosomal slippage", cds=(200, 600)),
    "a stop that poly(A) completes": gff(on_cds="transl_except=(pos:749..750%2Caa:TERM)", cds=(200, 750)),
    "the same in GTF": gtf("T", cds=(200, 750)),
    "a gene named like a pseudogene": gff(on_gene="description=near a pseudogene;gene_biotype=protein_coding"),
}


@pytest.mark.parametrize("kind", SAME_AS_THE_GENOME)
def test_an_unusual_gene_is_not_said_to_differ_from_the_genome(files, kind):
    assert notes(files, SAME_AS_THE_GENOME[kind]) == [None, None]


@pytest.mark.parametrize(
    "genes",
    [gtf("NM_000001.1", cds=(200, 750)), gff(on_cds="exception=ribosomal slippage,RNA editing")],
)
def test_an_unusual_gene_may_still_differ(files, genes):
    assert all("differ" in note for note in notes(files, genes))
