"""The cut-off for a weakened donor, beside MaxEntScan's on the same assayed variants."""

import csv
from pathlib import Path

import numpy as np
from maxentscan import maxentscan_scores
from sklearn.metrics import roc_auc_score, roc_curve
from sklearn.model_selection import RepeatedStratifiedKFold
from tabulate import tabulate

import splicesite
from splicesite.features.alphabet import encode
from splicesite.site_model.linear import score_rows


def youden_cutoff(affects: np.ndarray, drops: np.ndarray) -> float:
    """Midway between the two drops where sensitivity plus specificity is highest."""
    false_rate, true_rate, thresholds = roc_curve(affects, drops, drop_intermediate=False)
    best = np.argmax(true_rate - false_rate)
    return float(thresholds[best : best + 2].mean())


def clinical(data: Path) -> str:
    with open(data / "clinical/donor_snvs.tsv", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    is_core = np.array([row["ref9"][3:5] != row["alt9"][3:5] for row in rows])
    everything = np.array([row["splice_affecting"] == "1" for row in rows])
    affects = everything[~is_core]
    ref, alt = (np.array([encode(row[key]) for row in rows])[~is_core] for key in ("ref9", "alt9"))
    model = splicesite.load_model("donor")
    drops = {
        "MaxEntScan": np.subtract(
            *(maxentscan_scores(data / "maxentscan", "donor", sequences) for sequences in (ref, alt))
        ),
        "`donor`": score_rows(model, ref) - score_rows(model, alt),
    }
    table = []
    for name, drop in drops.items():
        calls = np.zeros(len(drop))
        for train, test in RepeatedStratifiedKFold(n_splits=10, n_repeats=20, random_state=0).split(drop, affects):
            calls[test] += (drop[test] >= youden_cutoff(affects[train], drop[train])) / 20
        with_core = np.ones(len(rows))
        with_core[~is_core] = calls
        rates = [
            f"{is_called[kind].mean():.3f} / {1 - is_called[~kind].mean():.3f}"
            for is_called, kind in ((calls, affects), (with_core, everything))
        ]
        table.append([name, f"{roc_auc_score(affects, drop):.3f}", f"{youden_cutoff(affects, drop):.2f}", *rates])
    random = np.random.default_rng(0)
    draws = (random.integers(len(affects), size=len(affects)) for _ in range(1000))
    gaps = [-np.subtract(*(roc_auc_score(affects[k], drop[k]) for drop in drops.values())) for k in draws]
    header = [
        "Score",
        "ROC AUC",
        "Cut-off",
        f"Sensitivity / specificity, {len(affects)} outside the core",
        f"All {len(rows)}",
    ]
    interval = "Difference in ROC AUC: {:+.3f} to {:+.3f}".format(*np.quantile(gaps, [0.025, 0.975]))
    return tabulate(table, header, "github", disable_numparse=True) + "\n\n" + interval
