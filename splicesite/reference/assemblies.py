"""The human assemblies: telling them apart, and where `setup` gets them.

Their chromosomes go by the same names but differ in every position. Nothing heavy is imported, so `--help` stays quick.
"""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

# For chromosomes 1 to 22, X and Y: the version of its RefSeq accession in GRCh37, and its length there and in GRCh38.
# In GRCh38 each version is one higher, and in NCBI36 one lower.
_CHROMOSOMES = [
    (10, 249_250_621, 248_956_422),
    (11, 243_199_373, 242_193_529),
    (11, 198_022_430, 198_295_559),
    (11, 191_154_276, 190_214_555),
    (9, 180_915_260, 181_538_259),
    (11, 171_115_067, 170_805_979),
    (13, 159_138_663, 159_345_973),
    (10, 146_364_022, 145_138_636),
    (11, 141_213_431, 138_394_717),
    (10, 135_534_747, 133_797_422),
    (9, 135_006_516, 135_086_622),
    (11, 133_851_895, 133_275_309),
    (10, 115_169_878, 114_364_328),
    (8, 107_349_540, 107_043_718),
    (9, 102_531_392, 101_991_189),
    (9, 90_354_753, 90_338_345),
    (10, 81_195_210, 83_257_441),
    (9, 78_077_248, 80_373_285),
    (9, 59_128_983, 58_617_616),
    (10, 63_025_520, 64_444_167),
    (8, 48_129_895, 46_709_983),
    (10, 51_304_566, 50_818_468),
    (10, 155_270_560, 156_040_895),
    (9, 59_373_566, 57_227_415),
]
_BY_LENGTH = {length: f"GRCh{number}" for _, *lengths in _CHROMOSOMES for number, length in enumerate(lengths, 37)}
# The same chromosomes in T2T-CHM13 version 2.
_T2T_LENGTHS = (
    *(248_387_328, 242_696_752, 201_105_948, 193_574_945, 182_045_439, 172_126_628, 160_567_428, 146_259_331),
    *(150_617_247, 134_758_134, 135_127_769, 133_324_548, 113_566_686, 101_161_492, 99_753_195, 96_330_374),
    *(84_276_897, 80_542_538, 61_707_364, 66_210_255, 45_090_682, 51_324_926, 154_259_566, 62_460_029),
)
_BY_LENGTH |= dict.fromkeys(_T2T_LENGTHS, "T2T-CHM13")
_BY_ACCESSION = {
    f"NC_{chromosome:06}.{version + step}": assembly
    for chromosome, (version, _, _) in enumerate(_CHROMOSOMES, 1)
    for step, assembly in enumerate(("NCBI36", "GRCh37", "GRCh38"), -1)
}
_BY_ACCESSION |= {f"NC_{60925 + number:06}.1": "T2T-CHM13" for number in range(len(_T2T_LENGTHS))}
# How people and file names spell each. A short spelling must end its word, or the gene HS1BP3 would be one.
_SPELLINGS = {
    "NCBI36": r"(ncbi|build) ?36|hg18|b36\b|assembly18",
    "GRCh37": r"(grch|ncbi|build) ?37|hg19|b37\b|hs37|g1k v37|assembly19",
    "GRCh38": r"(grch|ncbi|build) ?38|hg38|b38\b|hs38|assembly38",
    "T2T-CHM13": r"t2t\b|chm13|hs1\b",
    "GRCm38": r"grcm38|mm10",
    "GRCm39": r"grcm39|mm39",
}
_BY_NUMBER = {"18": "NCBI36", "36": "NCBI36", "19": "GRCh37", "37": "GRCh37", "38": "GRCh38"}
_SEX_CHROMOSOMES = {"23": "X", "24": "Y"}
# A contig with less is a part of a chromosome, and its length tells nothing.
_SHORTEST_CHROMOSOME = 10_000_000


def assembly_of_length(length: int) -> str | None:
    """The assembly with a chromosome of just this length."""
    return _BY_LENGTH.get(length)


def assembly_of_genome(lengths: Mapping[str, int]) -> str | None:
    return next(filter(None, map(assembly_of_length, lengths.values())), None)


def assembly_named(word: str) -> str | None:
    """The assembly that a word such as hg19, GRCh38.p14 or NC_000017.11 points to."""
    is_name = re.fullmatch(r"GRC[HM]\d\d(\.P\d+)?|HG\d\d|NCBI3\d|T2T-CHM13\S*", word.upper())
    if is_name:
        return assembly_in(word)
    is_chromosome = re.fullmatch(r"NC_0000(0[1-9]|1\d|2[0-4])\.\d+", word.upper())
    return _BY_ACCESSION.get(word.upper(), "another assembly" if is_chromosome else None)


@lru_cache(256)
def assembly_in(text: str, is_expected: bool = False) -> str | None:
    """The assembly that a text names, unless it names several. Where one `is_expected`, a bare 37 is enough."""
    if is_expected and (number := re.fullmatch(r"(\d\d)(\.\d+)?", text)):
        return _BY_NUMBER.get(number[1])
    words = re.sub(r"_|(?=grch\d|hg[13][89])", " ", text.lower())  # as in pos_hg19 and PositionHg19
    found = [name for name, spelling in _SPELLINGS.items() if re.search(rf"\b({spelling})(?!\d)", words)]
    return found[0] if len(found) == 1 else None


def numbered_sex_chromosome(name: str, match: Callable[[str], str | None], lengths: Mapping[str, int]) -> str | None:
    """The genome's X for 23 and its Y for 24, as COSMIC and PLINK number them, unless the genome is not human's."""
    letter = _SEX_CHROMOSOMES.get(name.lower().removeprefix("chr"))
    contig = match(letter) if letter else None
    if contig is None or any(match(str(number)) for number in range(23, 40)):
        return None
    return contig if lengths[contig] < _SHORTEST_CHROMOSOME or assembly_of_length(lengths[contig]) else None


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
