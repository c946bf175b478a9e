"""Whole commands beside their yardsticks: median time and peak memory. Inputs are made in a temporary folder."""

import gzip
import shlex
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from variant import N_COPIES, write_large_genome
from workbench import CHR20, Cost, Workbench, working_folder

from splicesite import load_model
from splicesite.site_model.shipped import SITE_MODELS

OURS = shlex.join([sys.executable, "-m", "splicesite", "--quiet"])
# Each is a method of Bench.
PARTS = (
    *("train", "score", "scan", "scan-human", "scan-contigs", "annotate", "annotate-odd", "genome"),
    *("tenfold-score", "tenfold-scan", "tenfold-annotate", "tenfold-variant", "tenfold-train", "tenfold-evaluate"),
    *("models", "exons", "wide"),
)


class Bench(Workbench):
    def __init__(self, folder: Path, repeats: int, scale: float) -> None:
        super().__init__(folder)
        self.repeats, self.scale = repeats, scale

    def sized(self, count: int) -> int:
        return max(round(count * self.scale), 1)

    def measure(self, title: str, command: str, repeats: int | None = None) -> float:
        cost = Cost.of([self.run(command) for _ in range(repeats or self.repeats)])
        print(f"{title}: {cost}", flush=True)
        return cost.wall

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
        self.write_9mers("9mers", self.sized(2_000_000))
        ours = self.measure("score, 2 million", f"{OURS} score 9mers -o scores.tsv")
        if (self.folder / "maxentscan").exists():
            rival = self.measure(
                "score5.pl", f"cd maxentscan && perl score5.pl {shlex.quote(str(self.folder / '9mers'))}"
            )
            print(f"== score is {rival / ours:.1f} times as fast")
        ours = self.measure("score, one", f"{OURS} score CAGGTAAGT", 21)
        yardstick = self.measure("import numpy", shlex.join([sys.executable, "-c", "import numpy"]), 21)
        print(f"== {ours / yardstick:.2f} times its time")

    def scan(self) -> None:
        self._scan_chr20("donor", "donor-wide")

    def scan_human(self) -> None:
        self._scan_chr20("human")

    def _scan_chr20(self, *models: str) -> None:
        yardstick = self.measure("gzip -dc", "gzip -dc data/chr20/20.fa.gz > /dev/null")
        for model in models:
            command = f"{OURS} scan data/chr20/20.fa.gz --model {model} -o sites.bed"
            self.warm_up(f"{command} --region 20:1-100000")
            alone = self.measure(f"scan --model {model}", command)
            print(f"== {alone / yardstick:.1f} times the time of gzip -dc")
            shared = self.measure("   with --jobs 2", f"{command} --jobs 2")
            print(f"== {alone / shared:.2f} times as fast as one job")

    def scan_contigs(self) -> None:
        self.write_contigs("one.fa", 1, self.sized(20_000) * 500)
        self.write_contigs("many.fa", self.sized(20_000), 500)
        for model in ("donor", "human"):
            command = f"{OURS} scan --model {model} -o sites.bed"
            self.warm_up(f"{command} one.fa")
            one = self.measure(f"scan --model {model}, one contig of 10 Mb", f"{command} one.fa")
            many = self.measure("   the same bases in 20,000 contigs", f"{command} many.fa")
            print(f"== {many / one:.2f} times the time of one contig")

    def annotate(self) -> None:
        self.write_snvs("snvs.vcf", self.sized(1_000_000), ["20"])
        yardstick = self.measure("bcftools view", "bcftools view snvs.vcf -o viewed.vcf")
        command = self._annotate_chr20()
        sites = self.measure("annotate, 1 million SNVs, sites alone", f"{OURS} annotate {CHR20} --format tsv snvs.vcf")
        print(f"== {sites / yardstick:.1f} times its time")
        alone = self.measure("annotate, 1 million SNVs, with predictions", f"{command} snvs.vcf")
        print(f"== {alone / yardstick:.1f} times its time")
        shared = self.measure("   with --jobs 2", f"{command} snvs.vcf --jobs 2")
        print(f"== {alone / shared:.2f} times as fast as one job")
        self.write_indels("indels.vcf", self.sized(1_000_000))
        indels = self.measure("   1 million indels of 1 to 20 bases", f"{command} indels.vcf")
        print(f"== {indels / alone:.1f} times the time of SNVs")

    def annotate_odd(self) -> None:
        base = self.chr20[999_999:1_000_000].decode()
        self.write_vcf("huge.vcf", [("20", 1_000_000, base, base + "ACGT" * self.sized(15_000_000))])
        self.measure("annotate, one allele of 60 MB", f"{self._annotate_chr20()} huge.vcf")
        seconds = []
        for count in (self.sized(10_000), self.sized(100_000)):
            self.write_draft("draft", count)
            command = f"{OURS} annotate draft.vcf --genome draft.fa -o annotated.vcf"
            seconds.append(self.measure(f"   one variant on each of {count:,} contigs", command))
        print(f"== {seconds[1] / seconds[0]:.1f} times the time for ten times the contigs")

    def _annotate_chr20(self) -> str:
        """The command, less its input, once it has compiled."""
        command = f"{OURS} annotate {CHR20} -o annotated.vcf"
        self.write_indels("few.vcf", 20_000)
        self.warm_up(f"{command} few.vcf && {command} data/vcf/clinvar.vcf.gz")
        return command

    def genome(self) -> None:
        """One person's variants, on as many copies of chromosome 20 and its RefSeq genes as make a human genome."""
        copies = self.sized(N_COPIES)
        count = 5_000_000 * copies // N_COPIES
        write_large_genome(self.folder / "data", self.folder / "large.fa.gz", copies)
        contigs = [f"chr{number + 1}" for number in range(copies)]
        genes = gzip.decompress((self.folder / "data/chr20/refseq.gtf.gz").read_bytes()).decode().splitlines(True)
        with open(self.folder / "large.gtf", "w") as gtf:
            for contig in contigs:
                gtf.writelines(
                    contig + line[2:].replace('_id "', f'_id "{contig}-') for line in genes if line[0] != "#"
                )
        self.write_person("person.vcf", count, contigs)
        self._annotate_chr20()
        yardstick = self.measure("bcftools view", "bcftools view person.vcf -o viewed.vcf", 1)
        command = f"{OURS} annotate person.vcf --genome large.fa.gz --annotation large.gtf -o annotated.vcf"
        alone = self.measure(f"annotate, {count:,} variants on {copies} × chr20, the first time", command, 1)
        print(f"== {alone / yardstick:.1f} times its time")
        self.measure("   again, with --jobs 2", f"{command} --jobs 2", 1)

    def _tenfold(self, title: str, write_input: Callable[[int], None], *commands: str) -> None:
        """`write_input` takes 1 for the usual input, or 10. Each command is run once on each."""
        seconds = []
        for times in (1, 10):
            write_input(times)
            for command in commands if times == 1 else ():
                # With a cache apart, so that both sizes read their annotation afresh.
                self.warm_up(f"SPLICESITE_CACHE=warm {OURS} {command}")
            seconds.append(
                [self.measure(f"{command}, {times} × {title}", f"{OURS} {command}", 1) for command in commands]
            )
        for command, usual, tenfold in zip(commands, *seconds, strict=True):
            print(f"== {command}: {tenfold / usual:.1f} times the time for ten times the input", flush=True)

    def tenfold_score(self) -> None:
        count = self.sized(2_000_000)
        self._tenfold("2 million 9-mers", lambda times: self.write_9mers("9mers", times * count), "score 9mers")

    def tenfold_scan(self) -> None:
        def write(times: int) -> None:
            bases = self.chr20[: self.sized(len(self.chr20))]
            with open(self.folder / "copies.fa", "wb") as fasta:
                fasta.writelines(b">c%d\n%s\n" % (copy, bases) for copy in range(times))

        self._tenfold("chr20", write, "scan copies.fa", "scan copies.fa --model human")

    def tenfold_annotate(self) -> None:
        def write(times: int) -> None:
            contigs = [f"c{copy}" for copy in range(times)]
            self.write_copies("copies", contigs)
            self.write_snvs("snvs.vcf", times * self.sized(1_000_000), contigs)

        command = "annotate snvs.vcf --genome copies.fa --annotation copies.gtf -o annotated.vcf"
        self._tenfold("chr20 with a million SNVs", write, command)

    def tenfold_variant(self) -> None:
        def write(times: int) -> None:
            self.write_snvs("snvs.vcf", times * 10, ["20"])
            rows = [line.split("\t") for line in (self.folder / "snvs.vcf").read_text().splitlines() if line[0] != "#"]
            (self.folder / "names").write_text(" ".join(f"20-{row[1]}-{row[3]}-{row[4]}" for row in rows))

        self._annotate_chr20()  # which puts the annotation in the cache
        self._tenfold("ten variants", write, f"variant $(cat names) {CHR20}")

    def tenfold_train(self) -> None:
        self._tenfold("MEMset", partial(self.write_memset, "sites"), "train --data sites")

    def tenfold_evaluate(self) -> None:
        self._tenfold("MEMset", partial(self.write_memset, "sites"), "evaluate --data sites")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that CONTRIBUTING.md describes")
    parser.add_argument("--maxentscan", type=Path, help="a folder with MaxEntScan's score5.pl and its tables")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--scale", type=float, default=1, help="below 1, shrinks the made-up inputs for a quick trial")
    options = parser.parse_args()
    if options.scale != 1:
        print(f"The made-up inputs are {options.scale:g} times the size that their titles give.")
    with working_folder(data=options.data, maxentscan=options.maxentscan) as folder:
        bench = Bench(folder, options.repeats, options.scale)
        for part in options.only:
            getattr(bench, part.replace("-", "_"))()


if __name__ == "__main__":
    main()
