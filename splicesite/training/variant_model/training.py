"""The variant model's training data, and the fits to all of it or to all but one fold."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from splicesite.exon_model.weights import ChainWeights
from splicesite.support.arrays import Floats, Ints
from splicesite.training.variant_model.assays import N_FOLDS, Assays, read_assays, read_minigenes
from splicesite.training.variant_model.submodels import Fitted, SubmodelRows, fit_submodels, join_evidence
from splicesite.training.variant_model.tables import GeneSequences, count_words, fit_words, read_genes
from splicesite.variants.prediction.mechanisms.branch_point import BranchPoints
from splicesite.variants.prediction.mechanisms.submodels import gather_evidence

_LAST_TRAINING_BASE = 44_000_000


def read_training_genes(data: Path) -> GeneSequences:
    """Those that the exon model was trained on."""
    one = read_genes(data / "chr19/19.fa.gz", data / "chr19/refseq.gtf.gz")
    other = read_genes(data / "chr20/20.fa.gz", data / "chr20/refseq.gtf.gz", _LAST_TRAINING_BASE)
    return GeneSequences(one.exons + other.exons, one.flanks + other.flanks, np.vstack([one.donors, other.donors]))


def read_gene_assays(data: Path, name: str, weights: ChainWeights) -> Assays:
    table = pd.read_csv(data / f"variants/{name}.tsv.gz", sep="\t")
    return read_assays(table, data / "genes/genes.fa.gz", data / "genes/genes.gtf.gz", weights)


@dataclass(frozen=True)
class Training:
    """`table` has the variants in genes and then those in minigenes."""

    genes: Assays
    minigenes: Assays
    table: pd.DataFrame
    # How often each word occurs in exons, and in the introns beside them.
    word_counts: tuple[Floats, Floats]
    branch_points: BranchPoints

    @classmethod
    def read(cls, data: Path, sequences: GeneSequences, weights: ChainWeights, branch: BranchPoints) -> "Training":
        genes = read_gene_assays(data, "training", weights)
        minigenes = read_minigenes(data / "variants/mfass.tsv.gz", weights)
        table = pd.concat([genes.table, minigenes.table], ignore_index=True)
        return cls(genes, minigenes, table, (count_words(sequences.exons), count_words(sequences.flanks)), branch)

    def fit(self, held_out: int | None = None) -> tuple[Floats, Fitted, Floats]:
        """The words' bits, the parts, and every variant's probability, with nothing learnt from the fold held out."""
        minigenes = self.minigenes.table
        word_bits = fit_words(*self.word_counts, minigenes[minigenes["fold"] != held_out])
        rows = self._evidence(word_bits)
        is_minigene = (self.table["set"] == "mfass").to_numpy()
        weights = (self.table["fold"] != held_out).to_numpy(float)
        fitted = fit_submodels(rows, self.table["label"].to_numpy(bool), weights, is_minigene)
        return word_bits, fitted, fitted.probabilities(rows, is_minigene)

    def cross_validate(self) -> Floats:
        """Each variant's probability from a fit that saw none of its gene's variants, or of its minigene's."""
        probabilities = np.empty(len(self.table))
        for fold in range(N_FOLDS):
            is_held_out = (self.table["fold"] == fold).to_numpy()
            probabilities[is_held_out] = self.fit(fold)[2][is_held_out]
        return probabilities

    def distances(self) -> Ints:
        """For the variants in genes: to the nearest exon, as in the summary."""
        distances = np.zeros(len(self.genes.table), int)
        for pairs in self.genes.batches:
            distances[pairs.allele] = pairs.context.nearest_exons[1]
        return distances

    def _evidence(self, word_bits: Floats) -> dict[str, SubmodelRows]:
        return join_evidence(
            [
                (first + pairs.allele, gather_evidence(pairs.context, self.branch_points, word_bits))
                for first, assays in ((0, self.genes), (len(self.genes.table), self.minigenes))
                for pairs in assays.batches
            ]
        )
