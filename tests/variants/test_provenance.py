import shlex

import splicesite
from tests.helpers import vcf


def test_the_header_records_a_command_that_gives_the_same_bytes(cli, gene, put, monkeypatch):
    calls = put("calls.vcf", vcf([("plus", gene.exons[1][1] + 1, "G", "A")]))
    files = [f"--{key}={path}" for key, path in gene.files.items()]
    first = cli("annotate", calls, *files, "--min-drop", "1.25", "--jobs", "2").out
    recorded = dict(line.split("=", 1) for line in first.splitlines() if line.startswith("##splicesite"))
    assert recorded["##splicesiteVersion"] == splicesite.__version__
    n_bases = sum(len(line) for line in gene.files["genome"].read_text().split() if line[0] != ">")
    assert recorded["##splicesiteReference"] == f"An unnamed assembly, {n_bases} bases"
    assert "--min-drop 1.25" in recorded["##splicesiteCommand"]
    monkeypatch.chdir(gene.files["genome"].parent)
    assert cli(*shlex.split(recorded["##splicesiteCommand"])[1:], put("again.vcf", first)).out == first
