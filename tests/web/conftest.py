import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
RUN = Path(__file__).parents[1] / "samples/run-1"
FILES = ["--genome", EXAMPLES / "genome.fa", "--annotation", EXAMPLES / "genes.gtf"]


@contextmanager
def _served(folder, *options):
    """A real server on a free port of the loopback address."""
    with open(log := folder / "stderr.txt", "w") as errors:
        command = [sys.executable, "-m", "splicesite", "serve", "--port", "0", *options]
        # A shell's background job ignores Ctrl-C, and a child would inherit that. It never inherits a handler.
        inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True)
        finally:
            signal.signal(signal.SIGINT, inherited)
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
    """With no genome, and with a trained donor model."""
    with _served(tmp_path, "--model", RUN) as running:
        yield running
