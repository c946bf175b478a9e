"""What `train` makes of its options, and when it shows the paper's figures."""

from dataclasses import replace

import pytest

import splicesite
from splicesite.features.design import make_design
from splicesite.site_model.shipped import SHIPPED_MODELS
from splicesite.support.progress import silent
from splicesite.training import train as train_module
from splicesite.training.datasets.example import read_example
from splicesite.training.fitting import Settings
from splicesite.training.run import fit_run

PAPERS_FIVE = ("coadaptive", "lasso", "adaptive", "group", "adaptive-group")


@pytest.mark.parametrize(
    ("name", "options", "protocol", "methods"),
    [
        ("memset", {}, "paper", PAPERS_FIVE),
        ("example", {"orthonormalize": True}, "paper", PAPERS_FIVE),
        ("memset", {"site": "acceptor"}, "full", ("coadaptive",)),
        ("sites.csv", {}, "full", ("coadaptive",)),
        ("sites.csv", {"protocol": "paper"}, "paper", PAPERS_FIVE),
        ("memset", {"methods": ["group", "coadaptive", "group"]}, "paper", ("coadaptive", "group")),
    ],
)
def test_the_default_protocol_and_methods(monkeypatch, name, options, protocol, methods):
    monkeypatch.setattr(train_module, "load_dataset", lambda *_: replace(read_example(), name=name))
    monkeypatch.setattr(train_module, "fit_run", lambda dataset, design, settings, *_: settings)
    settings = splicesite.train(name, **options)
    assert (settings.protocol, settings.methods) == (protocol, methods)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"annotation": "genes.gtf"}, "need --genome"),
        ({"test_regions": "chr1"}, "need --genome"),
        ({"genome": "genome.fa"}, "not both"),
        ({"wide": True, "window": (3, 6)}, "window of its own"),
        ({"site": "branch"}, "'branch' is not one of donor, acceptor"),
        ({"protocol": "quick"}, "'quick' is not one of"),
        ({"methods": "ridge"}, "'ridge' is not one of"),
        ({"seed": -1}, "0 or more"),
        ({"max_groups": 0}, "1 or more"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(splicesite.UsageError, match=message):
        splicesite.train("example", **options)


@pytest.mark.parametrize(
    ("name", "protocol", "figure"), [("memset", "paper", 0.659), ("memset", "full", None), ("example", "paper", None)]
)
def test_the_papers_figure_is_shown_for_its_own_task_alone(name, protocol, figure):
    example = read_example()
    few = example.train.take(slice(None, None, 40))
    settings = Settings(protocol, ("coadaptive",), 1, False, False, 0, 1, None, None)
    run = fit_run(replace(example, name=name, train=few, test=few), make_design(example.window, 1), settings, 1, silent)
    assert run.results["methods"]["coadaptive"].get("paper_cor_max") == figure


def test_score_offers_only_models_that_it_takes(cli):
    offered = [name for name in SHIPPED_MODELS if f"{name}," in "".join(cli("score", "--help").out.split())]
    assert offered == [name for name in SHIPPED_MODELS if "genome" not in cli("score", "ACGT", "--model", name).err]
