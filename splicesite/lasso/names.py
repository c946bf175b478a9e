"""The names of the methods, metrics and scenarios. Nothing heavy is imported, so `--help` stays quick."""

METHOD_TITLES = {
    "coadaptive": "Co-adaptive Lasso",
    "lasso": "Lasso",
    "adaptive": "Adaptive Lasso",
    "group": "Group Lasso",
    "adaptive-group": "Adaptive Group Lasso",
    "sparse-group": "Sparse Group Lasso",
}
# On MEMset's donors.
PAPER_COR_MAX = {"coadaptive": 0.659, "lasso": 0.656, "adaptive": 0.656, "group": 0.660, "adaptive-group": 0.664}
METRIC_TITLES = {
    "cor_max": "cor_max",
    "average_precision": "Average precision",
    "roc_auc": "ROC AUC",
    "top_k_accuracy": "Top-k accuracy",
}
SCENARIO_NAMES = ("1", "2", "3", "4", "5", "overlap", "overlap-noisy")


def method_title(name: str) -> str:
    """A competitor goes by its name."""
    return METHOD_TITLES.get(name, name)
