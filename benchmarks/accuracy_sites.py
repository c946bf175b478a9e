"""How well the models find true sites, beside MaxEntScan."""

import gzip
import tempfile
from pathlib import Path

from maxentscan import maxentscan_scores
from tabulate import tabulate

import splicesite
from splicesite.features.wide import wide_window
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.reference.reference import open_reference
from splicesite.site_model.linear import score_rows
from splicesite.support.progress import silent
from splicesite.training.datasets.annotated import genome_sites
from splicesite.training.datasets.sites import Counts
from splicesite.training.datasets.sources import load_test_sites
from splicesite.training.evaluation import assess, calibration, score_genome_sites

HEADER = ["Test set", "Model", "cor_max", "Average precision", "Its lead over MaxEntScan", "Calibration"]
# One of SpliceAI 1.3.1's five networks on the same candidates. It was trained on this chromosome.
SPLICEAI = {"GENCODE": {"donor": 0.833, "acceptor": 0.826}, "MANE": {"donor": 0.965, "acceptor": 0.962}}
SPECIES = {"arabidopsis.gff3.gz": "Arabidopsis", "celegans.gff3.gz": "C. elegans", "pombe.gtf.gz": "S. pombe"}


def with_interval(value: float, interval: list[float], sign: str = "") -> str:
    return "{:{sign}.3f} ({:{sign}.3f} to {:{sign}.3f})".format(value, *interval, sign=sign).replace("-", "−")


def compare(data: Path, title: str, models: dict, sites, window, counts: Counts, scores: list) -> list[list[str]]:
    """`window` is that of the sites."""
    standard = STANDARD_WINDOWS[window.site]
    cropped = counts.windows[:, window.junction - standard.junction :][:, : standard.length]
    rival = maxentscan_scores(data / "maxentscan", window.site, cropped)
    results = assess([rival, *scores], counts, sites.decoy_weight, seed=0)
    rows = [
        [
            "",
            name,
            f"{figures['cor_max']:.3f}",
            with_interval(figures["average_precision"], figures["intervals"]["average_precision"]),
        ]
        for name, figures in zip(["MaxEntScan", *models], results, strict=True)
    ]
    rows[0][0] = f"{title} ({sites.n_true:,} true)"
    for row, model, model_scores, result in zip(rows[1:], models.values(), scores, results[1:], strict=True):
        scale = model.scales[window.site] if isinstance(model, splicesite.ExonModel) else model
        bins = [bin for bin in calibration(scale, model_scores, counts, sites.decoy_weight) if bin["sites"] >= 100]
        row.append(with_interval(*result["minus_first"]["average_precision"].values(), sign="+"))
        row.append(f"{max(abs(bin['predicted'] - bin['observed']) for bin in bins):.2f}")
    return rows


def on_genome(data: Path, title: str, models: dict, reference, site: str, regions: list[str]) -> list[list[str]]:
    window = wide_window(STANDARD_WINDOWS[site])
    sites = genome_sites(reference, window, regions, seed=0)
    counts, scores = score_genome_sites(list(models.values()), reference, sites, window)
    return compare(data, title, models, sites, window, counts, scores)


def as_table(rows: list[list[str]]) -> str:
    return tabulate([row + [""] * (len(HEADER) - len(row)) for row in rows], HEADER, "github", disable_numparse=True)


def memset(data: Path) -> str:
    rows = []
    for site, window in STANDARD_WINDOWS.items():
        sites = load_test_sites(data / "memset/MEMset.tar.gz", window, splicesite.TableOptions(), True, silent)[1]
        model, counts = splicesite.load_model(site), Counts.of(sites.windows, sites.is_true)
        scores = [score_rows(model, counts.windows)]
        rows += compare(data, f"MEMset {site}s", {f"`{site}`": model}, sites, window, counts, scores)
    return as_table(rows)


def chr20(data: Path) -> str:
    rows = []
    with tempfile.NamedTemporaryFile() as mane, gzip.open(data / "chr20/refseq.gtf.gz") as refseq:
        mane.writelines(line for line in refseq if b"MANE_Select" in line)
        mane.flush()
        for title, annotation in (("GENCODE", data / "chr20/gencode.gtf.gz"), ("MANE", mane.name)):
            with open_reference(data / "chr20/20.fa.gz", annotation) as reference:
                for site in STANDARD_WINDOWS:
                    models = {f"`{name}`": splicesite.load_model(name) for name in (site, f"{site}-wide", "human")}
                    rows += on_genome(data, f"{title} {site}s", models, reference, site, ["20:44000001-"])
                    rows.append(["", "SpliceAI", "", f"{SPLICEAI[title][site]:.3f}"])
    return as_table(rows)


def species(data: Path) -> str:
    rows = []
    for name, title in SPECIES.items():
        files = {"genome": data / f"species/{name.partition('.')[0]}.fa.gz", "annotation": data / f"species/{name}"}
        run = splicesite.train(**files, exons=True, jobs=2)
        regions = run.results["data"]["test_regions"]
        with open_reference(**files) as reference:
            for site in STANDARD_WINDOWS:
                options = {**files, "site": site, "test_regions": regions, "jobs": 2}
                models = {
                    "its own site model": splicesite.train(**options).model,
                    "its own wide model": splicesite.train(**options, wide=True).model,
                    "`human`": splicesite.load_model("human"),
                    "its own exon model": run.model,
                }
                rows += on_genome(data, f"{title} {site}s", models, reference, site, regions)
    return as_table(rows)
