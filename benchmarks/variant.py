"""Time `variant` on a genome and an annotation of human size: python benchmarks/variant.py DATA FOLDER

Both are made from copies of chr20, and are left in FOLDER for the next run. They take 1 GB.
"""

import argparse
import gzip
import io
import os
import struct
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from isal import igzip

from splicesite.formats.annotation.reading import read_annotation
from splicesite.formats.files.bgzip import BgzipWriter
from splicesite.formats.files.text import BGZF_END, open_source

# So many copies of chr20 have about as many bases as the human genome, and as many transcripts as GENCODE.
N_COPIES = 52
_VARIANT = "PLCB1:c.147+1G>A"


def write_large_annotation(data, path, n_copies=N_COPIES):
    """A gzipped GTF with GENCODE's rows and attributes, and chr20's exons on each of chr1, chr2 and so on.

    The CDS rows and the tags are made up. Genes keep their symbols on chr1, and gain a suffix on the others.
    """
    with open_source(data / "chr20/gencode.gtf.gz") as source:
        genes = defaultdict(list)
        for transcript in read_annotation(source):
            genes[transcript.gene_id].append(transcript)
    template = "".join(
        row for number, transcripts in enumerate(genes.values()) for row in _gene_rows(number, transcripts)
    ).encode()
    with igzip.open(path, "wb") as stream:
        for copy in range(1, n_copies + 1):
            text = template.replace(b"<contig>", b"chr%d" % copy).replace(b"<copy>", b"%03d" % copy)
            stream.write(text.replace(b"<suffix>", b"C%d" % copy if copy > 1 else b""))


def _gene_rows(number, transcripts):
    def row(kind, start, end, attributes, phase="."):
        return f"<contig>\tHAVANA\t{kind}\t{start + 1}\t{end}\t.\t{transcripts[0].strand}\t{phase}\t{attributes}\n"

    gene_id, name = f'gene_id "ENSG<copy>{number:08}.12";', f"{transcripts[0].gene_name}<suffix>"
    gene = f'gene_type "protein_coding"; gene_name "{name}";'
    hgnc, havana = f'hgnc_id "HGNC:{number}";', f'havana_gene "OTTHUMG<copy>{number:08}.3";'
    span = (
        min(transcript.exons[0][0] for transcript in transcripts),
        max(transcript.exons[-1][1] for transcript in transcripts),
    )
    yield row("gene", *span, f"{gene_id} {gene} level 2; {hgnc} {havana}")
    for rank, transcript in enumerate(transcripts):
        digits, exons = f"<copy>{number:05}{rank:03}", transcript.exons
        is_coding = len(exons) > 2 and rank % 2 == 0
        head = f'{gene_id} transcript_id "ENST{digits}.5"; {gene} transcript_type "protein_coding"; '
        head += f'transcript_name "{name}-{201 + rank}";'
        tags = ["basic", "Ensembl_canonical", "MANE_Select", "CCDS"] if is_coding and rank == 0 else ["basic"]
        tail = f'level 2; protein_id "ENSP{digits}.3";' if is_coding else "level 2;"
        tail += f' transcript_support_level "1"; {hgnc} ' + "".join(f'tag "{tag}"; ' for tag in tags)
        tail += f'{havana} havana_transcript "OTTHUMT{digits}.2";'
        yield row("transcript", exons[0][0], exons[-1][1], f"{head} {tail}")
        ordered = exons if transcript.strand == "+" else exons[::-1]
        for count, (start, end) in enumerate(ordered, 1):
            attributes = f'{head} exon_number {count}; exon_id "ENSE{start:011}.1"; {tail}'
            yield row("exon", start, end, attributes)
            if is_coding and 1 < count < len(exons):
                yield row("CDS", start, end, attributes, 0)
            elif is_coding:
                yield row("UTR", start, end, attributes)
                at = end - 3 if (count == 1) == (transcript.strand == "+") else start
                yield row("start_codon" if count == 1 else "stop_codon", at, at + 3, attributes, 0)


def write_large_genome(data, path, n_copies=N_COPIES):
    """bgzip FASTA with its .fai and .gzi, in which chr1, chr2 and so on are each chr20. The bases are packed once."""
    lines = gzip.decompress((data / "chr20/20.fa.gz").read_bytes()).partition(b"\n")[2]
    length, width, body = len(lines) - lines.count(b"\n"), lines.index(b"\n"), _blocks(lines)
    index, places, offset = [], [], 0
    with open(path, "wb") as stream:
        for copy in range(1, n_copies + 1):
            header = b">chr%d\n" % copy
            index.append(f"chr{copy}\t{length}\t{offset + len(header)}\t{width}\t{width + 1}\n")
            for block in _blocks(header) + body:
                places.append(struct.pack("<QQ", stream.tell(), offset))
                stream.write(block)
                offset += int.from_bytes(block[-4:], "little")
        stream.write(BGZF_END)
    Path(f"{path}.gzi").write_bytes(struct.pack("<Q", len(places) - 1) + b"".join(places[1:]))
    Path(f"{path}.fai").write_text("".join(index))


def _blocks(text):
    stream = io.BytesIO()
    writer = BgzipWriter(stream)
    writer.write(text)
    writer.finish()
    packed, blocks, at = stream.getvalue(), [], 0
    while at < len(packed) - len(BGZF_END):
        blocks.append(packed[at : at + int.from_bytes(packed[at + 16 : at + 18], "little") + 1])
        at += len(blocks[-1])
    return blocks


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    genome, annotation = options.folder / "large.fa.gz", options.folder / "large.gtf.gz"
    if not Path(f"{genome}.fai").exists():
        write_large_annotation(options.data, annotation)
        write_large_genome(options.data, genome)
    with tempfile.TemporaryDirectory() as cache:
        command = [
            sys.executable,
            "-m",
            "splicesite",
            "variant",
            _VARIANT,
            "--genome",
            genome,
            "--annotation",
            annotation,
        ]
        for label in ("First", *["From the cache"] * 5):
            started = time.perf_counter()
            subprocess.check_output(command, env=os.environ | {"SPLICESITE_CACHE": cache})
            print(f"{label}: {time.perf_counter() - started:.2f} s", flush=True)


if __name__ == "__main__":
    main()
