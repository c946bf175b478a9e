"""Accuracy beside the peers on the same sites and variants, with paired bootstrap intervals, as Markdown."""

from argparse import ArgumentParser
from pathlib import Path

from accuracy_cutoff import clinical
from accuracy_sites import chr20, memset, species
from accuracy_variants import variants

PARTS = {"memset": memset, "chr20": chr20, "species": species, "clinical": clinical, "variants": variants}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder that CONTRIBUTING.md describes")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    for name in options.only:
        print(PARTS[name](options.data), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
