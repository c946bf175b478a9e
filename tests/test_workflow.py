"""The Snakemake workflow in examples/, against single runs."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

from tests.helpers import fasta, gtf, simulated_genome, vcf

ROOT = Path(__file__).parents[1]
# Notes each call, and fails on the second region of chr1 while the file `broken` exists.
STAND_IN = f"""#!/bin/sh
echo "$*" >> calls
case "$*" in annotate*chr1*1501-3000*) test -e broken && exit 1;; esac
PYTHONPATH={shlex.quote(str(ROOT))} exec {shlex.quote(sys.executable)} -m splicesite "$@"
"""


def test_the_workflow_resumes_after_a_failure_and_equals_single_runs(cli, put, tool, tmp_path):
    snakemake = tool("snakemake")
    contigs, genes = simulated_genome(4, n_contigs=1, n_genes=2)
    text = contigs["chr1"]
    genome = put("my genome.fa", fasta({"chr1": text, "HLA:01": text[:300]}))
    subprocess.run([tool("samtools"), "faidx", genome], check=True)
    positions = sorted({1500, 1501, *(end + 1 for gene in genes for _, end in gene[3])})
    records = [("chr1", pos, text[pos - 1], "AC"[text[pos - 1] == "A"]) for pos in positions]
    variants, annotation = put("v.vcf", vcf([("decoy", 5, "A", "C"), *records])), put("a.gtf", gtf(genes))
    (tmp_path / "bin").mkdir()
    put("bin/splicesite", STAND_IN).chmod(0o755)

    def run_workflow():
        put("calls", "")
        config = [f"vcf={variants}", f"genome={genome}", f"annotation={annotation}", "region_size=1500"]
        command = [snakemake, "--snakefile", ROOT / "examples/Snakefile", "--cores", "1", "--keep-going"]
        variables = {"PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}", "XDG_CACHE_HOME": str(tmp_path)}
        done = subprocess.run(
            [*command, "--config", *config, "scan_options=--model acceptor"],
            cwd=tmp_path,
            env=os.environ | variables,
            capture_output=True,
            text=True,
        )
        return done, (tmp_path / "calls").read_text().splitlines()

    broken = put("broken", "")
    done, calls = run_workflow()
    assert done.returncode != 0 and len(calls) == 6, done.stderr
    assert not (tmp_path / "results/annotated.vcf").exists()
    broken.unlink()
    done, calls = run_workflow()
    assert done.returncode == 0 and len(calls) == 1, done.stderr

    annotated = cli("annotate", variants, "--genome", genome, "--annotation", annotation).out
    assert (tmp_path / "results/annotated.vcf").read_text() == annotated and "|loss|" in annotated
    sites = cli("scan", genome, "--model", "acceptor").out
    assert (tmp_path / "results/sites.bed").read_text() == sites and sites
