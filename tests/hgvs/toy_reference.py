"""A small genome full of repeats, with transcripts of every kind on both strands."""

import random
from contextlib import contextmanager

from splicesite.reference.reference import open_reference
from tests.helpers import fasta, reverse_complement

LENGTH = 900
EXONS = [(150, 230), (301, 380), (460, 463), (560, 750)]
CDS = (200, 600)


def _bases():
    generator, text = random.Random(3), ""
    while len(text) < LENGTH:
        unit = "".join(generator.choices("ACGT", k=generator.randint(1, 4)))
        text += unit * generator.choice([1, 1, 1, 1, 1, 2, 4])
    text = text[:226] + "CAGGGTAAGTC" + text[237:298] + "CAGGTC" + text[304:378] + "ATGT" + text[382:LENGTH]
    text = text[:458] + "AGTCAGT" + text[465:558] + "AG" + text[560:]
    return text[:640] + "CA" * 45 + text[730:]


CONTIGS = {"chr1": _bases(), "chr2": reverse_complement(_bases()), "un_1-b": "AAAACGTNNNNACGTTTT"}
# The transcripts of chr2 are those of chr1, seen from the other strand.
TRANSCRIPTS = [
    ("chr1", "PLUS", "NM_000001.2", True),
    ("chr1", "PLUS", "NR_000002.1", False),
    ("chr2", "MINUS", "NM_000003.2", True),
    ("chr2", "MINUS", "NR_000004.1", False),
]


def annotation():
    lines = []
    for contig, gene, name, is_coding in TRANSCRIPTS:
        rows = [("transcript", EXONS[0][0], EXONS[-1][1]), *(("exon", *exon) for exon in EXONS)]
        if is_coding:
            rows += [("CDS", max(start, CDS[0]), min(end, CDS[1])) for start, end in EXONS]
        for kind, start, end in rows:
            first, last, strand = (start, end, "+") if contig == "chr1" else (LENGTH - end, LENGTH - start, "-")
            keys = f'gene_id "{gene}"; transcript_id "{name}"; gene_name "{gene}";'
            lines.append(f"{contig}\tt\t{kind}\t{first + 1}\t{last}\t.\t{strand}\t0\t{keys}\n")
    return "".join(lines)


@contextmanager
def opened(folder, genes=None):
    (folder / "genome.fa").write_text(fasta(CONTIGS))
    (folder / "genes.gtf").write_text(genes or annotation())
    with open_reference(folder / "genome.fa", folder / "genes.gtf") as reference:
        yield reference


def random_edit(generator, bases, margin=0):
    """(start, end, new bases) of any kind, which changes something."""
    while True:
        size = generator.choice([1, 1, 1, 2, 2, 3, 4, 6, 15, 32, 40])
        start = generator.randint(margin, len(bases) - size - margin)
        old = bases[start : start + size]
        other = "".join(generator.choices("ACGT", k=generator.choice([1, 1, 2, 3, size])))
        end = start + size
        edits = [(start, end, new) for new in ("", old * 2, other, reverse_complement(old), other + old[1:-1] + "T")]
        edit = generator.choice([*edits, (start, start, other)])
        if applied(bases, *edit) != bases:
            return edit


def applied(bases, start, end, new):
    return bases[:start] + new + bases[end:]
