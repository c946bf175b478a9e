"""The names of the methods, metrics and scenarios. Nothing heavy is imported, so `--help` stays quick."""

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
