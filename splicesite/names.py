"""Names and defaults that several layers share. Nothing heavy is imported for them."""

METHOD_TITLES = {
    "coadaptive": "Co-adaptive Lasso",
    "lasso": "Lasso",
    "adaptive": "Adaptive Lasso",
    "group": "Group Lasso",
    "adaptive-group": "Adaptive Group Lasso",
    "sparse-group": "Sparse Group Lasso",
}
METRIC_TITLES = {
    "cor_max": "cor_max",
    "average_precision": "Average precision",
    "roc_auc": "ROC AUC",
    "top_k_accuracy": "Top-k accuracy",
}
SCENARIO_NAMES = ("1", "2", "3", "4", "5", "overlap", "overlap-noisy")
SHIPPED_MODELS = ("donor", "acceptor", "donor-wide", "acceptor-wide")
FIGURE_NAMES = (
    "sparsity_variables",
    "sparsity_groups",
    "logos",
    "effects",
    "interactions",
    "context",
    "precision_recall",
    "roc",
    "calibration",
)

# Shorter gaps between exons are frameshifts or alignment artefacts.
MIN_INTRON = 20
# The defaults of `annotate`. docs/variants.md says how they were chosen.
MIN_DROP = MIN_GAIN = 2.9
MIN_PERCENTILE = 5.0
