"""A seeded coding gene of five exons with strong sites, on either strand."""

from types import SimpleNamespace

import numpy as np

from tests.helpers import fasta, random_dna, reverse_complement

STOPS = ("TAA", "TAG", "TGA")
LEADER, CODONS, TRAILER = 30, 150, 60
# Where the mRNA is cut. The third exon has 9 bases, and the second and fourth aren't whole codons.
CUTS = (90, 211, 220, 360)


def coding_gene(seed=0):
    """`exons` and `cds` count from 0 along `text`, which is the gene's own strand."""
    random = np.random.default_rng(seed)
    while True:
        body = "".join(random.choice(["GAA", "GAC", "CTG", "AAG", "GCC", "TAC", "CAG", "TGG", "TCA"], CODONS - 2))
        mrna = list(random_dna(random, LEADER, "ACCG") + f"ATG{body}TAA" + random_dna(random, TRAILER))
        for cut in CUTS:
            mrna[cut - 3 : cut + 1] = "CAGG"
        mrna = "".join(mrna)
        if first_stop(mrna[LEADER:]) == CODONS - 1:
            break
    text, exons = random_dna(random, 500), []
    for start, end in zip((0, *CUTS), (*CUTS, len(mrna)), strict=True):
        exons.append((len(text), len(text) + end - start))
        text += mrna[start:end] + "GTAAGT" + random_dna(random, random.integers(90, 700))
        text += "TACTAAC" + random_dna(random, 20, "TTTCC") + "CAG"
    cds = exons[0][0] + LEADER, exons[-1][1] - TRAILER
    return SimpleNamespace(text=text, exons=exons, cds=cds, mrna=mrna)


def first_stop(bases):
    return next((at // 3 for at in range(0, len(bases), 3) if bases[at : at + 3] in STOPS), None)


def write_gene(folder, gene, coding=True):
    """The gene on the plus strand of contig "plus", and on the minus strand of contig "minus"."""
    lines = []
    rows = [("exon", *exon) for exon in gene.exons]
    rows += [("CDS", max(start, gene.cds[0]), min(end, gene.cds[1])) for start, end in gene.exons] * coding
    for contig, strand in (("plus", "+"), ("minus", "-")):
        for kind, start, end in rows:
            first, last = (start, end) if strand == "+" else (len(gene.text) - end, len(gene.text) - start)
            keys = f'gene_id "{contig.upper()}"; transcript_id "{contig}.1";'
            lines.append(f"{contig}\tt\t{kind}\t{first + 1}\t{last}\t.\t{strand}\t.\t{keys}\n")
    files = {"genome": folder / "gene.fa", "annotation": folder / ("gene.gtf" if coding else "noncoding.gtf")}
    files["genome"].write_text(fasta({"plus": gene.text, "minus": reverse_complement(gene.text)}))
    files["annotation"].write_text("".join(lines))
    return files


def random_edits(gene, seed, count):
    """Rows of (start, end, new bases), most of them near a junction."""
    random, edits = np.random.default_rng(seed), []
    junctions = np.ravel(gene.exons)[1:-1]
    while len(edits) < count:
        start = int(random.choice(junctions) + random.normal(0, random.choice([3, 12, 60])))
        end = start + int(random.choice([0, 1, 1, 1, 1, 2, 3, 7, 25]))
        new = random.choice(
            [random_dna(random, 1), random_dna(random, 1), "", gene.text[start:end] * 2, random_dna(random, 4)]
        )
        if new != gene.text[start:end] and gene.exons[0][0] + 40 < start < gene.exons[-1][1] - 70:
            edits.append((start, end, str(new)))
    return edits


def record(gene, edit, contig="plus", left=1, right=0):
    """As a VCF has it, with so many unchanged bases on each side."""
    start, end, new = edit
    text = gene.text
    if contig == "minus":
        text, start, end, new = reverse_complement(text), len(text) - end, len(text) - start, reverse_complement(new)
    before, after = text[start - left : start], text[end : end + right]
    return contig, start - left + 1, before + text[start:end] + after, before + new + after
