"""How well the variant model tells which variants alter splicing, and how, beside the scores that studies published."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score, roc_auc_score
from tabulate import tabulate

import splicesite
from data_scripts.variant_model.assays import N_FOLDS, open_assays
from data_scripts.variant_model.calibration import LEAST_COUNTED, SUSPECTED, UNSELECTED, counted_ratio
from data_scripts.variant_model.model import (
    ASSAYS,
    Training,
    is_new_intronic_donor,
    observed_without_and_with_counts,
    with_evidence,
)
from data_scripts.variant_model.outcomes import Observed, fit_outcomes
from splicesite.variants.prediction.model import shipped_variant_model
from splicesite.variants.prediction.outcomes.ranking import shares_within_sets
from splicesite.variants.prediction.verdicts import CLAIMS, OUTCOMES, REGIONS, STRENGTHS

DRAWS = 1000
METRICS = {"ROC AUC": roc_auc_score, "average precision": average_precision_score}
SPLICEAI_CUTOFF = 0.2
KINDS = {"skip": "skipped", "alternative donor": "cryptic", "alternative acceptor": "cryptic"}
PREDICTED_KINDS = {"exon_skipped": "skipped", "cryptic_donor": "cryptic", "cryptic_acceptor": "cryptic"}
FIGURE = Path(__file__).parents[1] / "docs/images/calibration.png"


def predicted(data: Path, table: pd.DataFrame) -> pd.DataFrame:
    """The table with the summary's columns for each study's own transcript. The study's outcome becomes `seen`."""
    with tempfile.TemporaryDirectory() as folder:
        table[["chrom", "pos", "ref", "alt"]].to_csv(listed := Path(folder, "variants.csv"), index_label="id")
        files = {"genome": data / "genes/genes.fa.gz", "annotation": data / "genes/genes.gtf.gz"}
        rows = splicesite.predict(listed, **files, transcripts="all").to_frame()
    rows = rows[["id", "transcript", "region", "probability", "evidence", "call", "outcome"]].astype({"id": int})
    return table.rename(columns={"outcome": "seen"}).reset_index(names="id").merge(rows, "left", ["id", "transcript"])


def interval(statistic, table: pd.DataFrame) -> str:
    """The statistic of a table's columns, with its 95% bootstrap interval."""
    random, columns = np.random.default_rng(0), table.to_numpy(float).T
    draws = [statistic(*columns[:, random.integers(len(table), size=len(table))]) for _ in range(DRAWS)]
    figures = np.round([statistic(*columns), *np.quantile(draws, [0.025, 0.975])], 3) + 0.0
    return "{:.3f} ({:.3f} to {:.3f})".format(*figures).replace("-", "−")


def against_peers(title: str, metric: str, table: pd.DataFrame, peers: dict[str, pd.Series]) -> list[list[str]]:
    """Each comparison is on the variants that the peer has a score for."""
    measure, ours = METRICS[metric], table[["label", "probability"]].fillna(0)
    rows = [[f"{title}, {metric}", "splicesite", interval(measure, ours), ""]]
    for name, scores in peers.items():
        both = ours.assign(peer=scores).dropna()
        lead = interval(lambda labels, mine, theirs: measure(labels, mine) - measure(labels, theirs), both)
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
        has_label = test["label"] == label
        rows += share(title, is_right[has_label], f"SpliceAI at {SPLICEAI_CUTOFF}", peer_is_right[has_label])
    seen = test["seen"].map(KINDS).dropna()
    said = test["outcome"].map(PREDICTED_KINDS)[seen.index]
    return rows + share(
        "`outcome`, where the assay saw skipping or a cryptic site", said == seen, "Always skipped", seen == "skipped"
    )


def cross_validated(table: pd.DataFrame) -> list[list[str]]:
    sets = dict(list(table[table["label"].notna()].groupby("set")))
    deep, mfass, fas, editing = sets["barbosa"], sets["mfass"], sets["fas_exon6"], sets["editing"]
    neutral = editing[(editing["label"] == 0) & (editing["region"] != "core")]
    rows = share("Neutral variants of `editing` outside the core, called `likely`", neutral["call"] == "likely")
    rows += share("Population controls called `likely`", sets["control"]["call"] == "likely")
    rows += share("New donors in introns called `likely`", table["call"][is_new_intronic_donor(table)] == "likely")
    peers = {name: deep[name.lower()] for name in ("SpliceAI", "Pangolin", "SPiP")}
    rows += against_peers("Intronic variants of Barbosa et al.", "ROC AUC", deep, peers)
    rows += against_peers("FAS exon 6", "ROC AUC", fas, {"SpliceAI": -fas["spliceai_change"]})
    peers = {"SpliceAI": -mfass["spliceai_change"], "Pangolin": mfass["pangolin"]}
    rows += against_peers("MFASS", "average precision", mfass, peers)
    for title, name in (("MaPSy", "mapsy"), ("WT1 exon 5", "wt1_exon5")):
        rows += against_peers(title, "ROC AUC", sets[name], {})
    return rows


def first_cryptic_donors(table: pd.DataFrame, observations: tuple[Observed, Observed]) -> list[list[str]]:
    """Where a variant damages the normal donor: whether the likeliest cryptic one is among those that RNA showed."""
    folds, rows = [table["fold"].to_numpy()[observed.variant] for observed in observations], []
    by_fold = [
        fit_outcomes(*(observed.take(of_rows != fold) for observed, of_rows in zip(observations, folds, strict=True)))
        for fold in range(N_FOLDS)
    ]
    titles = "First cryptic donor right", "First cryptic donor right, with junction counts"
    for title, observed, of_rows in zip(titles, observations, folds, strict=True):
        shares = np.choose(
            of_rows, [shares_within_sets(observed.candidates, np.array(list(fit.values()))) for fit in by_fold]
        )
        listed = pd.DataFrame(
            {"variant": observed.variant, "share": observed.candidates.share * shares, "fits": observed.fits}
        )
        rows += share(title, is_first_right(table, listed[observed.candidates.kind == OUTCOMES.index("cryptic_donor")]))
        rows += share(
            "The same, among those that its study could report", is_first_right(table, listed[observed.is_visible])
        )
    return rows


def is_first_right(table: pd.DataFrame, listed: pd.DataFrame) -> pd.Series:
    first = listed.sort_values("share").groupby("variant")["fits"].last()
    return first.reindex(table.index[table["changes"] == "normal_site"], fill_value=False)


def calibration_sets(test: pd.DataFrame, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Outside the core. Deep in introns, the controls are set against the suspected variants that alter splicing."""
    table = table[table["label"].notna()]
    near, deep = (table[table["region"].isin(regions)] for regions in (REGIONS[1:-1], ["deep"]))
    is_suspected = deep["set"].isin(SUSPECTED)
    return {
        "Clinical test set": test[test["region"].isin(REGIONS[1:-1])],
        "Suspected": near[near["set"].isin(SUSPECTED)],
        **{f"`{name}`": near[near["set"] == name] for name in (*UNSELECTED, "fas_exon6", "wt1_exon5")},
        "Suspected, deep": deep[is_suspected],
        "Controls, deep": deep[(is_suspected & (deep["label"] == 1)) | (deep["set"] == "control")],
    }


def band_ratios(sets: dict[str, pd.DataFrame]) -> pd.DataFrame:
    rows = [
        (name, strength, in_band.sum(), *counted_ratio(in_band, variants["label"] == 1))
        for name, variants in sets.items()
        for strength in STRENGTHS
        if (in_band := variants["evidence"] == strength).sum() >= LEAST_COUNTED
    ]
    return pd.DataFrame(rows, columns=["set", "strength", "count", "ratio", "low", "high"])


def ratio_table(ratios: pd.DataFrame) -> str:
    """A ratio that falls short of its claim is in bold."""

    def cell(row: pd.Series) -> str:
        claim, figure = CLAIMS[row["strength"]], f"{float(f'{row.ratio:.2g}'):g}"
        return f"**{figure}**" if claim != 1 and (row["ratio"] < claim) == (claim > 1) else figure

    cells = ratios.assign(cell=ratios.apply(cell, axis=1)).pivot(index="set", columns="strength", values="cell")
    cells = cells.reindex(index=ratios["set"].unique(), columns=STRENGTHS).fillna("")
    return tabulate(cells, ["Variants", *(f"`{strength}`" for strength in STRENGTHS)], "github", disable_numparse=True)


def draw_calibration(ratios: pd.DataFrame) -> None:
    from matplotlib.figure import Figure

    names, figure = list(ratios["set"].unique()), Figure((9, 4.2), 130, layout="constrained")
    axes = figure.subplots()
    for rank, (name, marker) in enumerate(zip(names, "osD^v<>PX", strict=True)):
        rows = ratios[ratios["set"] == name]
        places = rows["strength"].map(STRENGTHS.index) + (rank - (len(names) - 1) / 2) * 0.09
        errors = [rows["ratio"] - rows["low"], rows["high"] - rows["ratio"]]
        axes.errorbar(places, rows["ratio"], errors, fmt=marker, markersize=5, linewidth=1, label=name.strip("`"))
    places = np.arange(len(STRENGTHS))
    axes.hlines(list(CLAIMS.values()), places - 0.45, places + 0.45, "black", linewidth=1.5, label="What it claims")
    axes.set(yscale="log", ylim=(0.005, 2000), ylabel="Measured likelihood ratio, with its 95% interval")
    axes.set_xticks(places, [strength.replace("_", "\n") for strength in STRENGTHS])
    axes.yaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(FIGURE)


def variants(data: Path) -> str:
    test, model = predicted(data, pd.read_csv(data / "variants/test.tsv.gz", sep="\t")), shipped_variant_model()
    with open_assays(data, ASSAYS, splicesite.load_model("human").chain) as assays:
        table = assays.table.assign(probability=Training(assays, model.tables).cross_validate())
        observations = observed_without_and_with_counts(data, assays, model)
    graded = with_evidence(table, model.region_bands)
    rows = on_the_test_set(test) + cross_validated(graded)
    rows += first_cryptic_donors(table, observations)
    ratios = band_ratios(calibration_sets(test, graded))
    draw_calibration(ratios)
    parts = [
        tabulate(rows, ["Measure", "Tool", "Result", "Our lead"], "github", disable_numparse=True),
        f"{test['probability'].isna().sum()} test variants have no verdict, and count as a probability of 0.",
        ratio_table(ratios),
    ]
    return "\n\n".join(parts)
