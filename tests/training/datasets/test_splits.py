import numpy as np
import pytest

import splicesite
from splicesite.training.datasets.sites import Sites, fold_numbers, holdout_split, paper_split
from tests.helpers import random_dna


def copied_sites(seed, length):
    """300 random windows, listed 1 to 5 times in any order. A few copies disagree about the label."""
    random = np.random.default_rng(seed)
    which = random.permutation(np.repeat(np.arange(300), random.integers(1, 6, 300)))
    windows = random.integers(4, size=(300, length), dtype=np.uint8)
    return Sites(windows[which], (which % 3 == 0) ^ (random.random(len(which)) < 0.03))


def distinct(windows):
    return set(map(bytes, windows))


@pytest.mark.parametrize(("seed", "length"), [(0, 11), (1, 23), (2, 250)])
def test_copies_of_a_long_window_stay_on_one_side_of_every_split(seed, length):
    sites, random = copied_sites(seed, length), np.random.default_rng(seed)
    train, test = holdout_split(sites, 0.25, random)
    assert not distinct(train.windows) & distinct(test.windows) and len(distinct(test.windows)) == pytest.approx(
        75, abs=1
    )
    assert (train.n_true + test.n_true, train.n_decoys + test.n_decoys) == (sites.n_true, sites.n_decoys)

    folds = fold_numbers(sites, 5, random)
    sizes = [len(distinct(sites.windows[folds == number])) for number in range(5)]
    assert sum(sizes) == len(distinct(sites.windows)) and np.ptp(sizes) <= 2

    fit, held = paper_split(sites, 2.0, random)
    assert not distinct(sites.windows[fit]) & distinct(sites.windows[held])
    used = np.concatenate([fit, held])
    assert len(set(used)) == len(used) and sites.is_true[used].sum() == sites.n_true


def test_short_windows_are_split_row_by_row():
    sites = copied_sites(0, 10)
    train, test = holdout_split(sites, 0.25, np.random.default_rng(0))
    assert len(distinct(train.windows) & distinct(test.windows)) > 100
    assert (test.n_true, test.n_decoys) == (round(sites.n_true / 4), round(sites.n_decoys / 4))


def test_folds_along_a_genome_are_long_blocks():
    is_true = np.arange(4000) % 10 == 0
    sites = Sites(np.zeros((4000, 23), np.uint8), is_true, in_genome_order=True)
    folds = fold_numbers(sites, 5, np.random.default_rng(0))
    assert 4 <= np.count_nonzero(np.diff(folds)) < 20 and np.bincount(folds[is_true]).tolist() == [80] * 5


def random_acceptors(count):
    random = np.random.default_rng(0)
    return [f"{random_dna(random, 18)}AGGTC,{row % 2}\n" for row in range(count)]


@pytest.mark.parametrize("protocol", ["paper", "full"])
def test_random_labels_listed_four_times_teach_nothing(put, caplog, protocol):
    path = put("sites.csv", "".join(random_acceptors(200) * 4))
    results = splicesite.train(path, site="acceptor", order=2, protocol=protocol, methods="lasso").results
    lasso = results["methods"]["lasso"]
    assert lasso["test"]["roc_auc"] < 0.7 and lasso["validation"]["cor_max"] < 0.5
    assert "600 of 800 rows repeat another's sequence" in caplog.text


def test_copies_do_not_make_up_for_too_few_sites(cli, put, tmp_path):
    path = put("sites.csv", "".join(random_acceptors(20) * 10))
    done = cli("train", "--data", path, "--site", "acceptor", "--out", tmp_path / "run")
    assert done.code == 1 and "sites.csv" in done.err and "without copies there are 10 true sites" in done.err
