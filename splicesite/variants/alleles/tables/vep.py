"""VEP's tables, which give a range and the new bases, and the old ones only by the way or not at all."""

import re
from urllib.parse import unquote

from splicesite.hgvs.changes import Unplaced
from splicesite.hgvs.names import WrittenAlleles, read_position
from splicesite.variants.alleles.tables.cells import Location, is_allele

_REPLACING = ("substitution", "indel")


def extra_fields(cell: str) -> dict[str, str]:
    """What the default format puts in its last column, and --tab in columns of their own."""
    return {key: unquote(value) for key, _, value in (field.partition("=") for field in cell.split(";"))}


def vep_variant(location: Location, ref: str, alt: str, uploaded: list[str], kind: str) -> WrittenAlleles | str:
    """Its alleles or, if the old bases are nowhere stated, its g. name. `kind` is VEP's VARIANT_CLASS, or ""."""
    contig, pos, end = location.contig, location.pos, location.end or location.pos
    first, last = read_position(pos), read_position(end)
    if first is None or last is None or not is_allele(alt):
        return WrittenAlleles(contig, pos, ref or "N", alt, end)  # placing says what is wrong with it
    size = last - first + 1
    ref = ref or next(filter(None, (_uploaded_ref(text, alt, size) for text in uploaded)), "")
    if ref or kind == "insertion" or size == 0:
        return WrittenAlleles(contig, pos, ref or "-", alt, end)
    # An insertion's location is the two bases beside it.
    if size == 2 and alt != "-" and kind not in _REPLACING:
        cause = f"{alt[:20]} at {contig}:{pos}-{end} may be inserted between those bases, or replace them"
        raise Unplaced("ambiguous_name", f"{cause}; run VEP with --show_ref_allele.")
    span = f"{first}_{last}" if size > 1 else str(first)
    return f"{contig}:g.{span}del" + ("" if alt == "-" else f"ins{alt}")


def _uploaded_ref(text: str, alt: str, size: int) -> str:
    """From G/A or 1_101_G/A/T. The base that a VCF puts before an indel may still be there."""
    found = re.search(r"(?:^|_\d+_)((?:[ACGTN]+|-)(?:/(?:[ACGTN]+|-))+)$", text)
    if not found:
        return ""
    alleles = found[1].split("/")
    unpadded = [allele[1:] or "-" for allele in alleles] if len({allele[0] for allele in alleles}) == 1 else alleles
    for ref, *alts in (unpadded, alleles):
        if alt in alts and (size in (0, 2) if ref == "-" else size == len(ref)):
            return ref
    return ""
