"""Accuracy beside MaxEntScan on the same sites, with paired bootstrap intervals, as Markdown."""

import csv
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
from maxentscan import maxentscan_scores
from sklearn.metrics import roc_auc_score, roc_curve
from sklearn.model_selection import RepeatedStratifiedKFold
from tabulate import tabulate

import splicesite
from splicesite.data.annotated import genome_sites
from splicesite.data.sites import Counts
from splicesite.data.sources import load_test_sites
from splicesite.features.alphabet import encode
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.genes.reference import open_reference
from splicesite.model.linear import score_rows
from splicesite.support.progress import silent
from splicesite.training.evaluation import assess, calibration

SITES = ("donor", "acceptor")


def crop(windows, window, to):
    return windows[:, window.junction - to.junction :][:, : to.length]


def compare(data: Path, title: str, models: dict, sites) -> list[list[str]]:
    """The last model has the widest window, which is that of the sites."""
    window = list(models.values())[-1].window
    counts = Counts.of(sites.windows, sites.is_true)
    rival = maxentscan_scores(
        data / "maxentscan", window.site, crop(counts.windows, window, STANDARD_WINDOWS[window.site])
    )
    scores = [score_rows(model, crop(counts.windows, window, model.window)) for model in models.values()]
    first, *results = assess([rival, *scores], counts, sites.decoy_weight, seed=0)
    metrics = ("cor_max", "average_precision")
    rows = [
        [f"{title} ({sites.n_true:,} true)", "MaxEntScan", *(x for m in metrics for x in (f"{first[m]:.4f}", "")), ""]
    ]
    for (name, model), own, result in zip(models.items(), scores, results, strict=True):
        rows.append(["", name])
        for metric in metrics:
            gap = result["minus_first"][metric]
            rows[-1] += [f"{result[metric]:.4f}", "{:+.4f} ({:+.4f} to {:+.4f})".format(gap["value"], *gap["interval"])]
        bins = [b for b in calibration(model, own, counts, sites.decoy_weight) if b["sites"] >= 100]
        rows[-1].append(f"{max(abs(b['predicted'] - b['observed']) for b in bins):.2f}")
    return rows


def memset(data: Path):
    for site in SITES:
        archive, table = data / "memset/MEMset.tar.gz", splicesite.TableOptions()
        sites = load_test_sites(archive, STANDARD_WINDOWS[site], table, True, silent)[1]
        yield from compare(data, f"MEMset {site}s", {f"`{site}`": splicesite.load_model(site)}, sites)


def chr20(data: Path):
    with open_reference(data / "chr20/20.fa.gz", data / "chr20/gencode.gtf.gz") as reference:
        for site in SITES:
            models = {f"`{name}`": splicesite.load_model(name) for name in (site, f"{site}-wide")}
            sites = genome_sites(reference, models[f"`{site}-wide`"].window, ["20:44000001-"], seed=0)
            yield from compare(data, f"chr20 {site}s from 44 Mb", models, sites)


def species(data: Path):
    for name, title in (("arabidopsis", "Arabidopsis"), ("celegans", "C. elegans")):
        genome, annotation = data / f"species/{name}.fa.gz", data / f"species/{name}.gff3.gz"
        for site in SITES:
            run = splicesite.train(genome=genome, annotation=annotation, site=site)
            with open_reference(genome, annotation) as reference:
                sites = genome_sites(reference, run.model.window, run.results["data"]["test_regions"], seed=0)
            models = {f"`{site}`": splicesite.load_model(site), "its own": run.model}
            yield from compare(data, f"{title} {site}s", models, sites)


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
        "MaxEntScan": np.subtract(*(maxentscan_scores(data / "maxentscan", "donor", own) for own in (ref, alt))),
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
            f"{own[kind].mean():.3f} / {1 - own[~kind].mean():.3f}"
            for own, kind in ((calls, affects), (with_core, everything))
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


def main() -> None:
    parts = {"memset": memset, "chr20": chr20, "species": species}
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that docs/development.md describes")
    parser.add_argument("--only", nargs="+", choices=[*parts, "clinical"], default=[*parts, "clinical"])
    options = parser.parse_args()
    rows = [row for name, part in parts.items() if name in options.only for row in part(options.data)]
    header = [
        "Test set",
        "Model",
        "cor_max",
        "Less MaxEntScan's",
        "Average precision",
        "Less MaxEntScan's",
        "Calibration",
    ]
    print(tabulate(rows, header, "github", disable_numparse=True), end="\n\n")
    if "clinical" in options.only:
        print(clinical(options.data))


if __name__ == "__main__":
    main()
