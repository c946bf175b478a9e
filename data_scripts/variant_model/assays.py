"""The assayed variants, as contexts with labels."""

import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from splicesite.exon_model.weights import ChainWeights
from splicesite.features.alphabet import encode
from splicesite.formats.spans import Spans
from splicesite.hgvs.edits import difference
from splicesite.reference.reference import Reference, open_reference
from splicesite.support.arrays import Ints
from splicesite.variants.alleles.normalising import normalise
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.assessment import regions_of
from splicesite.variants.prediction.context.pairing import Pairer, Pairs
from splicesite.variants.prediction.verdicts import REGIONS

N_FOLDS = 5
# For each value of a table's `genome`: its sequence and its genes, in the data folder.
GENOMES = {
    "genes": ("genes/genes.fa.gz", "genes/genes.gtf.gz"),
    "chr19": ("chr19/19.fa.gz", "chr19/refseq.gtf.gz"),
    "chr20": ("chr20/20.fa.gz", "chr20/refseq.gtf.gz"),
    "more_genes": ("more_genes/genes.fa.gz", "more_genes/genes.gtf.gz"),
    "ddx3x": ("variants/ddx3x.fa.gz", "variants/ddx3x.gtf"),
}
MINIGENES = ("mfass", "mapsy", "fas_exon6", "wt1_exon5")
# The reporter's own exons and introns are not given, so unknown bases stand in for them.
_REPORTER_FLANK, _REPORTER_EXON = 600, 100


class AssayBatch(NamedTuple):
    """A pair's `allele` is its row in the table."""

    pairs: Pairs
    reference: Reference


@dataclass(frozen=True)
class Assays:
    """`table` has a row for each variant, with `set`, `label`, `gene`, `fold` and `region`. A label may be NaN."""

    table: pd.DataFrame
    batches: list[AssayBatch]


def fold_of(names: pd.Series) -> Ints:
    """By gene or by exon, and the same whatever else is in the table."""
    return np.array([zlib.crc32(name.encode()) % N_FOLDS for name in names])


@contextmanager
def open_assays(data: Path, names: Sequence[str], weights: ChainWeights) -> Iterator[Assays]:
    """`names` are those of the tables in the data folder's `variants`. Their genomes stay open."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        table = pd.concat([_read_table(data, name, folder) for name in names], ignore_index=True)
        table["region"], batches = "", []
        for genome, variants in table.groupby("genome"):
            files = genome_files(data, genome) if genome in GENOMES else minigene_files(folder, genome)
            reference = stack.enter_context(open_reference(*files))
            for pairs in _contexts(variants, reference, weights):
                table.loc[pairs.allele, "region"] = np.array(REGIONS)[regions_of(pairs.context)]
                batches.append(AssayBatch(pairs, reference))
        yield Assays(table, batches)


def _read_table(data: Path, name: str, folder: Path) -> pd.DataFrame:
    table = pd.read_csv(data / f"variants/{name}.tsv.gz", sep="\t", dtype={"chrom": str, "cryptic_offsets": str})
    if name in MINIGENES:
        return write_minigenes(table, name, folder)
    return table.assign(set=table.get("set", name), genome=table.get("genome", "genes"), fold=fold_of(table["gene"]))


def genome_files(data: Path, name: str) -> tuple[Path, Path]:
    return data / GENOMES[name][0], data / GENOMES[name][1]


def minigene_files(folder: Path, name: str) -> tuple[Path, Path]:
    return folder / f"{name}.fa", folder / f"{name}.gtf"


def write_minigenes(table: pd.DataFrame, name: str, folder: Path) -> pd.DataFrame:
    """A genome of one contig a construct. The table comes back with its variants on it."""
    contigs = [f"{row.exon_id}_{zlib.crc32(row.ref_sequence.encode()):08x}" for row in table.itertuples()]
    fasta, gtf, alleles = {}, {}, []
    for contig, row in zip(contigs, table.to_dict("records"), strict=True):
        ref, shift = row["ref_sequence"], _REPORTER_FLANK
        insert = ref[row["insert_start"] : row["insert_end"]]
        text = ("N" * (shift + row["insert_start"]) + insert).ljust(len(ref) + 2 * shift, "N")
        middle = shift + row["exon_start"], shift + row["exon_end"]
        exons = (0, _REPORTER_EXON), middle, (len(text) - _REPORTER_EXON, len(text))
        fasta[contig] = f">{contig}\n{text}\n"
        ids = f'gene_id "{contig}"; transcript_id "{contig}";'
        gtf[contig] = "".join(f"{contig}\t.\texon\t{start + 1}\t{end}\t.\t+\t.\t{ids}\n" for start, end in exons)
        start, end, new = difference(ref, row["alt_sequence"])
        alleles.append((shift + start + 1, ref[start:end], new, (start - row["exon_start"]) / (middle[1] - middle[0])))
    for path, records in zip(minigene_files(folder, name), (fasta, gtf), strict=True):
        path.write_text("".join(records.values()))
    table[["pos", "ref", "alt", "way_along"]] = pd.DataFrame(alleles)
    # A study of one exon is divided by where in the exon each change begins.
    by_place = np.clip(table["way_along"] * N_FOLDS, 0, N_FOLDS - 1).astype(int)
    fold = by_place if table["exon_id"].nunique() == 1 else fold_of(table["exon_id"])
    return table.assign(chrom=contigs, transcript=contigs, gene=table["exon_id"], set=name, genome=name, fold=fold)


def _contexts(table: pd.DataFrame, reference: Reference, weights: ChainWeights) -> Iterator[Pairs]:
    transcripts = reference.transcripts
    assert transcripts is not None
    rows = {key: row for row, key in enumerate(zip(transcripts.contig.tolist(), transcripts.ids, strict=True))}
    contig = reference.coordinates.contig_numbers(table["chrom"].tolist())
    named = np.array([rows[key] for key in zip(contig.tolist(), table["transcript"], strict=True)])
    ref, alt = (Spans.of([encode(text).tobytes() for text in table[column]]) for column in ("ref", "alt"))
    _, alleles = normalise(reference, contig, table["pos"].to_numpy() - 1, ref, alt, FLANK)
    numbered = alleles._replace(number=table.index.to_numpy()[alleles.number])
    return Pairer(reference, np.unique(named), weights).contexts(numbered, named[alleles.number])
