"""Whatever a table holds is used rightly, or named in a message; and `--column` settles what is left open."""

import io
import random
import re
import shlex
from collections import Counter

import pytest

import splicesite
from splicesite import InputError, UsageError
from splicesite.formats.files.text import Source
from splicesite.formats.tables import delimited
from splicesite.variants.alleles.named import place_rows
from splicesite.variants.alleles.tables.table import VariantTable
from tests.helpers import fasta, rows_of, vcf
from tests.hgvs.toy_reference import CONTIGS, annotation, opened
from tests.variants.planted_tables import planted_table

# The same two changes to the donor of PLUS and of MINUS.
PLUS_1, PLUS_5 = ("chr1", 231, "G", "A"), ("chr1", 235, "G", "A")
MINUS_1, MINUS_5 = ("chr2", 670, "C", "T"), ("chr2", 666, "C", "T")
PLUS, NONCODING, MINUS = "NM_000001.2", "NR_000002.1", "NM_000003.2"


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    with opened(tmp_path_factory.mktemp("accounting")) as reference:
        yield reference


@pytest.fixture
def read(reference, caplog):
    def rows(content, **columns):
        caplog.clear()
        content = content.replace("|", "\t").encode() if isinstance(content, str) else content
        columns = {role: named.split("&") for role, named in columns.items()}
        return list(place_rows(VariantTable(Source(io.BytesIO(content), "f"), reference, None, columns), reference))

    return rows


@pytest.fixture
def annotate(cli, put):
    files = "--genome", put("g.fa", fasta(CONTIGS)), "--annotation", put("g.gtf", annotation())
    return lambda content, *options: cli("annotate", put("table", content), *files, *options)


def alleles(rows):
    return [row.placed[1:5] if row.placed.status == "ok" else row.placed.status for row in rows]


def read_as_advised(read, content):
    """If a refusal offers to judge all the columns of variants, takes that up."""
    try:
        return read(content)
    except InputError as error:
        if "give each" not in str(error):
            raise
        return read(content, variant="&".join(re.findall(r"--column variant=(\w+)", str(error))))


def test_a_planted_variant_comes_out_right_or_is_named(read, reference, caplog):
    outcomes = Counter()
    for seed in range(300):
        content, planted = planted_table(random.Random(seed))
        try:
            rows = read_as_advised(read, content)
        except InputError as error:
            assert "--column " in str(error), seed
            outcomes["refused"] += len(planted)
            continue
        warnings = " ".join(message for message in caplog.messages if "not used" in message)
        found = {(row.line, row.placed[1:5]): row for row in rows if row.placed.status == "ok"}
        assert found.keys() <= {(variant.line, variant.allele) for variant in planted}, seed
        for variant in planted:
            wrong = ["allele"]
            if row := found.get((variant.line, variant.allele)):
                transcript = row.placed.transcript is not None and reference.transcripts.ids[row.placed.transcript]
                wrong = ["transcript"] * (transcript != variant.transcript) + ["sample"] * (
                    row.sample != variant.sample
                )
            its_rows = [row.placed for row in rows if row.line == variant.line]
            is_in_note = any(placed.status != "ok" or variant.change in placed.warning for placed in its_rows)
            for part in wrong:
                assert (variant.places[part] or "no place") in warnings or (part == "allele" and is_in_note), seed
            outcomes["named" if wrong else "right"] += 1
    # Many of the layouts are obscure on purpose. Still, refusing them all must not pass.
    assert outcomes["right"] > outcomes.total() / 3 and min(outcomes.values()) > 50


@pytest.mark.parametrize(
    "text",
    [
        f"# PLUS {PLUS}\nc.30+1G>A\n# MINUS {MINUS}\nc.30+5G>A",
        f"PLUS {PLUS}\nc.30+1G>A\nMINUS ({MINUS})\nc.30+5G>A",
        f"# {PLUS}\nc.30+1G>A\n# MINUS\nc.30+5G>A",
        "PLUS\nc.30+1G>A\n\nMINUS gene\nc.30+5G>A",
        f"Patient|cDNA ({PLUS})\nP1|c.30+1G>A\nPatient|cDNA ({MINUS})\nP2|c.30+5G>A",
        f"Patient|cDNA ({PLUS})\nP1|c.30+1G>A\nTable 2. {MINUS}|\nPatient|cDNA\nP2|c.30+5G>A",
        f"Patient|cDNA|Note\nPLUS {PLUS}||\nP1|c.30+1G>A|\nMINUS {MINUS}||tested 2021\nP2|c.30+5G>A|",
        "Patient|cDNA\n|PLUS\nP1|c.30+1G>A\n# Variants in MINUS\nP2|c.30+5G>A",
        f"cDNA|Age\n{PLUS}|\nc.30+1G>A|3\nMINUS|{MINUS}\nc.30+5G>A|4",
        f"# {PLUS}\nc.30+1G>A\n" + "# a remark\n" * 300 + f"# {MINUS}\nc.30+5G>A",
    ],
)
def test_each_name_is_read_under_its_own_heading(read, caplog, text):
    assert alleles(read(text)) == [PLUS_1, MINUS_5] and "not used" not in caplog.text


@pytest.mark.parametrize(
    "heading",
    ["The next ones were all found in MINUS", f"{MINUS} or {NONCODING}", "Family MINUS", "minus", "Minus gene"],
)
def test_a_heading_that_is_in_doubt_ends_the_one_before(read, caplog, heading):
    assert alleles(read(f"# {PLUS}\nc.30+1G>A\n# {heading}\nc.30+5G>A")) == [PLUS_1, "no_transcript"]
    assert "on line 3" in caplog.text


@pytest.mark.parametrize(("comment", "below"), [("f2", MINUS), ("Family F2", PLUS)])
def test_a_symbol_with_a_digit_is_a_heading_in_any_case_unless_it_numbers_a_person(cli, put, comment, below):
    files = "--genome", put("g.fa", fasta(CONTIGS)), "--annotation", put("g.gtf", annotation().replace("MINUS", "F2"))
    done = cli("annotate", put("list", f"# PLUS {PLUS}\nc.30+1G>A\n# {comment}\nc.30+5G>A\n"), *files)
    assert [row["transcript"] for row in rows_of(done.out)] == [PLUS, below]
    assert ("the gene 'F2' on line 3" in done.err) == (below == PLUS)


def test_a_word_that_spells_a_gene_is_named_and_changes_nothing(read, caplog):
    assert alleles(read(f"# {PLUS}\nc.30+1G>A\n# all of ours, minus the controls\nc.30+5G>A")) == [PLUS_1, PLUS_5]
    assert "the gene 'MINUS' on line 3" in caplog.text


@pytest.mark.parametrize(
    "line",
    [
        "MINUS||",
        "MINUS||tested 2021",
        "minus gene||",
        "MINUS||age >50, e.g. P2",
        "Gene:|MINUS|",
        "||MINUS from here on",
    ],
)
class TestARowThatMayBeAHeadingOrASample:
    def rows(self, read, top, line, **columns):
        return read(f"{top}\nP1|c.30+1G>A|\n{line}\nP2|c.30+5G>A|", **columns)

    def test_it_ends_a_heading_and_asks(self, read, line):
        top = f"Patient|Variant|Notes\nPLUS {PLUS}||"
        rows = self.rows(read, top, line)
        assert alleles(rows) == [PLUS_1, "unreadable_name", "no_transcript"]
        assert re.search("'MINUS' on line 4 .* with #.* --column sample=Patient", rows[2].placed.warning)
        assert alleles(self.rows(read, top, line, sample="Patient"))[2] == PLUS_5

    def test_the_tables_own_transcript_holds_with_a_note(self, read, line):
        rows = self.rows(read, f"{PLUS}||\nPatient|Variant|Notes", line)
        assert alleles(rows) == [PLUS_1, "unreadable_name", PLUS_5] and "'MINUS' on line 4" in rows[2].placed.warning

    def test_but_not_below_another_header(self, read, line):
        rows = self.rows(read, f"{PLUS}||\nPatient|Variant|Notes", f"{line}\nPatient|Variant|Notes")
        assert alleles(rows)[2] == "no_transcript"


def test_the_account_names_a_heading_that_was_read_as_a_row(read, caplog, monkeypatch):
    monkeypatch.setattr(VariantTable, "_subjects", lambda self, cells: {})
    read(f"Patient|cDNA ({PLUS})\nP1|c.30+1G>A\nMINUS|\nP2|c.30+5G>A")
    assert "the gene 'MINUS' on line 3" in caplog.text


@pytest.mark.parametrize("header", ["PLUS|MINUS", f"PLUS ({PLUS})|MINUS ({MINUS})", f"cDNA {PLUS}|MINUS variant"])
def test_a_column_for_each_gene(read, caplog, header):
    text = f"Patient|{header}\nP1|c.30+1G>A|c.30+1G>A\n# {PLUS}\nP2||c.30+5G>A"
    assert alleles(read(text, variant="2&3")) == [PLUS_1, MINUS_1, MINUS_5]
    assert alleles(read(f"{header}\nc.30+1G>A|c.30+5G>A", variant="1&2")) == [PLUS_1, MINUS_5]


def test_numbered_genes_are_not_paired_with_variants_that_have_no_numbers(read):
    with pytest.raises(InputError, match="give one gene for 'Father', and then for 'Mother'"):
        read("Gene 1|Gene 2|Mother|Father\nPLUS|MINUS|c.30+1G>A|c.30+5G>A", variant="Father&Mother")


@pytest.mark.parametrize(("role", "ours", "partners"), [("gene", "PLUS", "MINUS"), ("transcript", PLUS, MINUS)])
def test_one_stated_gene_does_not_serve_two_variants_if_there_is_another(read, role, ours, partners):
    text = f"{role}|Variant|Partner {role}|Partner variant\n{ours}|c.30+1G>A|{partners}|c.30+5G>A"
    for stated in ({}, {role: "3"}):
        with pytest.raises(
            InputError, match=f"and then for 'Variant', each with --column {role}={role} or --column {role}=3"
        ):
            read(text, variant="4&Variant", **stated)
    with pytest.raises(InputError, match=f"choose with --column {role}={role} or --column {role}=3"):
        read(text, variant="4")
    assert alleles(read(text, variant="4&Variant", **{role: "3&1"})) == [MINUS_5, PLUS_1]
    assert alleles(read(text, variant="4&Variant", **{role: "1&1"})) == [PLUS_5, PLUS_1]


def test_a_strand_is_asked_about_only_where_it_could_change_an_allele(read, caplog):
    assert alleles(read("HGVS|Result|Strand\nPLUS:c.30+1G>A|+|+")) == [PLUS_1] and not caplog.text
    text = "chr|pos|ref|alt|Sense\n1|231|G|A|+"
    assert alleles(read(text)) == [PLUS_1] and "--column strand=Sense" in caplog.text
    assert alleles(read(text, strand="Sense")) == [PLUS_1] and not caplog.text


def test_an_id_with_no_header_may_be_a_sample(read, caplog):
    assert read("P1|PLUS:c.30+1G>A")[0].id == "P1" and "--column sample=1" in caplog.text
    assert read("ID|HGVS\nP1|PLUS:c.30+1G>A")[0].id == "P1" and not caplog.text


def test_a_legacy_name_is_either_used_or_named(read, caplog):
    text = "Gene|HGVSc|Legacy name\nPLUS|c.30+1G>A|162+1G>A\nPLUS|c.30+5G>A|163-1G>A"
    rows = read(text)
    assert alleles(rows) == [PLUS_1, PLUS_5] and "'Legacy name' has" in caplog.text
    assert not any("disagree" in row.placed.warning for row in rows)
    assert alleles(read("Gene|Variant\nPLUS|30+1G>A")) == [PLUS_1] and not caplog.text


@pytest.mark.parametrize("before", ["PLUS:", f"{PLUS}:", "", "P1,PLUS:"])
def test_names_that_lost_their_plus_are_not_cut_at_the_space(read, before):
    header = "Patient,Variant\n" * ("," in before)
    *lost, whole = read(header + "".join(f"{before}c.30{end}\n" for end in (" 1G>A", " 5G>A", " 2del", "+1G>A")))
    assert len(lost) == 3 and all("a +, - or _ may be missing" in row.placed.message for row in lost)
    assert alleles([whole]) == [PLUS_1 if before else "no_transcript"]


def test_a_remark_and_a_bad_name_are_no_headings(read):
    text = f"# {PLUS}\nc.30+1G>A\n# these are in PLUS too, we think\n{MINUS}:IVS1+1G>A\nc.30+5G>A"
    assert alleles(read(text)) == [PLUS_1, "unsupported_name", PLUS_5]


def test_a_line_of_words_is_a_heading_and_still_gets_its_row(read):
    text = f"PLUS:c.30+1G>A\nThe rest are on {MINUS}\nc.30+5G>A\nPLUS exon 2 deletion\nPLUS rs12"
    assert alleles(read(text)) == [PLUS_1, "unreadable_name", MINUS_5, "unreadable_name", "unreadable_name"]


def test_a_second_header_with_its_columns_moved_is_refused(read):
    with pytest.raises(InputError, match="line 3: a second header has 'alt' in another column"):
        read("chr|pos|ref|alt\n1|231|G|A\nchr|pos|alt|ref\n1|235|A|G")


@pytest.mark.parametrize("header", ["Variant|Second variant", "cDNA|cDNA.1", "Allele 1|Allele 2", "HGVS|HGVS"])
def test_each_column_of_variants_gives_a_row(read, header):
    rows = read(f"Patient|{header}\nP1|PLUS:c.30+1G>A|MINUS:c.30+5G>A\nP2|PLUS:c.30+5G>A|-\nP3||MINUS:c.30+1G>A\nP4||")
    assert alleles(rows) == [PLUS_1, MINUS_5, PLUS_5, MINUS_1, "unreadable_name"]
    assert [row.sample for row in rows] == ["P1", "P1", "P2", "P3", "P4"]


def test_a_second_variant_is_in_its_own_gene(read):
    cells = "\nPLUS|c.30+1G>A|MINUS|c.30+5G>A"
    assert alleles(read("Gene|cDNA|Gene.1|cDNA.1" + cells)) == [PLUS_1, MINUS_5]
    assert alleles(read("Gene|cDNA|Gene.1|cDNA.1" + cells, variant="cDNA.1")) == [MINUS_5]
    assert alleles(read("Gene 1|Second variant|Gene 2|First variant" + cells)) == [PLUS_5, MINUS_1]
    with pytest.raises(InputError, match="--column gene=Gene or --column gene=Other"):
        read("Gene|cDNA|Other|cDNA.1" + cells)
    assert alleles(read("Gene|cDNA|Other|cDNA.1" + cells, gene="Gene&Other")) == [PLUS_1, MINUS_5]


class TestStrand:
    HEADER, INSERTION = "Chr|Start|End|Strand|Ref|Alt\n", "2|668|668|-|-|AG\n"
    ON_PLUS, TURNED = ("chr2", 668, "T", "TAG"), ("chr2", 667, "T", "TTC")  # CT after base 668, moved left

    def test_refs_show_whose_it_is(self, read):
        assert alleles(read(self.HEADER + self.INSERTION + "2|670|670|-|G|A")) == [self.TURNED, MINUS_1]
        rows = read(self.HEADER + self.INSERTION + "2|670|670|-|C|T")
        assert alleles(rows) == [self.ON_PLUS, MINUS_1] and not rows[0].placed.warning

    def test_with_no_ref_to_show_it_the_row_has_a_note(self, read):
        (row,) = read(self.HEADER + self.INSERTION)
        assert alleles([row]) == [self.ON_PLUS] and "--column strand=" in row.placed.warning
        assert alleles(read(self.HEADER + self.INSERTION, strand="Strand")) == [self.TURNED]

    def test_with_no_header_it_is_not_an_allele(self, read):
        assert alleles(read("chr2|670|-|G|A|s1\nchr1|231|+|G|A|s2")) == [MINUS_1, PLUS_1]
        with pytest.raises(InputError, match="strands or alleles; choose with --column strand=3"):
            read("chr2|670|-|G|A|s1")
        assert alleles(read("chr2|670|-|G|A|s1", strand="3")) == [MINUS_1]


def test_joined_columns(read):
    text = "Chr:Pos|Ref/Alt|HGVS c. (Clinically Relevant)\n1:231|G/A|PLUS:c.30+1G>A\n1:232|T/-|\n1:235|G/A/C|"
    assert alleles(read(text)) == [PLUS_1, ("chr1", 231, "GT", "G"), PLUS_5, ("chr1", 235, "G", "C")]
    assert alleles(read("Where|Bases\n1:231|G>A", pos="Where", alt="Bases")) == [PLUS_1]


@pytest.mark.parametrize(
    ("text", "sample"),
    [
        ('"chrom" "pos" "ref" "alt"\n"1" "chr1" 231 "G" "A"', ""),
        ('"sample" "variant"\n"7" "P 1" "PLUS:c.30+1G>A"', "P 1"),
        ('"x"\n"1" "PLUS:c.30+1G>A"', ""),
        ("sample|Befund\n1|P1|PLUS:c.30+1G>A", "P1"),
    ],
)
def test_as_r_writes_a_table(read, text, sample):
    rows = read(text)
    assert alleles(rows) == [PLUS_1] and rows[0].sample == sample


def test_annovars_insertion_is_not_read_as_a_substitution(read):
    assert alleles(read(f"{PLUS}:exon1:c.30+2->A\n{PLUS}:exon1:c.30+3->TT")) == ["unreadable_name"] * 2


def test_a_name_that_was_given_its_c_says_so(read):
    (row,) = read("Gene|Variant\nPLUS|30+1G>A")
    assert alleles([row]) == [PLUS_1] and 'no "c."' in row.placed.warning


@pytest.mark.parametrize(
    ("title", "cell", "role"),
    [
        ("Father", "MINUS:c.30+1G>A", "variant"),
        ("Note", "also has chr1-235-G-A", "variant"),
        ("Note", f"reported on {NONCODING} at first", "transcript"),
        ("Nearest", "MINUS", "gene"),
        ("Index_patient", "Smith", "sample"),
        ("Fall", "P12", "sample"),
    ],
)
def test_what_is_not_used_is_named_however_late_it_comes(read, caplog, title, cell, role):
    text = f"HGVS|{title}\n" + "PLUS:c.30+1G>A|\n" * 250 + f"PLUS:c.30+1G>A|{cell}"
    assert alleles(read(text)) == [PLUS_1] * 251
    assert f"'{title}' has '{cell}' on line 252 (--column {role}={title})" in caplog.text
    assert len(read(text, ignore=title)) == 251 and not caplog.text


def test_a_second_set_of_coordinates_and_a_gene_that_is_not_the_names_are_told(read, caplog):
    assert alleles(read("chr|pos|ref|alt|c|p|r|a\n1|231|G|A|1|235|G|A")) == [PLUS_1] and "'a' has 'A'" in caplog.text
    assert "and not 'MINUS'" in read(f"Gene|HGVS\nMINUS|{PLUS}:c.30+1G>A")[0].placed.warning


def test_a_table_that_is_all_used_gets_no_warning(read, caplog):
    read(f"Patient|Age|Sex|Gene|Transcript|cDNA|Protein|Affected\nP1|3|F|PLUS|{PLUS}|c.30+1G>A|p.?|N")
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("chr|pos|A1|A2\n1|231|A|G", {"ref": "a2", "alt": "3"}, [PLUS_1]),
        ("chr|pos|ref|alt\n1|231|A|G", {"ref": "alt", "alt": "ref"}, [PLUS_1]),
        ("chr|pos|ref|alt|Partner\n1|231|G|A|MINUS:c.30+1G>A", {"variant": "Partner"}, [MINUS_1]),
        ("A|G|231|1", {"chrom": "4", "pos": "3", "ref": "2", "alt": "1"}, [PLUS_1]),
        (f"Transcript|Used|cDNA\n{PLUS}|{MINUS}|c.30+1G>A", {"transcript": "Used"}, [MINUS_1]),
        ("Mother|Father\nPLUS:c.30+1G>A|PLUS:c.30+5G>A", {"variant": "Father&Mother"}, [PLUS_5, PLUS_1]),
        ("Gene list\nWer;Was 2024\nP1;PLUS:c.30+1G>A", {"sample": "Wer", "variant": "Was 2024"}, [PLUS_1]),
    ],
)
def test_a_stated_column_overrides_any_guess(read, text, columns, expected):
    assert alleles(read(text, **columns)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "mother,the father\nPLUS:c.30+1G>A,PLUS:c.30+5G>A\n",
        "chr,pos (old),pos_hg19,pos_hg38,ref,alt\n1,5,231,235,G,A\n",
        f"old,new,cDNA\n{PLUS},{MINUS},c.30+1G>A\n",
        "chr2\t670\t-\tG\tA\n",
    ],
)
def test_each_option_that_a_refusal_shows_settles_it(annotate, text):
    refused = annotate(text)
    options = re.findall(r"--column \w+=\w+", refused.err)
    assert refused.code == 1 and len(options) == 2
    assert [annotate(text, *shlex.split(option)).code for option in options] == [0, 0]


def test_columns_that_are_misnamed(annotate):
    text = "id,variant\na,PLUS:c.30+1G>A\n"
    assert "no columns are called 'x'" in annotate(text, "--column", "variant=x").err
    assert [annotate(text, "--column", option).code for option in ("varient=id", "id", "id=3")] == [2, 2, 1]
    assert annotate(vcf([PLUS_1]), "--column", "id=1").code == 2


def test_columns_and_encoding_in_python(put):
    files = {"genome": put("g.fa", fasta(CONTIGS)), "annotation": put("g.gtf", annotation())}
    path = put("t", "kdo;a;b\nDvořák;PLUS:c.30+1G>A;PLUS:c.30+5G>A\n".encode("cp1250"))
    rows = splicesite.predict(path, **files, columns={"variant": ["a", 3], "sample": "kdo"}, encoding="cp1250")
    assert [(row.id, row.pos) for row in rows] == [("Dvořák", 231), ("Dvořák", 235)]
    with pytest.raises(UsageError, match="and not 'name'"):
        splicesite.annotate(path, **files, columns={"name": 2})


def test_the_exit_code_is_1_only_if_no_row_can_be_used(annotate):
    failed = annotate("rs1\nPLUS:c.30+1C>A\n")
    assert failed.code == 1 and "no row could be used" in failed.err
    assert [row["status"] for row in rows_of(failed.out)] == ["unsupported_name", "ref_mismatch"]
    assert annotate("rs1\nPLUS:c.30+1G>A\n").code == annotate("PLUS:c.30+1G>A\n", "--region", "chr2").code == 0


@pytest.mark.parametrize("comments", ["#\n" * 101, "#" + "x" * 2000 + "\n"], ids=["lines", "bytes"])
def test_too_many_comments_are_refused(read, cli, put, monkeypatch, comments):
    monkeypatch.setattr(delimited, "MAX_COMMENT_LINES", 100)
    monkeypatch.setattr(delimited, "MAX_COMMENT_BYTES", 1000)
    assert alleles(read("#\n" * 100 + "PLUS:c.30+1G>A")) == [PLUS_1]
    with pytest.raises(InputError, match="its comments pass the limit of 100 lines"):
        read("PLUS:c.30+1G>A\n" * 300 + comments)
    assert "its comments pass the limit" in cli("score", put("t", comments + "CAGGTAAGT\n")).err
