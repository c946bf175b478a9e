"""How well the variant model tells which variants alter splicing, and how, beside the scores that studies published."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score, roc_auc_score
from tabulate import tabulate

import splicesite
from data_scripts.variant_model.assays import MINIGENES, N_FOLDS, open_assays
from data_scripts.variant_model.calibration import EDITING, RNA_TESTED, counted_ratio, pools_of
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
from splicesite.variants.prediction.verdicts import CALLS, CLAIMS, OUTCOMES, REGIONS, STRENGTHS

DRAWS = 1000
# A ratio is counted in a band with so many variants.
LEAST_COUNTED = 30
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
    seen = test["seen"].map(KINDS).dropna()
    said = test["outcome"].map(PREDICTED_KINDS)[seen.index]
    return rows + share(
        "`outcome`, where the assay saw skipping or a cryptic site", said == seen, "Always skipped", seen == "skipped"
    )


def cross_validated(table: pd.DataFrame) -> list[list[str]]:
    sets = dict(list(table[table["label"].notna()].groupby("set")))
    deep, mfass, fas = sets["barbosa"], sets["mfass"], sets["fas_exon6"]
    rows = share("New donors in introns called `likely`", table["call"][is_new_intronic_donor(table)] == "likely")
    peers = {name: deep[name.lower()] for name in ("SpliceAI", "Pangolin", "SPiP")}
    rows += against_peers("Intronic variants of Barbosa et al.", "ROC AUC", deep, peers)
    rows += against_peers("FAS exon 6", "ROC AUC", fas, {"SpliceAI": -fas["spliceai_change"]})
    peers = {"SpliceAI": -mfass["spliceai_change"], "Pangolin": mfass["pangolin"]}
    rows += against_peers("MFASS", "average precision", mfass, peers)
    for name in ("spip", "editing", "bap1", "mapsy", "wt1_exon5"):
        rows += against_peers(f"`{name}`", "ROC AUC", sets[name], {})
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
    return rows


def is_first_right(table: pd.DataFrame, listed: pd.DataFrame) -> pd.Series:
    first = listed.sort_values("share").groupby("variant")["fits"].last()
    return first.reindex(table.index[table["changes"] == "normal_site"], fill_value=False)


def calls(test: pd.DataFrame, table: pd.DataFrame) -> str:
    """Outside the core. SpliceAI's are by the cut-offs that ClinGen gave it."""
    table, test = (rows[rows["label"].notna() & rows["region"].isin(REGIONS[1:])] for rows in (table, test))
    sets = {"Clinical test set": test, "`editing` and `bap1`": table[table["set"].isin(EDITING)]}
    sets |= {f"`{name}`": table[table["set"] == name] for name in (*EDITING, "barbosa")}
    rows = []
    for name, variants in (sets | {"Population controls": table[table["set"] == "control"]}).items():
        for label, of_label in variants.groupby("label"):
            tools = {"splicesite": of_label["call"]}
            if (scores := of_label["spliceai"]).notna().mean() > 0.9:
                called = np.select([scores >= SPLICEAI_CUTOFF, scores > 0.1], ["likely", "uncertain"], "unlikely")
                tools["SpliceAI"] = pd.Series(called[scores.notna()])
            for tool, called in tools.items():
                shares = [f"{(called == call).mean():.1%}" for call in reversed(CALLS)]
                rows.append([name, "Altering" if label else "Neutral", tool, f"{len(called):,}", *shares])
    headers = ["Set", "Variants", "Tool", "Count", *(f"`{call}`" for call in reversed(CALLS))]
    neutral = sets["`editing` and `bap1`"].query("label == 0")
    cleared = neutral["evidence"].str.endswith("against").mean()
    against = f"{cleared:.1%} of the neutral variants of `editing` and `bap1` have evidence against."
    return f"{tabulate(rows, headers, 'github', disable_numparse=True)}\n\n{against}"


def band_ratios(test: pd.DataFrame, table: pd.DataFrame) -> str:
    """The ratio that is counted for each strength. One that falls short of its claim is in bold."""
    sets = {f"{name}, {among}": pool for among, pools in pools_of(table).items() for name, pool in pools.items()}
    sets["Clinical test set, near exons"] = test[test["region"].isin(REGIONS[1:-1])]
    near = table[table["label"].notna() & table["region"].isin(REGIONS[1:-1])]
    sets |= {f"`{name}`": near[near["set"] == name] for name in MINIGENES}

    def cell(variants: pd.DataFrame, strength: str) -> str:
        is_in_band, claim = variants["evidence"] == strength, CLAIMS[strength]
        ratio = counted_ratio(is_in_band, variants["label"] == 1)[0]
        figure = f"{float(f'{ratio:.2g}'):g}" if is_in_band.sum() >= LEAST_COUNTED else ""
        return f"**{figure}**" if figure and claim != 1 and (ratio < claim) == (claim > 1) else figure

    rows = [[name, *(cell(variants, strength) for strength in STRENGTHS)] for name, variants in sets.items()]
    return tabulate(rows, ["Variants", *(f"`{strength}`" for strength in STRENGTHS)], "github", disable_numparse=True)


def draw_calibration(test: pd.DataFrame, table: pd.DataFrame) -> None:
    from matplotlib.figure import Figure
    from scipy.stats import beta

    sets = {"RNA-tested, with the controls": table[table["set"].isin([*RNA_TESTED, "control"])]}
    sets |= {"Clinical test set": test, "bap1 (loss of function)": table[table["set"] == "bap1"]}
    figure = Figure((10, 2.9), 130, layout="constrained")
    for axes, region in zip(figure.subplots(1, len(REGIONS) - 1, sharey=True), REGIONS[1:], strict=True):
        axes.plot([0, 1], [0, 1], color="#999", linewidth=0.8)
        for (name, variants), marker, colour in zip(
            sets.items(), "osD", ("#0072B2", "#D55E00", "#009E73"), strict=True
        ):
            variants = variants[variants["region"] == region]
            bins = variants.groupby(pd.cut(variants["probability"], [-1, 0.1, 0.3, 0.5, 0.8, 1]), observed=True)
            bins = bins.agg(mean=("probability", "mean"), altered=("label", "sum"), n=("label", "size")).query(
                "n >= 10"
            )
            shares = bins["altered"] / bins["n"]
            low, high = (
                beta.ppf(end, bins["altered"] + 0.5, bins["n"] - bins["altered"] + 0.5) for end in (0.025, 0.975)
            )
            errors = np.maximum([shares - low, high - shares], 0)
            label = name if region == REGIONS[1] else None
            axes.errorbar(
                bins["mean"], shares, errors, fmt=f"{marker}-", color=colour, markersize=4, linewidth=1, label=label
            )
        axes.set(title=region, xlabel="Probability", xticks=[0, 0.5, 1])
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("Share that alter splicing")
    figure.legend(loc="outside lower center", ncols=len(sets), frameon=False)
    figure.savefig(FIGURE)


def variants(data: Path) -> str:
    test, model = predicted(data, pd.read_csv(data / "variants/test.tsv.gz", sep="\t")), shipped_variant_model()
    with open_assays(data, ASSAYS, splicesite.load_model("human").chain) as assays:
        table = assays.table.assign(probability=Training(assays, model.tables).cross_validate())
        observations = observed_without_and_with_counts(data, assays, model)
    graded = with_evidence(table, model.evidence_bands)
    rows = on_the_test_set(test) + cross_validated(graded) + first_cryptic_donors(table, observations)
    draw_calibration(test, graded)
    parts = [
        tabulate(rows, ["Measure", "Tool", "Result", "Our lead"], "github", disable_numparse=True),
        f"{test['probability'].isna().sum()} test variants have no verdict, and count as a probability of 0.",
        calls(test, graded),
        band_ratios(test, graded),
    ]
    return "\n\n".join(parts)
