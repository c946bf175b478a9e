import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from splicesite.cli.main import main
from tests.helpers import fasta, gtf, simulated_genome

SHARED_DATA = Path(os.environ.get("SPLICESITE_TEST_DATA") or Path(__file__).parents[2] / "shared/data")


def pytest_addoption(parser):
    parser.addoption("--rewrite-expected", action="store_true", help="store today's outputs as the expected ones")


def missing(reason):
    """CI sets the variable, so that nothing is skipped there."""
    (pytest.fail if os.environ.get("SPLICESITE_TEST_EVERYTHING") else pytest.skip)(reason)


@pytest.fixture(scope="session", autouse=True)
def offline(tmp_path_factory):
    folder = tmp_path_factory.mktemp("offline")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPLICESITE_CACHE", str(folder / "cache"))
        patch.setenv("SPLICESITE_DATA", str(folder / "data"))
        patch.setenv("SPLICESITE_MEMSET_URL", (folder / "absent.tar.gz").as_uri())
        patch.delenv("SPLICESITE_GENOME", raising=False)
        patch.delenv("SPLICESITE_ANNOTATION", raising=False)
        patch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture(scope="session")
def shared():
    if not SHARED_DATA.is_dir():
        missing("needs the real data in ../shared/data or SPLICESITE_TEST_DATA (see CONTRIBUTING.md)")
    return SHARED_DATA


@pytest.fixture(scope="session")
def tool():
    return lambda name: shutil.which(name) or missing(f"needs {name} on the PATH")


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        capsys.readouterr()
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run


@pytest.fixture
def put(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    contigs, genes = simulated_genome(seed=1, n_contigs=5, n_genes=10)
    (folder / "genome.fa").write_text(fasta(contigs))
    (folder / "genes.gtf").write_text(gtf(genes))
    return SimpleNamespace(contigs=contigs, genes=genes, fasta=folder / "genome.fa", gtf=folder / "genes.gtf")


@pytest.fixture(scope="session")
def example_run(tmp_path_factory, offline):
    folder = tmp_path_factory.mktemp("example") / "run"
    assert main(["train", "--data", "example", "--repeats", "2", "--out", str(folder), "--quiet"]) == 0
    return folder
