"""How well `shortlist` finds a planted variant, and its time and memory: python benchmarks/shortlist.py DATA"""

import gzip
import shlex
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from variant import N_COPIES, write_large_genome
from workbench import Cost, Workbench, working_folder

import splicesite
from splicesite.hgvs.edits import ContigStrand
from splicesite.reference.reference import Reference, open_reference

OURS = shlex.join([sys.executable, "-m", "splicesite", "--quiet", "shortlist"])
CHR20 = "--genome data/chr20/20.fa.gz --annotation data/chr20/refseq.gtf.gz"
PARTS = ("planted", "million", "genome", "cohort")
N_CALLS, RARE_SHARE, GENOME_LENGTH = 5_000_000, 0.03, 3.1e9
PANEL_SIZE, N_PEOPLE = 200, 5
_FREQUENCY = '##INFO=<ID=gnomAD_AF,Number=A,Type=Float,Description="Frequency">\n'
_CSQ = '##INFO=<ID=CSQ,Number=.,Type=String,Description="Ensembl VEP. Format: Allele|Consequence|IMPACT|SYMBOL|{}">\n'
_N_EMPTY_FIELDS = 20
_TRANSITIONS = dict(zip("ACGT", "GTAC", strict=True))

# CHROM, POS, REF, ALT and INFO.
Record = tuple[str, int, str, str, str]


class Bench(Workbench):
    def planted(self) -> None:
        """An allele is judged alone, so its rank in a person's list is one more than the rows that are not below it."""
        data, random = self.folder / "data", np.random.default_rng(0)
        files = {"genome": data / "genes/genes.fa.gz", "annotation": data / "genes/genes.gtf.gz"}
        test, training = (pd.read_csv(data / f"variants/{name}.tsv.gz", sep="\t") for name in ("test", "training"))
        altering, controls = test[test.label == 1], training[training.set == "control"]

        def listed(records: Iterable[Record], genes: list[str] | None = None) -> pd.DataFrame:
            lines = (
                f"{chrom}\t{pos}\t.\t{ref}\t{alt}\t.\t.\t{info}\n" for chrom, pos, ref, alt, info in sorted(records)
            )
            path = self.folder / "person.vcf"
            path.write_text(f"{_FREQUENCY}#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n{''.join(lines)}")
            return splicesite.shortlist(path, **files, genes=genes).to_frame()

        def records_of(table: pd.DataFrame, with_spliceai: bool = False) -> list[Record]:
            scores = (f";SpliceAI={row.alt}|{row.gene}|{row.spliceai}" * with_spliceai for row in table.itertuples())
            infos = (f"gnomAD_AF=0{score}" for score in scores)
            return list(zip(table.chrom, table.pos, table.ref, table.alt, infos, strict=True))

        def probabilities(rows: pd.DataFrame) -> np.ndarray:
            """Of each planted variant: NaN if it is not listed, and -1 if it is listed with no verdict."""
            key = ["chrom", "pos", "ref", "alt", "gene"]
            return altering.merge(rows.fillna({"probability": -1}).drop_duplicates(key), "left", key).probability.values

        with open_reference(data / "chr20/20.fa.gz", data / "chr20/refseq.gtf.gz") as chr20:
            share_in_genes = _spans(chr20).length.sum() / chr20.genome.lengths["20"]
        with open_reference(**files) as reference:
            spans = _spans(reference)
            others = sorted(set(spans.gene) - set(altering.gene))
            panel = [
                *altering.gene.unique(),
                *random.choice(others, PANEL_SIZE - altering.gene.nunique(), replace=False),
            ]
            found = probabilities(listed(records_of(altering), panel))
            n_with = np.isfinite(probabilities(listed(records_of(altering, with_spliceai=True), panel))).sum()
            print(
                f"Of {len(found)} planted, {np.isfinite(found).sum()} are listed, and {n_with} with SpliceAI's scores"
            )
            in_panel, n_rare = spans[spans.gene.isin(panel)], N_CALLS * RARE_SHARE
            searches = {
                "panel": (in_panel, round(n_rare * in_panel.length.sum() / GENOME_LENGTH)),
                "no panel": (spans, round(n_rare * share_in_genes)),
            }
            for title, (genes, count) in searches.items():
                backgrounds = {
                    "population": [
                        records_of(controls.sample(count, replace=True, random_state=n)) for n in range(N_PEOPLE)
                    ],
                    "random": [_random_snvs(reference, genes, count, random) for _ in range(N_PEOPLE)],
                }
                for kind, people in backgrounds.items():
                    lists = [listed(records).probability.fillna(-1).to_numpy(float) for records in people]
                    # One that is not listed ranks after all others.
                    ranks = [1 + (rows >= value).sum() if value >= -1 else np.inf for rows in lists for value in found]
                    print(
                        f"{title}, {count:,} {kind} alleles in genes: {1 + np.median(list(map(len, lists))):.0f} rows, "
                        f"median rank {np.median(ranks):.0f}, {np.mean(np.array(ranks) <= 10):.0%} in the first 10",
                        flush=True,
                    )

    def million(self) -> None:
        def csq(ref: str, alt: str, frequency: str) -> str:
            name = alt if len(alt) == len(ref) else alt[1:] or "-"
            return "CSQ=" + ",".join([f"{name}|intron_variant|MODIFIER|GENE|{'|' * _N_EMPTY_FIELDS}{frequency}"] * 4)

        self._write_calls(1_000_000, ["20"], _FREQUENCY, _in_info)
        self._compare("a million calls", CHR20, 3)
        fields = "".join(f"F{number}|" for number in range(_N_EMPTY_FIELDS))
        self._write_calls(1_000_000, ["20"], _CSQ.format(f"{fields}gnomADg_AF"), csq)
        self._compare("the same with four entries of CSQ", CHR20, 3)

    def genome(self) -> None:
        write_large_genome(self.folder / "data", self.folder / "large.fa.gz")
        contigs = [f"chr{number + 1}" for number in range(N_COPIES)]
        genes = gzip.decompress((self.folder / "data/chr20/refseq.gtf.gz").read_bytes()).decode().splitlines(True)
        with open(self.folder / "large.gtf", "w") as gtf:
            for contig in contigs:
                renamed = (
                    line.replace('_id "', f'_id "{contig}-').replace('_name "', f'_name "{contig}-') for line in genes
                )
                gtf.writelines(contig + line[2:] for line in renamed if line[0] != "#")
        self._write_calls(N_CALLS, contigs, _FREQUENCY, _in_info)
        self._compare("a whole genome", "--genome large.fa.gz --annotation large.gtf", 1)

    def cohort(self) -> None:
        """Every allele is rare, and is carried by one to five of 1,000 people."""
        random = np.random.default_rng(0)
        self.write_person("plain.vcf", 100_000, ["20"])
        with open(self.folder / "plain.vcf") as plain, open(self.folder / "calls.vcf", "w") as calls:
            for line in plain:
                if line.startswith("#CHROM"):
                    line = _FREQUENCY + line.replace("person", "\t".join(f"p{number}" for number in range(1000)))
                elif line[0] != "#":
                    genotypes = ["0/0"] * 1000
                    for sample in random.integers(1000, size=random.integers(1, 6)):
                        genotypes[sample] = "0/1"
                    line = "\t".join([*line.split("\t")[:7], "gnomAD_AF=0.001", "GT", *genotypes]) + "\n"
                calls.write(line)
        self._compare("100,000 rare alleles of 1,000 samples", CHR20, 1)

    def _write_calls(self, count: int, contigs: list[str], header: str, info: Callable[[str, str, str], str]) -> None:
        self.write_person("plain.vcf", count, contigs)
        random = np.random.default_rng(0)
        is_rare = random.random(count) < RARE_SHARE
        frequencies = iter(np.where(is_rare, random.uniform(0, 0.01, count), random.uniform(0.011, 1, count)).tolist())
        with open(self.folder / "plain.vcf") as plain, open(self.folder / "calls.vcf", "w") as calls:
            for line in plain:
                cells = line.split("\t")
                if line[0] != "#":
                    cells[7] = info(cells[3], cells[4], f"{next(frequencies):.6g}")
                calls.write(header * line.startswith("#CHROM") + "\t".join(cells))

    def _compare(self, title: str, reference: str, repeats: int) -> None:
        self.warm_up(f"head -n 5000 calls.vcf | {OURS} - {reference}")
        commands = "bcftools view calls.vcf -o viewed.vcf", f"{OURS} calls.vcf {reference} -o list.tsv"
        runs = [[self.run(command) for command in commands] for _ in range(repeats)]
        yardstick, ours = (Cost.of(list(costs)) for costs in zip(*runs, strict=True))
        print(f"{title}: {ours}\n   bcftools view: {yardstick}")
        print(
            f"== {ours.wall / yardstick.wall:.1f} times its time, and {ours.cpu / yardstick.cpu:.1f} in CPU", flush=True
        )


def _in_info(ref: str, alt: str, frequency: str) -> str:
    return f"gnomAD_AF={frequency}"


def _spans(reference: Reference) -> pd.DataFrame:
    """Of each gene's first default transcript."""
    table = reference.transcripts
    spans = pd.DataFrame({"start": table.start, "length": table.end - table.start})
    spans = spans.assign(gene=np.array(table.gene_names)[table.gene], chrom=np.array(table.contigs)[table.contig])
    return spans[table.is_default].drop_duplicates("gene")


def _random_snvs(reference: Reference, genes: pd.DataFrame, count: int, random: np.random.Generator) -> list[Record]:
    """Anywhere in the genes, and two thirds of them transitions."""
    picked = genes.iloc[random.choice(len(genes), count, p=genes.length / genes.length.sum())]
    records = []
    for chrom, place in sorted(
        zip(picked.chrom, (picked.start + random.integers(picked.length)).tolist(), strict=True)
    ):
        if (ref := ContigStrand(reference, chrom).read(place, place + 1)) in _TRANSITIONS:
            choices = "ACGT".replace(ref, "") + 3 * _TRANSITIONS[ref]
            records.append((chrom, place + 1, ref, choices[random.integers(len(choices))], "gnomAD_AF=0"))
    return records


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    with working_folder(data=options.data) as folder:
        for part in options.only:
            getattr(Bench(folder), part)()
