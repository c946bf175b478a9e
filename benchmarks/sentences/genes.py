"""Transcripts from a FASTA and a GTF. A place counts from 0 along the gene's strand, and a range omits its end."""

import gzip
import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from Bio.Seq import reverse_complement, translate
from Bio.SeqIO.FastaIO import SimpleFastaParser

SHORTEST_INTRON = 20


@dataclass
class Transcript:
    id: str
    gene: str
    contig: str
    strand: str
    # The whole contig, as this strand reads it.
    text: str = field(repr=False)
    exons: list = field(default_factory=list)
    cds: list = field(default_factory=list)
    # The gene's other transcripts.
    others: list = field(default_factory=list, repr=False)

    @cached_property
    def introns(self):
        return [(left[1], right[0]) for left, right in pairwise(self.exons)]

    @cached_property
    def mrna(self):
        return "".join(self.text[start:end] for start, end in self.exons)

    @cached_property
    def coding(self):
        """The indexes in the mRNA of the start codon, and of the end of the stop codon."""
        return (self.index(self.cds[0][0]), self.index(self.cds[-1][1])) if self.cds else None

    @cached_property
    def protein(self):
        first, end = self.coding
        return translate(self.mrna[first : end - (end - first) % 3])

    @cached_property
    def is_plain(self):
        """It has real introns, and any CDS runs from an ATG to its only stop. The others have rules of their own."""
        if not self.introns or any(end - start < SHORTEST_INTRON for start, end in self.introns):
            return False
        return not self.cds or bool(re.fullmatch(r"M[^*X]+\*", self.protein) and self._has_whole_codons())

    def _has_whole_codons(self):
        return (self.coding[1] - self.coding[0]) % 3 == 0

    def index(self, place):
        """How many exonic bases come before a place."""
        return sum(min(max(place - start, 0), end - start) for start, end in self.exons)

    def place_of_index(self, index):
        for start, end in self.exons:
            if index < end - start:
                return start + index
            index -= end - start
        return self.exons[-1][1] + index

    def junction(self, site, exon):
        return self.exons[exon - 1][site == "donor"]

    def sites(self):
        """Each site's kind and its exon's number."""
        for number in range(1, len(self.exons)):
            yield "donor", number
            yield "acceptor", number + 1

    def name(self, place):
        """As in 88+1, with no prefix."""
        for start, end in self.introns:
            if start <= place < end:
                if place - start + 1 <= end - place:
                    return f"{self.name(start - 1)}+{place - start + 1}"
                return f"{self.name(end)}-{end - place}"
        index = self.index(place) + min(place - self.exons[0][0], 0) + max(place - self.exons[-1][1], 0)
        first, end = self.coding or (0, len(self.mrna))
        return f"*{index - end + 1}" if index >= end else str(index - first + (index >= first))

    def place(self, name):
        """The other way, with or without a prefix."""
        mark, number, offset = re.fullmatch(r"(?:[cn]\.)?([-*]?)(\d+)([-+]\d+)?", name).groups()
        first, end = self.coding or (0, len(self.mrna))
        index = {"": first + int(number) - 1, "-": first - int(number), "*": end + int(number) - 1}[mark]
        return self.place_of_index(index) + int(offset or 0)

    @property
    def prefix(self):
        return "c." if self.cds else "n."


def _open(path):
    return gzip.open(path, "rt") if str(path).endswith(".gz") else open(path)


def read_transcripts(fasta, gtf):
    with _open(fasta) as lines:
        strands = {(title.split()[0], "+"): bases.upper() for title, bases in SimpleFastaParser(lines)}
    strands |= {(contig, "-"): reverse_complement(text) for (contig, _), text in strands.items()}
    transcripts, genes = {}, defaultdict(list)
    with _open(gtf) as lines:
        rows = [line.split("\t") for line in lines if not line.startswith("#")]
    for contig, _, kind, first, last, _, strand, _, attributes in rows:
        if kind not in ("exon", "CDS"):
            continue
        name, text = re.search('transcript_id "(.*?)"', attributes)[1], strands[contig, strand]
        if (name, contig) not in transcripts:
            gene = re.search('gene_id "(.*?)"', attributes)[1]
            transcripts[name, contig] = Transcript(name, gene, contig, strand, text)
            genes[gene, contig, strand].append(transcripts[name, contig])
        span = (int(first) - 1, int(last)) if strand == "+" else (len(text) - int(last), len(text) - int(first) + 1)
        (transcripts[name, contig].exons if kind == "exon" else transcripts[name, contig].cds).append(span)
    for isoforms in genes.values():
        for transcript in isoforms:
            transcript.exons.sort()
            transcript.cds.sort()
            transcript.others = [other for other in isoforms if other is not transcript]
    return list(transcripts.values())
