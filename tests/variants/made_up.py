"""A small genome with every kind of gene on both strands, and a few hundred variants of every kind in it."""

import numpy as np

from tests.helpers import fasta, random_dna, reverse_complement
from tests.variants.coding_gene import coding_gene, random_edits, record

SIGNS = {"plus": "+", "minus": "-"}


def overwritten(text, place, bases):
    return text[:place] + bases + text[place + len(bases) :]


def odd_gene():
    """A minor intron, a GC donor, a repeat before an acceptor, and unknown bases beside a donor and in an intron."""
    gene = coding_gene(seed=3)
    ends = [end for _, end in gene.exons]
    for place, bases in (
        (ends[0], "GTATCCTTTC"),
        (ends[1], "GCAAGT"),
        (gene.exons[3][0] - 19, "TGTGTGTGTTTTTTTT"),
        (ends[3] + 5, "N"),
        (ends[3] + 50, "NNNN"),
    ):
        gene.text = overwritten(gene.text, place, bases)
    return gene


def transcript_rows(contig, strand, length, names, exons, cds=None, phase=0):
    rows = [("exon", start, end, ".") for start, end in exons]
    for start, end in exons:
        if cds and start < cds[1] and cds[0] < end:
            rows.append(("CDS", max(start, cds[0]), min(end, cds[1]), phase if start <= cds[0] else "."))
    keys = 'gene_id "{}"; transcript_id "{}";'.format(*names)
    for kind, start, end, frame in rows:
        first, last = (start, end) if strand == "+" else (length - end, length - start)
        yield f"{contig}\tmade_up\t{kind}\t{first + 1}\t{last}\t.\t{strand}\t{frame}\t{keys}\n"


def genes_of(contig, strand, gene):
    """The coding transcript, a shorter one that is cut at its 5' end, and two small genes on the other strand."""
    name, length, exons = contig.upper(), len(gene.text), gene.exons
    yield from transcript_rows(contig, strand, length, (name, f"{name}.1"), exons, gene.cds)
    cut = [(exons[0][0] + 35, exons[0][1]), exons[1], *exons[3:]]
    yield from transcript_rows(contig, strand, length, (name, f"{name}.2"), cut, (cut[0][0], gene.cds[1]), 1)
    other_strand = "-" if strand == "+" else "+"
    yield from transcript_rows(
        contig, other_strand, length, (f"{name}-AS", f"{name}-AS.1"), [(length - 700, length - 560)]
    )
    yield from transcript_rows(contig, other_strand, length, (f"{name}-END", f"{name}-END.1"), [(length - 90, length)])


def chosen_edits(gene, random):
    """Those that chance would seldom give: whole exons, whole introns, new sites, and the ends of the CDS."""
    text, (first, second, third, fourth, last) = gene.text, gene.exons
    deep = fourth[0] - 70
    return [
        *((end + offset, end + offset + 1, "C") for _, end in gene.exons[:-1] for offset in (0, 4)),
        (second[0] - 30, second[1] + 30, ""),
        (second[0] - 30, third[1] + 30, ""),
        (second[0] + 20, fourth[0] + 20, ""),
        (second[1], third[0], ""),
        (second[1] + 30, second[1] + 30, text[second[0] - 30 : second[1] + 30]),
        (second[0] - 30, second[1] + 30, reverse_complement(text[second[0] - 30 : second[1] + 30])),
        (fourth[0] + 60, fourth[0] + 69, "CAGGTAAGT"),
        (fourth[0] - 12, fourth[0] - 10, "AG"),
        (fourth[0] - 28, fourth[0] - 24, "GGGG"),
        (fourth[0] - 13, fourth[0] - 11, ""),
        (deep, deep, "TACTAACTTTTTCTTTTTCCTTTCAGG" + "GAAGAC" * 12 + "CAGGTAAGT" + random_dna(random, 60)),
        (gene.cds[0] + 1, gene.cds[0] + 2, "C"),
        (gene.cds[1] - 3, gene.cds[1] - 2, "C"),
        (gene.cds[1] - 9, gene.cds[1] - 8, ""),
        (first[0] + 5, first[0] + 7, ""),
        (last[1] - 9, last[1] - 7, ""),
        (300, 302, ""),
        (4, 6, ""),
    ]


def faulty_records(contig, text):
    base, other = text[799], "ACGT"["ACGT".index(text[799]) - 1]
    alts = [base, "*", ".", "N", "Z", "<NON_REF>", "<INV>", "<INS>", f"{base}[{contig}:5[", f"{other},{base}T"]
    yield from ((contig, 800, base, alt) for alt in alts)
    yield contig, 800, other, base
    yield contig, len(text) + 5, "A", "C"
    for alt in ("<DEL>", "<DUP>", "<DUP:TANDEM>", "<INV>", "<CNV>"):
        yield contig, 700, "N", alt, "END=1500"
    yield contig, 560, text[559], "<DEL>", "SVLEN=-60;IMPRECISE"


def made_up():
    """The genome, its genes, the records of a VCF, and names."""
    random, contigs, rows, records, names = np.random.default_rng(5), {}, [], [], []
    for prefix, gene in (("", coding_gene()), ("odd_", odd_gene())):
        for seed, (side, strand) in enumerate(SIGNS.items()):
            contig = prefix + side
            contigs[contig] = gene.text if strand == "+" else reverse_complement(gene.text)
            rows += genes_of(contig, strand, gene)
            edits = [*random_edits(gene, seed + len(prefix), 45), *chosen_edits(gene, random)]
            spelt = [record(gene, edit, side, *random.integers([1, 0], [4, 3]))[1:] for edit in edits]
            valid = sorted((contig, int(pos), ref, alt) for pos, ref, alt in spelt if ref != alt)
            records += sorted([*valid, *faulty_records(contig, contigs[contig])], key=lambda row: row[1])
            names += ["-".join(map(str, row)) for row in valid]
            changes = [
                "60+1G>A",
                "61-2A>G",
                "60+5del",
                "60_61insT",
                "58_60dup",
                "[60+3A>C;60+6T>G]",
                "62_70inv",
                "9999del",
            ]
            names += [f"{contig.upper()}{version}:c.{change}" for version in ("", ".2") for change in changes]
    records.append(("elsewhere", 5, "A", "C"))
    names += ["rs1", "PLUS:p.Gly5Ala", "NONE:c.1A>G", "plus:g.600_602del", "plus-600-Z-A"]
    return fasta(contigs), "".join(rows), records, names
