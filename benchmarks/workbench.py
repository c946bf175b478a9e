"""What the benchmarks of whole commands share: a folder with their inputs, and a stopwatch."""

import gzip
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

CHR20 = "--genome data/chr20/20.fa.gz --annotation data/chr20/gencode.gtf.gz"
# A child's peak memory starts from its parent's, so a small process does the measuring.
_STOPWATCH = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp("sh", ["sh", "-c", sys.argv[1]], os.environ), 0)
print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(status != 0)
"""
_TRANSITIONS = {"A": "G", "C": "T", "G": "A", "T": "C"}


class Cost(NamedTuple):
    """Seconds on the clock and on the processors, and the peak memory of the largest process."""

    wall: float
    cpu: float
    megabytes: float

    @classmethod
    def of(cls, runs: list["Cost"]) -> "Cost":
        """The median times, and the highest peak."""
        wall, cpu, _ = np.median(runs, axis=0).tolist()
        return cls(wall, cpu, max(run.megabytes for run in runs))

    def __str__(self) -> str:
        return f"{self.wall:.3f} s, {self.cpu:.3f} s of CPU, {self.megabytes:.0f} MB"


@contextmanager
def working_folder(**links: Path | None) -> Iterator[Path]:
    """A temporary folder with a link to each of these. The commands keep their caches in it, not in the user's."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SPLICESITE_CACHE"] = os.path.join(folder, "cache")
        for name, target in links.items():
            if target:
                os.symlink(target.resolve(), Path(folder) / name)
        yield Path(folder)


class Workbench:
    """Commands run in a folder where `data` is a link."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @cached_property
    def chr20(self) -> bytes:
        return b"".join(gzip.decompress((self.folder / "data/chr20/20.fa.gz").read_bytes()).split(b"\n")[1:])

    def run(self, command: str) -> Cost:
        stopwatch = [sys.executable, "-S", "-c", _STOPWATCH, f"({command}) > out.tmp"]
        return Cost(*map(float, subprocess.check_output(stopwatch, cwd=self.folder).split()))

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

    def write_memset(self, name: str, copies: int) -> None:
        """A folder in which each of MEMset's sites comes so many times."""
        (self.folder / name).mkdir(exist_ok=True)
        with tarfile.open(self.folder / "data/memset/MEMset.tar.gz") as archive:
            for file in ("train5_hs", "train0_5_hs", "testfile5_hs"):
                text = archive.extractfile(f"MEMset/{file}").read()
                (self.folder / name / file).write_bytes((text.rstrip() + b"\n") * copies)

    def write_person(self, name: str, count: int, contigs: list[str]) -> None:
        """Made-up calls for one person, on contigs that are each chromosome 20.

        As in a real genome, the density varies from one stretch of 10 kb to the next, two thirds of the SNVs are
        transitions, one call in eight is an indel, most of those are short, and each call has a genotype.
        """
        random, text = np.random.default_rng(0), self.chr20.decode()
        usable = np.flatnonzero(np.isin(np.frombuffer(self.chr20, np.uint8), list(b"ACGT")))
        stretches = usable[: len(usable) // 10_000 * 10_000].reshape(-1, 10_000)

        def alleles(place: int, draw: float, length: int) -> tuple[str, str]:
            base, run = text[place], text[place : place + 1 + length]
            if draw < 1 / 8:  # a deletion, or a duplication
                return (run, base) if draw < 1 / 16 else (base, run)
            others = "ACGT".replace(base, "").replace(_TRANSITIONS[base], "")
            return base, _TRANSITIONS[base] if draw > 5 / 12 else others[length % 2]

        with open(self.folder / name, "w") as stream:
            stream.write("##fileformat=VCFv4.2\n" + "".join(f"##contig=<ID={contig}>\n" for contig in contigs))
            stream.write('##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n')
            stream.write("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tperson\n")
            for contig in contigs:
                size, density = count // len(contigs), random.gamma(2.0, size=len(stretches))
                chosen = random.choice(len(stretches), size, p=density / density.sum())
                places = np.sort(stretches[chosen, random.integers(10_000, size=size)])
                genotypes = random.choice(["0/1", "1/1"], size, p=[0.6, 0.4])
                columns = places, random.random(size), random.geometric(0.35, size), genotypes
                for place, draw, length, genotype in zip(*(column.tolist() for column in columns), strict=True):
                    ref, alt = alleles(place, draw, length)
                    stream.write(f"{contig}\t{place + 1}\t.\t{ref}\t{alt}\t50\tPASS\t.\tGT\t{genotype}\n")
