import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
FILES = ["--genome", EXAMPLES / "genome.fa", "--annotation", EXAMPLES / "genes.gtf"]


@contextmanager
def _served(folder, *options):
    """A real server on a free port of the loopback address."""
    with open(log := folder / "stderr.txt", "w") as errors:
        command = [sys.executable, "-m", "splicesite", "serve", "--port", "0", *options]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True)
    try:
        yield SimpleNamespace(address=process.stdout.readline().split()[1], log=log, process=process)
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="session")
def server(tmp_path_factory, offline):
    with _served(tmp_path_factory.mktemp("server"), *FILES) as running:
        yield running


@pytest.fixture(scope="session")
def start_server():
    return lambda folder, *options: _served(folder, *FILES, *options)


@pytest.fixture
def bare_server(tmp_path):
    with _served(tmp_path) as running:
        yield running
