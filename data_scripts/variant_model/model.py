"""The whole variant model, from its training data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from data_scripts.variant_model.assays import MINIGENES, N_FOLDS, Assays, genome_files
from data_scripts.variant_model.calibration import RNA_TESTED, fit_bands, measured_ratios
from data_scripts.variant_model.exon_strength import fit_exon_strength
from data_scripts.variant_model.outcomes import Observed, fit_outcomes, observed_outcomes
from data_scripts.variant_model.submodels import Fitted, fit_submodels, join_evidence
from data_scripts.variant_model.tables import GeneSequences, fit_branch_points, read_genes, read_transcripts
from data_scripts.variant_model.words import centred, count_words, fit_random_exons
from splicesite.exon_model.weights import ChainWeights
from splicesite.support.arrays import Floats
from splicesite.variants.prediction.assessment import Assessment, gather_evidence
from splicesite.variants.prediction.mechanisms.tables import SITE_TERMS, ZONES, ExonStrength, Tables
from splicesite.variants.prediction.model import WORDS, ZONE_WORDS, VariantModel
from splicesite.variants.prediction.verdicts import (
    CALLS,
    CORE,
    DEEP_IN_INTRONS,
    MODEL_VERSION,
    NEAR_EXONS,
    REGIONS,
    STRENGTHS,
    Band,
    grade,
)

ASSAYS = ("training", "editing", "bap1", "cryptic_donors", "tumours", *MINIGENES)
# What each variant of a set counts for. The others are held out: they calibrate, or only check.
_WEIGHTS = {"control": 1, "spip": 1, "barbosa": 1, "riepe": 1, "branch_point": 1, "mfass": 1}
# Each of these is one gene or one exon, which must not outweigh the hundreds in the others.
_WEIGHTS |= {"bap1": 0.3, "fas_exon6": 0.08}
# New donors in introns are rare in those sets. These come with no neutral variants beside them, so they count for less.
_NEW_DONOR_WEIGHT = 0.4
_SHIFTED_SETS = ("mfass", "fas_exon6", "bap1")
_LAST_TRAINING_BASE = 44_000_000
# Each with its genes, and where the genes that train end. The first two are those of the exon model.
_GENES = (("chr19", math.inf), ("chr20", _LAST_TRAINING_BASE), ("more_genes", math.inf))


def read_training_genes(data: Path) -> GeneSequences:
    """Those that the exon model was trained on."""
    parts = [read_genes(*genome_files(data, genome), below) for genome, below in _GENES[:2]]
    return GeneSequences([exon for part in parts for exon in part.exons], np.vstack([part.donors for part in parts]))


def fit_tables(data: Path, weights: ChainWeights) -> VariantModel:
    """A model that has only its tables, which take some minutes, and which no labelled variant shapes."""
    words = fit_random_exons(pd.read_csv(data / "variants/random_exons.tsv.gz", sep="\t"))
    genes = (read_transcripts(*genome_files(data, genome), below) for genome, below in _GENES)
    return model_of_tables(
        fit_branch_points(data / "variants/branch_points.tsv.gz"),
        centred(words, count_words(read_training_genes(data).exons)),
        fit_exon_strength(chain.from_iterable(genes), weights),
    )


def model_of_tables(branch_terms: dict[str, float], words: Floats, strength: ExonStrength) -> VariantModel:
    zones = {
        zone: {word: bits for word, bits in zip(ZONE_WORDS, table.tolist(), strict=True) if bits}
        for zone, table in zip(ZONES, strength.zones, strict=True)
    }
    return VariantModel(
        provenance={},
        bands={},
        measured_ratios={},
        submodels={},
        regions={},
        typical={},
        outcomes={},
        branch_point=branch_terms,
        exon_strength={"sites": dict(zip(SITE_TERMS, strength.sites.tolist(), strict=True)), **zones},
        exonic_words=dict(zip(WORDS, words.tolist(), strict=True)),
    )


def is_new_intronic_donor(table: pd.DataFrame) -> pd.Series:
    """Without those that SpliceAI found, which may be weak and would teach its habits."""
    is_in_intron = table["region"].isin(["intron", "deep"])
    return (table["changes"] == "cryptic_site") & (table["study"] != "spliceAI GTEx") & is_in_intron


class Training:
    """The assays' events, and the fits to all of them or to all but one fold."""

    def __init__(self, assays: Assays, tables: Tables) -> None:
        table = self.table = assays.table
        self.rows = join_evidence(
            [(pairs.allele, gather_evidence(pairs.context, tables)) for pairs, _ in assays.batches]
        )
        weights = table["set"].map(_WEIGHTS).fillna(0) * table["label"].notna()
        self.weights = weights.mask(is_new_intronic_donor(table), _NEW_DONOR_WEIGHT).to_numpy(float)
        self._regions = np.column_stack([table["region"] == region for region in REGIONS[CORE + 1 :]])
        self._shifts = np.column_stack([table["set"] == name for name in _SHIFTED_SETS])

    def fit(self, held_out: int | None = None) -> Fitted:
        weights = self.weights * (self.table["fold"] != held_out).to_numpy()
        return fit_submodels(self.rows, (self.table["label"] == 1).to_numpy(), weights, self._regions, self._shifts)

    def cross_validate(self) -> Floats:
        """Each variant's probability from a fit that saw none of its gene's variants, or of its minigene's."""
        probabilities = np.empty(len(self.table))
        for fold in range(N_FOLDS):
            is_held_out = (self.table["fold"] == fold).to_numpy()
            probabilities[is_held_out] = self.fit(fold).probabilities(self.rows, self._regions)[is_held_out]
        return np.round(probabilities, 4)


def with_evidence(table: pd.DataFrame, bands: Mapping[str, Sequence[Band]]) -> pd.DataFrame:
    """`table` has `region` and `probability`, and gains `evidence` and `call`. A variant with no region is left out."""
    table = table[table["region"] != ""]
    graded = grade(bands, table["region"].map(REGIONS.index).to_numpy(), table["probability"].to_numpy())
    return table.assign(evidence=np.array([*STRENGTHS, "NA"])[graded.strength], call=np.array(CALLS)[graded.call])


def observed_without_and_with_counts(data: Path, assays: Assays, model: VariantModel) -> tuple[Observed, Observed]:
    junctions = pd.read_csv(data / "variants/donor_junctions.tsv.gz", sep="\t", dtype={"chrom": str})
    return observed_outcomes(assays, model, junctions[:0]), observed_outcomes(assays, model, junctions)


def fit_variant_model(data: Path, assays: Assays, tables_only: VariantModel) -> VariantModel:
    training = Training(assays, tables_only.tables)
    table = assays.table.assign(probability=training.cross_validate()).query("region != ''")
    bands, fitted = fit_bands(table), training.fit()
    in_genes = table[table["set"].isin([*RNA_TESTED, "control"])]
    shares = in_genes.groupby(np.where(in_genes["region"] == "deep", DEEP_IN_INTRONS, NEAR_EXONS))["label"].mean()
    model = replace(
        tables_only,
        provenance={
            "version": MODEL_VERSION,
            "exon_model": "human",
            "variants": assays.table["set"][training.weights > 0].value_counts().to_dict(),
            "share_that_alter_splicing": shares.round(4).to_dict(),
        },
        bands={among: list(map(list, found)) for among, found in bands.items()},
        measured_ratios={"training": measured_ratios(with_evidence(table[table["set"].isin(RNA_TESTED)], bands))},
        submodels=fitted.coefficients,
        regions=dict(zip(REGIONS, [0.0, *fitted.regions.tolist()], strict=True)),
        typical=fitted.typical,
    )
    return replace(model, outcomes=fit_outcomes(*observed_without_and_with_counts(data, assays, model)))


def with_test_ratios(model: VariantModel, test: Assays) -> VariantModel:
    """They are only reported to the user, and move no probability or call."""
    table = test.table.assign(probability=0.0)
    for pairs, _ in test.batches:
        table.loc[pairs.allele, "probability"] = Assessment.of(pairs, model).probabilities
    ratios = measured_ratios(with_evidence(table, model.evidence_bands))
    return replace(model, measured_ratios={**model.measured_ratios, "test": ratios})
