"""This checkout's commands beside those of a commit, in one run: time on the clock, CPU time and peak memory.

Both sides use this interpreter and its packages, and each has caches of its own. After one run that is not timed,
they take turns, so that a change in the machine's speed touches both.
"""

import shlex
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path

from workbench import CHR20, Cost, Workbench, working_folder

CHECKOUT = Path(__file__).resolve().parents[1]
WORKS = {
    "train": "train --data data/memset/MEMset.tar.gz --out {side}/run",
    "score": "score 9mers",
    "scan": "scan data/chr20/20.fa.gz",
    "scan-human": "scan data/chr20/20.fa.gz --model human",
    "annotate": f"annotate snvs.vcf {CHR20}",
    "summary": f"annotate snvs.vcf {CHR20} --format summary",
    "variant": "variant 'PLCB1:c.177+1G>A' --genome data/chr20/20.fa.gz --annotation data/chr20/refseq.gtf.gz",
}


def unpack_commit(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit, "--", "splicesite"], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"{commit} can't be unpacked: {archive.stderr.decode().strip()}")
    folder.mkdir()
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)


def command_line(side: str, source: Path, work: str) -> str:
    environment = f"PYTHONPATH={shlex.quote(str(source))} SPLICESITE_CACHE={side}/cache"
    return f"{environment} {shlex.quote(sys.executable)} -m splicesite --quiet {WORKS[work].format(side=side)}"


def compare(bench: Workbench, work: str, commands: dict[str, str], repeats: int) -> None:
    """`commands` has this checkout's, and then the commit's."""
    for name, command in commands.items():
        try:
            bench.warm_up(command)
        except subprocess.CalledProcessError as failure:
            reason = " ".join(failure.stderr.decode().splitlines()[-1:])
            print(f"== {work}: not compared, as {name} can't run it: {reason}", flush=True)
            return
    turns = [[bench.run(command) for command in commands.values()] for _ in range(repeats)]
    ours, theirs = costs = [Cost.of(list(runs)) for runs in zip(*turns, strict=True)]
    for name, cost in zip(commands, costs, strict=True):
        print(f"{work}, {name}: {cost}")
    wall, cpu, memory = (new / old for new, old in zip(ours, theirs, strict=True))
    print(f"== {work}: {wall:.2f} times the time, {cpu:.2f} times the CPU, {memory:.2f} times the memory", flush=True)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="any name that git knows, such as HEAD")
    parser.add_argument("data", type=Path, help="the data folder that CONTRIBUTING.md describes")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=WORKS, default=list(WORKS))
    parser.add_argument("--snvs", type=int, default=1_000_000, help="how many annotate is given")
    options = parser.parse_args()
    with working_folder(data=options.data) as folder:
        unpack_commit(options.commit, folder / "theirs")
        (folder / "ours").mkdir()
        bench = Workbench(folder)
        bench.write_9mers("9mers", 2_000_000)
        bench.write_snvs("snvs.vcf", options.snvs, ["20"])
        for work in options.only:
            ours, theirs = command_line("ours", CHECKOUT, work), command_line("theirs", folder / "theirs", work)
            compare(bench, work, {"this checkout": ours, options.commit: theirs}, options.repeats)


if __name__ == "__main__":
    main()
