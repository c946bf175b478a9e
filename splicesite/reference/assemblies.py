"""Telling GRCh37 from GRCh38, whose chromosomes go by the same names but differ in every position."""

import re

# For chromosomes 1 to 22, X and Y: the version of its RefSeq accession in GRCh37, and its length there and in GRCh38.
# In GRCh38 each version is one higher.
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
_BY_ACCESSION = {
    f"NC_{chromosome:06}.{version + step}": f"GRCh{37 + step}"
    for chromosome, (version, _, _) in enumerate(_CHROMOSOMES, 1)
    for step in (0, 1)
}
_UCSC = {"HG19": "GRCh37", "HG38": "GRCh38"}


def assembly_of_length(length: int) -> str | None:
    """The assembly with a chromosome of just this length."""
    return _BY_LENGTH.get(length)


def assembly_named(word: str) -> str | None:
    """The assembly that a word such as hg19, GRCh38.p14 or NC_000017.11 points to."""
    word = word.upper()
    if found := re.fullmatch(r"GRCH(\d\d)(\.P\d+)?", word):
        return f"GRCh{found[1]}"
    return _UCSC.get(word) or _BY_ACCESSION.get(word)
