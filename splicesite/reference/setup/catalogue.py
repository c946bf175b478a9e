"""Where the human assemblies are. Nothing heavy is imported, so `--help` stays quick."""

from typing import NamedTuple


class Origin(NamedTuple):
    """A file's address or path. `checksum` is hashlib's name of an algorithm, a colon and the digest."""

    location: str
    checksum: str | None = None


class Origins(NamedTuple):
    title: str
    genome: Origin
    annotation: Origin
    aliases: Origin | None = None


_NCBI = "https://ftp.ncbi.nlm.nih.gov/genomes/all"


def _refseq(accession: str, assembly: str, release: str, genome_md5: str, annotation_sha256: str) -> Origins:
    """NCBI's genome has the patches that some of MANE's genes lie on, under the names that its annotation uses.

    The annotation beside the genome is replaced with each release, so it is taken from the release's own folder. The
    assembly report, which gives UCSC's names for the contigs, comes in several versions, so it has no checksum.
    """
    stem = f"{accession}_{assembly}"
    folder = f"{_NCBI}/GCF/000/001/405/{stem}"
    release_folder = f"{_NCBI}/annotation_releases/9606/{accession}-{release}"
    return Origins(
        f"{assembly} with RefSeq {release}",
        Origin(f"{folder}/{stem}_genomic.fna.gz", f"md5:{genome_md5}"),
        Origin(f"{release_folder}/{stem}_genomic.gff.gz", f"sha256:{annotation_sha256}"),
        Origin(f"{folder}/{stem}_assembly_report.txt"),
    )


ASSEMBLIES = {
    "GRCh38": _refseq(
        "GCF_000001405.40",
        "GRCh38.p14",
        "RS_2025_08",
        "c30471567037b2b2389d43c908c653e1",
        "4920f0eae7e2197c50b67a201e06d657387137b49dd60f474b4f1d5b29334051",
    ),
    "GRCh37": _refseq(
        "GCF_000001405.25",
        "GRCh37.p13",
        "RS_2024_09",
        "faf040d8b57cc04f1a4d5b23cccbb5ce",
        "5fcadac26be5d82a1f1c52e33cc5047247f719a60b50182c6ba298bda77cc80f",
    ),
}
