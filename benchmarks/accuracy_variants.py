"""How well the variant model tells which variants alter splicing, beside the scores that the studies published."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score, roc_auc_score
from tabulate import tabulate

import splicesite
from splicesite.training.variant_model.calls import likelihood_ratios
from splicesite.training.variant_model.training import Training, read_training_genes
from splicesite.variants.prediction.model import shipped_variant_model

DRAWS = 2000
METRICS = {"ROC AUC": roc_auc_score, "average precision": average_precision_score}
SPLICEAI_CUTOFF = 0.2
KINDS = {"skip": "skipped", "alternative donor": "cryptic", "alternative acceptor": "cryptic"}
PREDICTED_KINDS = {"exon_skipped": "skipped", "cryptic_donor": "cryptic", "cryptic_acceptor": "cryptic"}


def predicted(data: Path, table: pd.DataFrame) -> pd.DataFrame:
    """The table with the summary's columns for each study's own transcript. The study's outcome becomes `seen`."""
    with tempfile.TemporaryDirectory() as folder:
        table[["chrom", "pos", "ref", "alt"]].to_csv(listed := Path(folder, "variants.csv"), index_label="id")
        files = {"genome": data / "genes/genes.fa.gz", "annotation": data / "genes/genes.gtf.gz"}
        rows = splicesite.predict(listed, **files, transcripts="all").to_frame()
    rows = rows[["id", "transcript", "distance", "probability", "call", "outcome"]].astype({"id": int})
    return table.rename(columns={"outcome": "seen"}).reset_index(names="id").merge(rows, "left", ["id", "transcript"])


def interval(statistic, table: pd.DataFrame) -> str:
    """The statistic of a table's columns, with its 95% bootstrap interval."""
    random, columns = np.random.default_rng(0), table.to_numpy(float).T
    draws = [statistic(*columns[:, random.integers(len(table), size=len(table))]) for _ in range(DRAWS)]
    figures = np.round([statistic(*columns), *np.quantile(draws, [0.025, 0.975])], 3) + 0.0
    return "{:.3f} ({:.3f} to {:.3f})".format(*figures).replace("-", "−")


def against_peers(title: str, metric: str, table: pd.DataFrame, peers: dict[str, pd.Series]) -> list[list[str]]:
    """Each comparison is on the variants that the peer has a score for."""
    measure, own = METRICS[metric], table[["label", "probability"]].fillna(0)
    rows = [[f"{title}, {metric}", "splicesite", interval(measure, own), ""]]
    for name, scores in peers.items():
        both = own.assign(peer=scores).dropna()
        lead = interval(lambda labels, ours, theirs: measure(labels, ours) - measure(labels, theirs), both)
        rows.append(["", name, f"{measure(both['label'], both['peer']):.3f}", lead])
    return rows


def share(title: str, is_right: pd.Series, peer: str = "", peer_is_right: pd.Series | None = None) -> list[list[str]]:
    rows = [[f"{title} ({len(is_right):,})", "splicesite", interval(np.mean, is_right.to_frame()), ""]]
    if peer_is_right is not None:
        lead = interval(lambda ours, theirs: np.mean(ours - theirs), pd.concat([is_right, peer_is_right], axis=1))
        rows.append(["", peer, f"{peer_is_right.mean():.3f}", lead])
    return rows


def on_the_test_set(test: pd.DataFrame) -> list[list[str]]:
    peers = {"SpliceAI": test["spliceai"], "MMSplice": test["mmsplice"].abs(), "SQUIRLS": test["squirls"]}
    rows = against_peers("Clinical test set", "ROC AUC", test, peers)
    is_right, peer_is_right = (
        called == (test["label"] == 1) for called in (test["call"] == "likely", test["spliceai"] >= SPLICEAI_CUTOFF)
    )
    for title, label in (("Its sensitivity for `likely`", 1), ("Its specificity", 0)):
        own = test["label"] == label
        rows += share(title, is_right[own], f"SpliceAI at {SPLICEAI_CUTOFF}", peer_is_right[own])
    seen = test["seen"].map(KINDS).dropna()
    said = test["outcome"].map(PREDICTED_KINDS)[seen.index]
    return rows + share(
        "`outcome`, where the assay saw skipping or a cryptic site", said == seen, "Always skipped", seen == "skipped"
    )


def cross_validated(data: Path) -> list[list[str]]:
    model, weights = shipped_variant_model(), splicesite.load_model("human").chain
    training = Training.read(data, read_training_genes(data), weights, model.branch_points)
    sets = dict(list(training.table.assign(probability=training.cross_validate()).groupby("set")))
    deep, mfass = sets["barbosa"], sets["mfass"]
    is_called = sets["control"]["probability"] >= model.cutoffs["likely"]
    rows = [[f"Population controls called `likely` ({len(is_called):,})", "splicesite", f"{is_called.mean():.2%}", ""]]
    peers = {name: deep[name.lower()] for name in ("SpliceAI", "Pangolin", "SPiP", "SQUIRLS")}
    rows += against_peers("Intronic variants of Barbosa et al.", "ROC AUC", deep, peers)
    peers = {
        "SpliceAI": -mfass["spliceai_change"],
        "Pangolin": mfass["pangolin"],
        "MMSplice": -mfass["mmsplice_change"],
    }
    return rows + against_peers("MFASS", "average precision", mfass, peers)


def ratio_table(ratios: dict[str, dict]) -> str:
    rows = [
        [region, source, *("{:.2g} ({:.2g} to {:.2g})".format(*own) for own in by_region[region].values())]
        for region in ("near exons", "deep in introns")
        for source, by_region in ratios.items()
    ]
    return tabulate(rows, ["Variants", "Measured on", "`unlikely`", "`uncertain`", "`likely`"], "github")


def variants(data: Path) -> str:
    test = predicted(data, pd.read_csv(data / "variants/test.tsv.gz", sep="\t"))
    rows = on_the_test_set(test) + cross_validated(data)
    ratios = {
        "Training": shipped_variant_model().likelihood_ratios,
        "Test": likelihood_ratios(test.dropna(subset="call")),
    }
    parts = [
        tabulate(rows, ["Measure", "Tool", "Result", "Our lead"], "github", disable_numparse=True),
        f"{test['probability'].isna().sum()} test variants have no verdict, and count as a probability of 0.",
        ratio_table(ratios),
    ]
    return "\n\n".join(parts)
