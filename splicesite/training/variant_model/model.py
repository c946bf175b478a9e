"""The whole variant model, from its training data."""

from dataclasses import replace

import numpy as np

from splicesite.support.version import __version__
from splicesite.training.variant_model.assays import Assays
from splicesite.training.variant_model.calls import choose_cutoffs, likelihood_ratios
from splicesite.training.variant_model.outcomes import fit_outcomes, observed_outcomes
from splicesite.training.variant_model.training import Training
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.model import NEAR_EXON, WORDS, VariantModel
from splicesite.variants.prediction.verdicts import CALLS


def fit_variant_model(training: Training, branch_terms: dict[str, float]) -> VariantModel:
    in_genes = training.genes.table
    table = in_genes.assign(distance=training.distances(), probability=training.cross_validate()[: len(in_genes)])
    word_bits, fitted, _ = training.fit()
    by_region = table.groupby(np.where(table["distance"] <= NEAR_EXON, "near exons", "deep in introns"))["label"]
    model = VariantModel(
        provenance={
            "version": __version__,
            "exon_model": "human",
            "variants": training.table["set"].value_counts().to_dict(),
            "share_that_alter_splicing": by_region.mean().round(4).to_dict(),
        },
        cutoffs=choose_cutoffs(table),
        likelihood_ratios={},
        test_likelihood_ratios={},
        parts=fitted.parts,
        typical=fitted.typical,
        outcomes={},
        branch_point=branch_terms,
        exonic_words=dict(zip(WORDS, word_bits.tolist(), strict=True)),
    )
    table["call"] = np.array(CALLS)[model.calls(table["probability"].to_numpy())]
    return replace(
        model,
        likelihood_ratios=likelihood_ratios(table[table["set"] != "control"]),
        outcomes=fit_outcomes(list(observed_outcomes(training.genes, model))),
    )


def with_test_ratios(model: VariantModel, test: Assays) -> VariantModel:
    """They are only reported to the user, and move no probability or call."""
    table = test.table.assign(distance=0, call="")
    for pairs in test.batches:
        table.loc[pairs.allele, "distance"] = pairs.context.nearest_exons[1]
        table.loc[pairs.allele, "call"] = np.array(CALLS)[
            model.calls(Assessment.of(pairs.context, model).probabilities)
        ]
    return replace(model, test_likelihood_ratios=likelihood_ratios(table))
