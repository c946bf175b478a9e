"""Results change only on purpose: run this file with `--rewrite-expected` to store new ones."""

import gzip
import json
from pathlib import Path

import pytest

import splicesite
from tests.helpers import vcf
from tests.variants.made_up import made_up

EXPECTED = Path(__file__).parent / "expected"
COMMANDS = {
    "summary.tsv": "annotate variants.vcf --format summary",
    "summary-of-all-transcripts.tsv": "annotate variants.vcf --format summary --transcripts all",
    "summary-of-names.tsv": "annotate names.txt",
    "annotated.vcf": "annotate variants.vcf",
    "annotated-names.vcf": "annotate names.txt --format vcf",
    "sites.tsv": "annotate variants.vcf --format tsv",
    "variant.txt": "variant NAMES",
    "variant.json.gz": "variant NAMES --json",
}


@pytest.fixture
def output_of(cli, put, tmp_path, monkeypatch):
    genome, genes, records, names = made_up()
    for name, text in {
        "g.fa": genome,
        "g.gtf": genes,
        "variants.vcf": vcf(records),
        "names.txt": "\n".join(names),
    }.items():
        put(name, text)
    monkeypatch.chdir(tmp_path)

    def run(command):
        words = [argument for word in command.split() for argument in (names if word == "NAMES" else [word])]
        return cli(*words, "--genome", "g.fa", "--annotation", "g.gtf").out.replace(splicesite.__version__, "VERSION")

    return run


def leaves(value, path=""):
    if isinstance(value, dict | list) and value:
        children = value.items() if isinstance(value, dict) else enumerate(value)
        return {inner: leaf for key, child in children for inner, leaf in leaves(child, f"{path}/{key}").items()}
    return {path: value if isinstance(value, float) else repr(value)}


@pytest.mark.parametrize("name", COMMANDS)
def test_the_output_is_as_stored(name, output_of, request):
    found, path, is_json = output_of(COMMANDS[name]), EXPECTED / name, name.endswith(".json.gz")
    assert found.count("\n") > 300
    if request.config.getoption("--rewrite-expected"):
        path.write_bytes(gzip.compress(found.encode(), mtime=0) if is_json else found.encode())
    if is_json:  # a sixth decimal may differ between processors
        stored = leaves(json.loads(gzip.decompress(path.read_bytes())))
        assert leaves(json.loads(found)) == pytest.approx(stored, abs=2e-6)
    else:
        assert found.splitlines() == path.read_text("utf-8").splitlines()
