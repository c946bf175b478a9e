"""The quick ways that a VCF's predictions take give what the long way gives the summary."""

import numpy as np
import pytest

from splicesite.reference.reference import open_reference
from splicesite.variants.defaults import FLANK
from splicesite.variants.job import make_predictor
from splicesite.variants.model_choice import choose_models
from splicesite.variants.prediction.altered import altered_products
from splicesite.variants.prediction.context.pairing import Pairer
from splicesite.variants.prediction.outcomes.lone_pseudoexons import lone_pseudoexons
from splicesite.variants.prediction.outcomes.outcome import Outcome
from splicesite.variants.prediction.outcomes.ranking import RankedOutcomes
from splicesite.variants.prediction.verdicts import FRAMES, OUTCOMES
from tests.helpers import fasta, normalised, random_dna, reverse_complement, rows_of, vcf
from tests.variants.coding_gene import coding_gene, random_edits, record, write_gene
from tests.variants.made_up import transcript_rows

INTRON, N_CODONS = 400, 80


def gene_with_introns_anywhere(random):
    """Its introns cut both UTRs, the start and the stop. Few letters make stops rare in some, and repeats common."""
    body = "".join(random.choice(["GCA", "CAG", "ACC"], N_CODONS))
    mrna = random_dna(random, 40, "CAG") + f"ATG{body}TAA" + random_dna(random, 150)
    first, end = 40, 46 + 3 * N_CODONS
    cuts = {*(edge + random.integers(-4, 5) for edge in (first, end)), *random.integers(5, end + 70, 5).tolist()}
    cuts = cuts if random.random() < 0.5 else {cut for cut in cuts if cut < end - 10}
    text, exons, places = "C" * 50, [], []
    for start, stop in zip([0, *sorted(cuts)], [*sorted(cuts), len(mrna)], strict=True):
        exons.append((len(text), len(text) + stop - start))
        places += range(*exons[-1])
        inner = random.choice([random_dna(random, INTRON, letters) for letters in ("ACGT", "CAG", "ACGTTAN")])
        if random.random() < 0.3:  # an exon from here could slide along the mRNA
            inner = (inner[:100] + mrna[stop:] + inner)[:INTRON]
        text += f"{mrna[start:stop]}GT{inner}AG"
    return text, exons, (places[first], places[end - 1] + 1)


def test_on_any_stretch_of_any_intron(put):
    random, seen = np.random.default_rng(0), set()
    models, n_sure = choose_models([]), 0
    for number in range(36):
        (text, exons, cds), strand = gene_with_introns_anywhere(random), "+-"[number % 2]
        rows = transcript_rows("c", strand, len(text), ("G", "G.1"), exons, cds if number % 6 else None)
        genome = put(f"{number}.fa", fasta({"c": text if strand == "+" else reverse_complement(text)}))
        places = np.repeat([end + 150 for _, end in exons[:-1] if "N" not in text[end + 149 : end + 152]], 12)
        starts = places if strand == "+" else len(text) - 1 - places
        with open_reference(genome, put(f"{number}.gtf", "".join(rows))) as reference:
            _, valid = normalised(reference, [("c", start, start + 1, "TT") for start in starts.tolist()], FLANK)
            (pairs,) = Pairer(reference, np.arange(1), models.exons.chain).contexts(valid)
            pair = np.arange(len(pairs.context))
            before = pairs.context.exon_before(pair, np.full(len(pair), FLANK))
            first = pairs.context.exons.end[before] + random.choice([102, 120, 131], len(pair))
            kind = np.full(len(pair), OUTCOMES.index("pseudoexon"))
            ends = first + random.integers(3, 60, len(pair))
            ranked = RankedOutcomes(pair, np.ones(len(pair)), kind, before, first, ends)
            mrna_of = make_predictor(reference, models, "all").mrna
            products = altered_products(pairs, ranked, mrna_of)
            for row, frame, decay in zip(*lone_pseudoexons(pairs, ranked, mrna_of), strict=True):
                ((outcome, _, product),) = products[row]
                assert outcome == Outcome("pseudoexon", before[row], first[row], ends[row])
                quick = ends[row] - first[row], [*FRAMES, None][frame], [False, True, None][decay]
                assert quick == (product.length_change, product.frame, product.decay)
                seen.add(quick[1:])
                n_sure += 1
    assert n_sure > 600 and len(seen) == 8


def assert_the_vcf_agrees_with_the_summary(cli, variants, files):
    flags = [f"--{key}={path}" for key, path in files.items()]
    lines = cli("annotate", variants, *flags).out.splitlines()
    names = next(line for line in lines if "ID=SPLICESITE_TX" in line).split("Format: ")[1].rstrip('">').split("|")
    entries = [
        dict(zip(names, entry.split("|"), strict=True))
        for line in lines
        if line[0] != "#" and "SPLICESITE_TX=" in line
        for entry in line.split("SPLICESITE_TX=")[1].split("\t")[0].split(",")
    ]
    rows = [
        row for row in rows_of(cli("annotate", variants, *flags, "--format=summary").out) if row["transcript"] != "NA"
    ]
    shown = ("outcome", "length_change", "frame", "decay", "outcomes")
    assert [[entry[name] or "NA" for name in shown] for entry in entries] == [
        [row[name] for name in shown] for row in rows
    ]
    return [row["outcome"] for row in rows]


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_a_vcf_of_a_made_up_gene(cli, put, tmp_path, contig):
    gene = coding_gene()
    records = sorted(record(gene, edit, contig) for edit in random_edits(gene, 3, 400))
    outcomes = assert_the_vcf_agrees_with_the_summary(cli, put("v.vcf", vcf(records)), write_gene(tmp_path, gene))
    assert len(set(outcomes)) >= 4


def test_a_vcf_of_real_introns(cli, put, shared):
    files = {"genome": shared / "chr20/20.fa.gz", "annotation": shared / "chr20/refseq.gtf.gz"}
    with open_reference(**files) as reference:
        bases = "".join("ACGTN"[code] for code in reference.fetch("20", 1_000_000, 4_000_000)[::500])
    records = [("20", 1_000_001 + 500 * n, base, "CGTA"["ACGT".index(base)]) for n, base in enumerate(bases)]
    assert assert_the_vcf_agrees_with_the_summary(cli, put("v.vcf", vcf(records)), files).count("pseudoexon") > 300
