"""A variant gets one row, whatever form it comes in."""

import numpy as np
import pytest
from openpyxl import Workbook

import splicesite
from tests.helpers import fasta, reverse_complement, vcf
from tests.variants.coding_gene import random_edits, record
from tests.variants.made_up import SIGNS, chosen_edits, odd_gene, transcript_rows

# These tell of the input, or of its other variants.
NOT_COMPARED = ("chrom", "pos", "ref", "alt", "id", "line", "nearby", "probability_together")


def findings(variants, files):
    frame = splicesite.predict(variants, **files).to_frame()
    return (
        frame.drop(columns=list(NOT_COMPARED)).astype(object).where(lambda cells: cells.notna(), None).values.tolist()
    )


def table(header, rows, delimiter="\t"):
    return "".join(delimiter.join(map(str, cells)) + "\n" for cells in [header.split(), *rows])


def trimmed(pos, ref, alt):
    """The first base changed, the last, and the alleles between, with "-" for none. An insertion's are its flanks."""
    while ref and alt and ref[0] == alt[0]:
        pos, ref, alt = pos + 1, ref[1:], alt[1:]
    while ref and alt and ref[-1] == alt[-1]:
        ref, alt = ref[:-1], alt[:-1]
    return (pos, pos + len(ref) - 1, ref, alt or "-") if ref else (pos - 1, pos, "-", alt)


def genomic_name(contig, first, last, ref, alt):
    change = f"ins{alt}" if ref == "-" else "del" if alt == "-" else f"delins{alt}"
    return f"{contig}:g.{first}" + (f"_{last}" if last > first else "") + change


@pytest.mark.parametrize("contig", SIGNS)
def test_every_form_gives_the_same_row(put, tmp_path, contig):
    gene, random = odd_gene(), np.random.default_rng(2)
    # A duplication that slides up to an N, which a VCF then has for its first base.
    unknown = gene.text.index("NNNN")
    beside_n = [(unknown + 12, unknown + 12, gene.text[unknown + 4 : unknown + 12]), (unknown - 8, unknown, "")]
    edits = [*random_edits(gene, 7, 70), *chosen_edits(gene, random), *beside_n]
    inside = range(gene.exons[0][0] + 20, gene.exons[-1][1] - 20)
    edits = [(start, end, new) for start, end, new in edits if start in inside and end in inside]
    edits = [(start, end, new) for start, end, new in edits if gene.text[start:end] != new]
    edits = [(start, end, new) for start, end, new in edits if "N" not in gene.text[start:end] + new]
    text = gene.text if contig == "plus" else reverse_complement(gene.text)
    genes = transcript_rows(contig, SIGNS[contig], len(text), ("G", "NM_1.1"), gene.exons, gene.cds)
    files = {"genome": put("g.fa", fasta({contig: text})), "annotation": put("g.gtf", "".join(genes))}

    records = [record(gene, edit, contig) for edit in edits]
    records = [(contig, int(pos), ref, alt) for _, pos, ref, alt in records]
    bare = [trimmed(*row[1:]) for row in records]
    placed = list(splicesite.predict(path := put("v.vcf", vcf(records)), **files))
    expected = findings(path, files)
    assert len(expected) == len(edits) > 60 and {row.call for row in placed} >= {"likely", "unlikely"}
    assert "ambiguous_allele" not in {row.status for row in placed}

    book = Workbook()
    for cells in [("Chr", "Pos", "Ref", "Alt"), *records]:
        book.active.append(cells)
    book.save(tmp_path / "book.xlsx")
    padded = [
        (contig, pos, ref + after, alt + after)
        for _, pos, ref, alt in records
        for after in [text[pos - 1 + len(ref) :][:2].partition("N")[0]]
    ]
    forms = {
        "padded VCF": put("padded.vcf", vcf([(*row[:2], row[2].lower(), row[3].lower()) for row in padded])),
        "coordinates": ["-".join(map(str, row)) for row in records],
        "g. names": [genomic_name(contig, *row) for row in bare],
        "CSV": put("t.csv", table("chr pos ref alt", padded, ",")),
        "workbook": tmp_path / "book.xlsx",
        "MAF": put(
            "t.maf",
            table(
                "Chromosome Start_Position End_Position Reference_Allele Tumor_Seq_Allele1 "
                "Tumor_Seq_Allele2 Transcript_ID",
                [(contig, first, last, ref, ref, alt, "NM_1.1") for first, last, ref, alt in bare],
            ),
        ),
        "ICGC": put(
            "icgc.tsv",
            table(
                "chromosome chromosome_start chromosome_end reference_genome_allele mutated_to_allele",
                [(contig, last if ref == "-" else first, last, ref, alt) for first, last, ref, alt in bare],
            ),
        ),
        "VEP": put(
            "vep.txt",
            table(
                "#Uploaded_variation Location Allele Feature",
                [(f"x_{first}_{ref}/{alt}", f"{contig}:{first}-{last}", alt, "-") for first, last, ref, alt in bare],
            ),
        ),
    }
    for name, variants in forms.items():
        assert findings(variants, files) == expected, name

    # A name gives only the number of a long insertion's bases.
    named = [(row.hgvs_c, found) for row, found in zip(placed, expected, strict=True) if "N[" not in row.hgvs_c]
    sheet = put("names.tsv", table("Gene Isoform cDNA", [("G", "NM_1.1", name) for name, _ in named]))
    for variants in ([f"G:{name}" for name, _ in named], sheet):
        assert findings(variants, files) == [found for _, found in named]
