"""The assayed variants, as contexts with labels."""

import tempfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from splicesite.exon_model.weights import ChainWeights
from splicesite.features.alphabet import encode
from splicesite.formats.spans import Spans
from splicesite.reference.reference import Reference, open_reference
from splicesite.support.arrays import Ints
from splicesite.variants.alleles.normalising import normalise
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.pairing import Pairer, Pairs

N_FOLDS = 5
# The reporter's own exons and introns are not given, so unknown bases stand in for them.
_REPORTER_FLANK, _REPORTER_EXON = 600, 100


@dataclass(frozen=True)
class Assays:
    """`table` has a row for each variant, with `set`, `label` and `fold`. A pair's `allele` is its row there."""

    table: pd.DataFrame
    batches: list[Pairs]


def fold_of(names: pd.Series) -> Ints:
    """By gene or by exon, and the same whatever else is in the table."""
    return np.array([zlib.crc32(name.encode()) % N_FOLDS for name in names])


def read_assays(table: pd.DataFrame, genome: Path, annotation: Path, weights: ChainWeights) -> Assays:
    """`table` has `chrom pos ref alt gene transcript`."""
    with open_reference(genome, annotation) as reference:
        return Assays(table.assign(fold=fold_of(table["gene"])), _contexts(table, reference, weights))


def read_minigenes(path: Path, weights: ChainWeights) -> Assays:
    with tempfile.TemporaryDirectory() as folder:
        table, genome, annotation = write_minigenes(path, Path(folder))
        return read_assays(table, genome, annotation, weights)


def write_minigenes(path: Path, folder: Path) -> tuple[pd.DataFrame, Path, Path]:
    """MFASS as a genome of one contig an exon, with the variants on it."""
    table = pd.read_csv(path, sep="\t")
    names = [f"{row.exon_id}_{zlib.crc32(row.ref_sequence.encode()):08x}" for row in table.itertuples()]
    fasta, gtf, alleles = {}, {}, []
    for name, row in zip(names, table.to_dict("records"), strict=True):
        ref, alt, shift = row["ref_sequence"], row["alt_sequence"], _REPORTER_FLANK
        insert = ref[row["insert_start"] : row["insert_end"]]
        text = ("N" * (shift + row["insert_start"]) + insert).ljust(len(ref) + 2 * shift, "N")
        exons = (
            (0, _REPORTER_EXON),
            (shift + row["exon_start"], shift + row["exon_end"]),
            (len(text) - _REPORTER_EXON, len(text)),
        )
        fasta[name] = f">{name}\n{text}\n"
        ids = f'gene_id "{name}"; transcript_id "{name}";'
        gtf[name] = "".join(f"{name}\t.\texon\t{start + 1}\t{end}\t.\t+\t.\t{ids}\n" for start, end in exons)
        place = next(place for place in range(len(ref)) if ref[place] != alt[place])
        alleles.append((shift + place + 1, ref[place], alt[place]))
    (genome := folder / "minigenes.fa").write_text("".join(fasta.values()))
    (annotation := folder / "minigenes.gtf").write_text("".join(gtf.values()))
    table[["pos", "ref", "alt"]] = pd.DataFrame(alleles)
    return table.assign(chrom=names, transcript=names, gene=table["exon_id"], set="mfass"), genome, annotation


def _contexts(table: pd.DataFrame, reference: Reference, weights: ChainWeights) -> list[Pairs]:
    transcripts = reference.transcripts
    assert transcripts is not None
    contigs = {name: number for number, name in enumerate(transcripts.contigs)}
    rows = {
        (int(contig), name): row
        for row, (contig, name) in enumerate(zip(transcripts.contig, transcripts.ids, strict=True))
    }
    contig = table["chrom"].map(contigs).to_numpy()
    named = np.array([rows[key] for key in zip(contig.tolist(), table["transcript"], strict=True)])
    ref, alt = (Spans.of([encode(text).tobytes() for text in table[column]]) for column in ("ref", "alt"))
    _, alleles = normalise(reference, contig, table["pos"].to_numpy() - 1, ref, alt, FLANK)
    return list(Pairer(reference, np.unique(named), weights).contexts(alleles, named[alleles.number]))
