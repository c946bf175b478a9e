"""Whole commands beside their yardsticks: median time and peak memory. Inputs are made in a temporary folder."""

import gzip
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from splicesite import load_model
from splicesite.site_model.shipped import SITE_MODELS

# A child's peak memory starts from its parent's, so a small process does the measuring.
_STOPWATCH = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp("sh", ["sh", "-c", sys.argv[1]], os.environ), 0)
print(time.perf_counter() - started, usage.ru_maxrss / 1024)
sys.exit(status != 0)
"""
OURS = shlex.quote(str(Path(sys.executable).with_name("splicesite"))) + " --quiet"


class Bench:
    """Commands run in a folder where `data` and `maxentscan` are links."""

    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder, self.repeats = folder, repeats
        self.chr20 = b"".join(gzip.decompress((folder / "data/chr20/20.fa.gz").read_bytes()).split(b"\n")[1:])

    def measure(self, title: str, command: str, repeats: int | None = None) -> float:
        stopwatch = [sys.executable, "-S", "-c", _STOPWATCH, f"({command}) > out.tmp"]
        runs = [subprocess.check_output(stopwatch, cwd=self.folder).split() for _ in range(repeats or self.repeats)]
        seconds = statistics.median(float(run[0]) for run in runs)
        print(f"{title}: {seconds:.3f} s, {max(float(run[1]) for run in runs):.0f} MB", flush=True)
        return seconds

    def warm_up(self, command: str) -> None:
        """So that compiling is not timed."""
        subprocess.run(command, shell=True, cwd=self.folder, check=True, capture_output=True)

    def write_9mers(self, name: str, count: int) -> None:
        lines = np.frombuffer(b"ACGT", np.uint8)[np.random.default_rng(0).integers(4, size=(count, 10), dtype=np.uint8)]
        lines[:, [3, 4, 9]] = list(b"GT\n")
        lines.tofile(self.folder / name)

    def write_snvs(self, name: str, count: int, contigs: list[str]) -> None:
        random, bases = np.random.default_rng(0), np.frombuffer(self.chr20, np.uint8)
        usable = np.flatnonzero(np.isin(bases, list(b"ACGT")))
        with open(self.folder / name, "w") as stream:
            stream.write("##fileformat=VCFv4.2\n" + "".join(f"##contig=<ID={contig}>\n" for contig in contigs))
            stream.write("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n")
            for contig in contigs:
                places = np.sort(random.choice(usable, count // len(contigs)))
                refs, picks = bases[places].tobytes().decode(), random.integers(3, size=len(places)).tolist()
                rows = zip((places + 1).tolist(), refs, picks, strict=True)
                stream.writelines(
                    f"{contig}\t{p}\t.\t{r}\t{'ACGT'.replace(r, '')[k]}\t.\tPASS\t.\n" for p, r, k in rows
                )

    def write_contigs(self, name: str, count: int, length: int) -> None:
        """The start of chromosome 20, less its Ns, cut into contigs."""
        bases = self.chr20.replace(b"N", b"")
        with open(self.folder / name, "wb") as fasta:
            for number in range(count):
                contig = bases[number * length : (number + 1) * length]
                fasta.write(b">contig_%d\n" % number)
                fasta.writelines(contig[start : start + 60] + b"\n" for start in range(0, length, 60))

    def write_vcf(self, name: str, records: Iterable[tuple[str, int, str, str]], header: str = "") -> None:
        with open(self.folder / name, "w") as stream:
            stream.write(f"##fileformat=VCFv4.2\n{header}#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n")
            stream.writelines(f"{contig}\t{pos}\t.\t{ref}\t{alt}\t.\tPASS\t.\n" for contig, pos, ref, alt in records)

    def write_indels(self, name: str, count: int) -> None:
        """Half deletions and half insertions of random bases, with every length from 1 to 20 as likely."""
        random, text = np.random.default_rng(0), self.chr20.decode()
        usable = np.flatnonzero(np.isin(np.frombuffer(self.chr20, np.uint8), list(b"ACGT")))
        places, lengths = np.sort(random.choice(usable, count)).tolist(), random.integers(1, 21, count).tolist()
        inserted = "".join(random.choice(list("ACGT"), count + 20))
        records = []
        for number, (place, length) in enumerate(zip(places, lengths, strict=True)):
            if number % 2:
                records.append(("20", place + 1, text[place : place + 1 + length], text[place]))
            else:
                records.append(("20", place + 1, text[place], text[place] + inserted[number : number + length]))
        self.write_vcf(name, records)

    def write_draft(self, name: str, count: int) -> None:
        """A genome of contigs of 200 bases, and a VCF with an SNV in the middle of each."""
        contigs = {f"c{k}": self.chr20[100_000 + 200 * k : 100_200 + 200 * k].decode() for k in range(count)}
        (self.folder / f"{name}.fa").write_text("".join(f">{contig}\n{text}\n" for contig, text in contigs.items()))
        records = [(contig, 100, text[99], "C" if text[99] == "A" else "A") for contig, text in contigs.items()]
        self.write_vcf(f"{name}.vcf", records, "".join(f"##contig=<ID={contig},length=200>\n" for contig in contigs))

    def write_copies(self, name: str, contigs: list[str]) -> None:
        genes = gzip.decompress((self.folder / "data/chr20/gencode.gtf.gz").read_bytes()).decode().splitlines(True)
        with open(self.folder / f"{name}.fa", "wb") as fasta, open(self.folder / f"{name}.gtf", "w") as gtf:
            for contig in contigs:
                fasta.write(b">%s\n%s\n" % (contig.encode(), self.chr20))
                gtf.writelines(contig + line[2:].replace('"ENS', f'"{contig}ENS') for line in genes)

    def train(self) -> None:
        command = f"{OURS} train --data data/memset/MEMset.tar.gz"
        self.measure("train, first ever", f"NUMBA_CACHE_DIR=numba MPLCONFIGDIR=mpl {command}", 1)
        self.measure("train", f"NUMBA_CACHE_DIR=numba MPLCONFIGDIR=mpl {command}")

    def models(self) -> None:
        script = shlex.join([sys.executable, str(Path(__file__).resolve().parents[1] / "data_scripts/build_models.py")])
        data = "--memset data/memset/MEMset.tar.gz --genome data/chr20/20.fa.gz --annotation data/chr20/gencode.gtf.gz"
        for name in SITE_MODELS:
            self.measure(f"training {name}", f"{script} {data} --model {name} --out .", 1)
            rebuilt, shipped = (load_model(source).coefficients for source in (self.folder / f"{name}.json", name))
            print(
                "   as shipped:",
                rebuilt.shape == shipped.shape and np.allclose(rebuilt, shipped, atol=1e-4),
                flush=True,
            )

    def exons(self) -> None:
        script = shlex.join(
            [sys.executable, str(Path(__file__).resolve().parents[1] / "data_scripts/build_exon_model.py")]
        )
        self.measure("training human", f"{script} data --out human.json 2> log", 1)
        rebuilt, shipped = (load_model(source).chain.evidence for source in (self.folder / "human.json", "human"))
        print(f"   its exons' weights are within {np.abs(rebuilt - shipped).max():.2f} of the shipped ones", flush=True)

    def wide(self) -> None:
        """The donors of chromosome 19, and of chromosome 20 below 44 Mb, on one core."""
        self.warm_up("zcat data/chr19/19.fa.gz data/chr20/20.fa.gz > both.fa")
        self.warm_up("zcat data/chr19/ensembl.gtf.gz data/chr20/gencode.gtf.gz > both.gtf")
        command = f"{OURS} train --wide --genome both.fa --annotation both.gtf --test-region 20:44000001-"
        self.measure("train --wide", command, 1)

    def score(self) -> None:
        self.write_9mers("9mers", 2_000_000)
        own = self.measure("score, 2 million", f"{OURS} score 9mers -o scores.tsv")
        if (self.folder / "maxentscan").exists():
            rival = self.measure(
                "score5.pl", f"cd maxentscan && perl score5.pl {shlex.quote(str(self.folder / '9mers'))}"
            )
            print(f"== score is {rival / own:.1f} times as fast")
        own = self.measure("score, one", f"{OURS} score CAGGTAAGT", 21)
        yardstick = self.measure("import numpy", shlex.join([sys.executable, "-c", "import numpy"]), 21)
        print(f"== {own / yardstick:.2f} times its time")

    def scan(self) -> None:
        yardstick = self.measure("gzip -dc", "gzip -dc data/chr20/20.fa.gz > /dev/null")
        self.write_contigs("one.fa", 1, 10_000_000)
        self.write_contigs("many.fa", 50_000, 200)
        for model in ("donor", "donor-wide", "human"):
            command = f"{OURS} scan --model {model} -o sites.bed"
            self.warm_up(f"{command} one.fa")
            own = self.measure(f"scan --model {model}", f"{command} data/chr20/20.fa.gz")
            print(f"== {own / yardstick:.1f} times the time of gzip -dc")
            shared = self.measure("   with --jobs 2", f"{command} data/chr20/20.fa.gz --jobs 2")
            print(f"== {own / shared:.2f} times as fast as one job")
            one = self.measure("   one contig of 10 Mb", f"{command} one.fa")
            many = self.measure("   the same bases in 50,000 contigs", f"{command} many.fa")
            print(f"== {many / one:.1f} times the time of one contig")

    def annotate(self) -> None:
        self.write_snvs("snvs.vcf", 1_000_000, ["20"])
        yardstick = self.measure("bcftools view", "bcftools view snvs.vcf -o viewed.vcf")
        files = "--genome data/chr20/20.fa.gz --annotation data/chr20/gencode.gtf.gz"
        command = f"{OURS} annotate {files} -o annotated.vcf"
        self.warm_up(f"{command} data/vcf/clinvar.vcf.gz")
        sites = self.measure("annotate, 1 million SNVs, sites alone", f"{OURS} annotate {files} --format tsv snvs.vcf")
        print(f"== {sites / yardstick:.1f} times its time")
        own = self.measure("annotate, 1 million SNVs, with predictions", f"{command} snvs.vcf")
        print(f"== {own / yardstick:.1f} times its time")
        shared = self.measure("   with --jobs 2", f"{command} snvs.vcf --jobs 2")
        print(f"== {own / shared:.2f} times as fast as one job")
        self.write_indels("indels.vcf", 1_000_000)
        indels = self.measure("   1 million indels of 1 to 20 bases", f"{command} indels.vcf")
        print(f"== {indels / own:.1f} times the time of SNVs")
        base = self.chr20[999_999:1_000_000].decode()
        self.write_vcf("huge.vcf", [("20", 1_000_000, base, base + "ACGT" * 15_000_000)])
        self.measure("   one allele of 60 MB", f"{command} huge.vcf")
        seconds = []
        for count in (10_000, 100_000):
            self.write_draft("draft", count)
            command = f"{OURS} annotate draft.vcf --genome draft.fa -o annotated.vcf"
            seconds.append(self.measure(f"   one variant on each of {count:,} contigs", command))
        print(f"== {seconds[1] / seconds[0]:.1f} times the time for ten times the contigs")

    def scaling(self) -> None:
        """Ten times the input, and a genome of human size made of copies of chromosome 20."""
        self.write_9mers("more", 20_000_000)
        self.measure("score, 20 million", f"{OURS} score more -o scores.tsv", 1)
        for copies in (1, 10):
            self.write_copies("copies", [f"c{k}" for k in range(copies)])
            self.measure(f"scan, plain FASTA, {copies} × chr20", f"{OURS} scan copies.fa -o sites.bed", 1)
        self.measure("   with human", f"{OURS} scan copies.fa --model human -o sites.bed --jobs 2", 1)
        self.write_snvs("more.vcf", 10_000_000, ["20"])
        files = "--genome data/chr20/20.fa.gz --annotation data/chr20/gencode.gtf.gz --jobs 2"
        self.measure("annotate, 10 million on chr20", f"{OURS} annotate more.vcf {files} -o annotated.vcf", 1)
        contigs = [f"c{k}" for k in range(50)]
        self.write_copies("copies", contigs)
        self.write_snvs("more.vcf", 5_000_000, contigs)
        command = f"{OURS} annotate more.vcf --genome copies.fa --annotation copies.gtf -o annotated.vcf --jobs 2"
        self.measure("annotate, 5 million on 3.15 Gb with no index", command, 1)
        for copies in (1, 10):
            code = _FIT.format(copies=copies)
            print(
                f"fit of {copies} × MEMset's rows:",
                subprocess.check_output([sys.executable, "-c", code], cwd=self.folder, text=True),
                end="",
            )


_FIT = """
import time, numpy as np
from dataclasses import replace
from splicesite import TableOptions
from splicesite.training.datasets.sources import load_dataset
from splicesite.features.design import make_design
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.lasso.methods import METHODS
from splicesite.training.protocols import paper_protocol
data = load_dataset("data/memset/MEMset.tar.gz", STANDARD_WINDOWS["donor"], TableOptions(), True, 0, None)
data = replace(data, train=data.train.take(np.tile(np.arange(len(data.train.is_true)), {copies})))
for _ in range(2):
    started = time.perf_counter()
    fitter = paper_protocol(data, make_design(data.window), np.random.default_rng(0), 1)[0]
    counted = time.perf_counter()
    fitter.fit(METHODS["coadaptive"])
print(f"{{counted - started:.2f}} s to split and count, {{time.perf_counter() - counted:.2f}} s to fit")
"""


def main() -> None:
    parts = ("train", "score", "scan", "annotate", "scaling", "models", "exons", "wide")
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that CONTRIBUTING.md describes")
    parser.add_argument("--maxentscan", type=Path, help="a folder with MaxEntScan's score5.pl and its tables")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as folder:
        for name in ("data", "maxentscan"):
            if getattr(options, name):
                os.symlink(getattr(options, name).resolve(), Path(folder) / name)
        bench = Bench(Path(folder), options.repeats)
        for part in options.only:
            getattr(bench, part)()


if __name__ == "__main__":
    main()
