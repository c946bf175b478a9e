"""Plain functions that tests share."""

import csv
import io
import re
import struct

import numpy as np

from splicesite.features.alphabet import decode, encode
from splicesite.formats.spans import Spans
from splicesite.training.datasets.example import read_example
from splicesite.variants.alleles.normalising import normalise


def reverse_complement(text):
    return text[::-1].translate(str.maketrans("ACGTacgt", "TGCAtgca"))


def random_dna(random, length, letters="ACGT"):
    return "".join(random.choice(list(letters), length))


def fasta(contigs, width=60):
    return "".join(
        f">{name}\n" + "".join(f"{text[i : i + width]}\n" for i in range(0, len(text), width))
        for name, text in contigs.items()
    )


def twobit(contigs, order="<", version=0):
    def numbers(*values):
        return struct.pack(f"{order}{len(values)}I", *values)

    def runs(pattern, text):
        found = list(re.finditer(pattern, text))
        return numbers(len(found), *(run.start() for run in found), *(len(run[0]) for run in found))

    offset = struct.Struct(order + ("Q" if version else "I"))
    index, records = b"", b""
    first = 16 + sum(1 + len(name) + offset.size for name in contigs)
    for name, text in contigs.items():
        index += bytes([len(name)]) + name.encode() + offset.pack(first + len(records))
        digits = text.upper().translate(str.maketrans("TCAGN", "01230")) + "000"
        records += numbers(len(text)) + runs("[Nn]+", text) + runs("[a-z]+", text) + numbers(0)
        records += bytes(int(digits[at : at + 4], 4) for at in range(0, len(text), 4))
    return numbers(0x1A412743, version, len(contigs), 0) + index + records


def vcf(records, header=""):
    """Each record is CHROM, POS, REF, ALT and, if it has any, INFO."""
    lines = [
        f"{chrom}\t{pos}\t.\t{ref}\t{alt}\t.\t.\t{''.join(info) or '.'}\n" for chrom, pos, ref, alt, *info in records
    ]
    return f"##fileformat=VCFv4.2\n{header}#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n" + "".join(lines)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def gtf(genes):
    return "".join(
        f'{contig}\ttest\texon\t{start + 1}\t{end}\t.\t{strand}\t.\tgene_id "{name}"; transcript_id "{name}.1";\n'
        for contig, strand, name, exons in genes
        for start, end in exons
    )


def genbank(*features, topology="linear"):
    """A record of 400 bases, with features given as a key, a location and a gene."""
    text = f"LOCUS       c1                       400 bp    DNA     {topology:8} SYN 01-JAN-2020\n"
    text += "ACCESSION   c1\nVERSION     c1\nFEATURES             Location/Qualifiers\n"
    text += "".join(f'     {key:16}{place}\n{"":21}/gene="{gene}"\n' for key, place, gene in features)
    bases = "".join(f"{at + 1:9}" + " aaaaacccca" * min(6, (400 - at) // 10) + "\n" for at in range(0, 400, 60))
    return f"{text}ORIGIN\n{bases}//\n"


def simulated_genome(seed, n_contigs, n_genes):
    """Random sequence with genes on alternate strands, whose donors are real 9-mers. Returns contigs and genes."""
    random = np.random.default_rng(seed)
    sites = read_example().train
    donors = sites.windows[sites.is_true]
    contigs, genes = {}, []
    for contig in (f"chr{number + 1}" for number in range(n_contigs)):
        text = random_dna(random, 250)
        for number in range(n_genes):
            gene, exons = "", []
            for is_last in (False, False, False, True):
                donor = decode(random.choice(donors))
                exon = random_dna(random, random.integers(60, 120)) + donor[:3]
                exons.append((len(gene), len(gene) + len(exon)))
                acceptor = random_dna(random, 16, "TTTCC") + random_dna(random, 1) + "CAG"
                gene += exon + ("" if is_last else donor[3:] + random_dna(random, random.integers(70, 160)) + acceptor)
            strand = "+-"[number % 2]
            if strand == "-":
                gene, exons = reverse_complement(gene), sorted((len(gene) - b, len(gene) - a) for a, b in exons)
            genes.append((contig, strand, f"{contig}g{number}", [(len(text) + a, len(text) + b) for a, b in exons]))
            text += gene + random_dna(random, 250)
        contigs[contig] = text
    return contigs, genes


def normalised(reference, edits, flank=0):
    """The statuses and the valid alleles of rows of (contig, start, end, new bases)."""
    ref = Spans.of([reference.fetch(contig, start, end).tobytes() for contig, start, end, _ in edits])
    alt = Spans.of([encode(new).tobytes() for *_, new in edits])
    contigs = reference.coordinates.contig_numbers([contig for contig, *_ in edits])
    return normalise(reference, contigs, np.array([start for _, start, _, _ in edits], int), ref, alt, flank)
