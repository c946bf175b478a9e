"""`simulate` and `train` on a Dask cluster, which here is two processes on the loopback address."""

import joblib
import pytest
from dask.distributed import Client, get_task_stream

import splicesite
from splicesite.training.run import run_files


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    folder = str(tmp_path_factory.mktemp("dask"))
    with Client(n_workers=2, threads_per_worker=1, local_directory=folder, **options) as client:
        yield client


def on_cluster(client, work):
    """What `work` returns, and whether any worker took part."""
    with get_task_stream(client) as stream, joblib.parallel_config(backend="dask"):
        result = work()
    return result, len(stream.data) > 0


@pytest.mark.parametrize("site", ["donor", "acceptor"])
def test_repeats_run_on_the_workers_and_give_the_same_files(client, toy, site):
    def files():
        return run_files(splicesite.train(genome=toy.fasta, annotation=toy.gtf, site=site, order=1, repeats=3))

    assert on_cluster(client, files) == (files(), True)


def test_a_simulation_runs_on_the_workers_and_keeps_its_draws_here(client, tmp_path):
    rows, used_workers = on_cluster(client, lambda: splicesite.simulate(["1"], repeats=1, state=tmp_path))
    assert used_workers and len(list(tmp_path.glob("*.json"))) == 2
    next(tmp_path.glob("*normal*")).unlink()
    assert splicesite.simulate(["1"], repeats=1, state=tmp_path) == rows
