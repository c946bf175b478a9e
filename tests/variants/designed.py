"""Changes to the coding gene that are designed to do one thing, with any sites that they need planted first."""

from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np

from splicesite.reference.reference import open_reference
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.judge import Judge
from tests.helpers import fasta, normalised, reverse_complement
from tests.variants import naive_terms as naive
from tests.variants.coding_gene import coding_gene, record
from tests.variants.made_up import overwritten, transcript_rows

GENE = coding_gene()
# An exon of 121 bases, one of 9, and the intron of 725 before the first.
EXON, TINY_EXON = GENE.exons[1:3]
START, END = EXON
INTRON = GENE.exons[0][1], START
DONOR, ACCEPTOR = "CAG|GTAAGT", "TTTTCTTTTCTTTTTTCCAG|G"


def planted(text, place, site):
    """With a site whose junction, which is written as |, lies at that place."""
    return overwritten(text, place - site.index("|"), site.replace("|", ""))


def change(place, old, new, text=GENE.text):
    return naive.Change(overwritten(text, place, old), place, place + len(old), new)


def deletion(start, end, text=GENE.text):
    return naive.Change(text, start, end, "")


def with_pseudoexon(start, body, donor=DONOR):
    """Its intron is otherwise all C, which makes no site."""
    text = overwritten(GENE.text, INTRON[0] + 6, "C" * (INTRON[1] - INTRON[0] - 40))
    text = planted(overwritten(text, start, body), start, "TACTAAC" + ACCEPTOR)
    return planted(text, start + len(body), donor)


# Two pseudoexons in the same place: one rich in enhancers, and one in silencers.
FIRST, LAST = PSEUDOEXON = INTRON[0] + 300, INTRON[0] + 372
RICH, POOR = with_pseudoexon(FIRST, "GACGAC" * 12), with_pseudoexon(FIRST, "TTAGGG" * 12, "AAG|GTAAGG")


def new_donor(place, old="A", new="G", at=0):
    return change(place + at, old, new, planted(GENE.text, place, DONOR))


def new_acceptor(place, old="T", new="G", at=-1):
    return change(place + at, old, new, planted(GENE.text, place, ACCEPTOR))


def written(changed, contig, folder, isoforms=()):
    """The files of the gene on one strand, and the change as a VCF has it. `isoforms` are lists of exons."""
    strand, text = ("+", changed.ref) if contig == "plus" else ("-", reverse_complement(changed.ref))
    rows = list(transcript_rows(contig, strand, len(text), ("G", "G.0"), GENE.exons, GENE.cds))
    for number, exons in enumerate(isoforms, 1):
        rows += transcript_rows(contig, strand, len(text), ("G", f"G.{number}"), exons)
    files = {"genome": folder / "gene.fa", "annotation": folder / "gene.gtf"}
    files["genome"].write_text(fasta({contig: text}))
    files["annotation"].write_text("".join(rows))
    return files, record(SimpleNamespace(text=changed.ref), (changed.start, changed.end, changed.new), contig)


@contextmanager
def assessed(changed, contig, folder, isoforms=(), is_calibrated=True):
    """A judge of the coding transcript, and its assessment of the change."""
    files, (_, pos, ref, alt) = written(changed, contig, folder, isoforms)
    with open_reference(**files) as reference:
        row = list(reference.transcripts.ids).index("G.0")
        judge = Judge(reference, np.array([row]), naive.CHAIN, None, is_calibrated)
        _, valid = normalised(reference, [(contig, pos - 1, pos - 1 + len(ref), alt)], FLANK)
        (assessment,) = judge.assess(valid, None)
        yield judge, assessment
