"""What a new mRNA makes: its reading frame, whether it decays, how much protein is lost, and its HGVS names."""

from dataclasses import dataclass, field
from functools import cached_property

from splicesite.hgvs.edits import Edit, difference, n_alike, span_name
from splicesite.hgvs.products import STOP, as_rna, predicted, protein_change, rna_change, rna_edits
from splicesite.variants.prediction.mrna import Mrna, Outcome, Spliced, as_letters

# The classes of product that PVS1 tells apart. "no_stop" is a frame that runs off the mRNA's end.
CONSEQUENCES = ("decay", "escapes_decay", "no_stop", "start_lost", "in_frame", "extension", "protein_unchanged")
# A stop codon further than this before the last junction usually sets off nonsense-mediated decay.
DECAY_DISTANCE = 50
# An insertion of this many bases, or more, is named by where they lie in the gene.
_LEAST_FOR_A_RANGE = 12
# The outputs list so many altered products, and any but the likeliest only with this share.
_MOST_LISTED, _LEAST_LISTED_SHARE = 4, 0.05


@dataclass
class Product:
    """The fields from `decay` on are None if the transcript has no CDS that fits the genome, or loses an end."""

    mrna: Mrna = field(repr=False)
    spliced: Spliced = field(repr=False)
    # The changes to the mRNA, each as far 3′ as it goes, and those of them that reach its codons.
    edits: list[Edit]
    coding_edits: list[Edit] = field(default_factory=list)
    # What they reach: "nothing", "non-coding", "start codon", "stop codon" or "codons".
    reach: str = "non-coding"
    # One of FRAMES, or None if the codons between the start and the stop are not what changes.
    frame: str | None = None
    # The new protein, up to and with its stop, if any codon changes.
    protein: str = field(default="", repr=False)
    decay: bool | None = None
    # The share of the usual residues that is missing, or that follows a frameshift or a new stop.
    protein_lost: float | None = None
    # One of CONSEQUENCES.
    consequence: str | None = None
    # Counted from 1: the first codon that changes, and the stop codon if it is a new one.
    first_codon: int | None = None
    new_stop_codon: int | None = None
    # If the start codon is lost: the first of the usual codons that is left and could start the protein.
    next_start_codon: int | None = None

    @property
    def length_change(self) -> int:
        return len(self.spliced.bases) - len(self.mrna.bases)

    @property
    def residue_change(self) -> int | None:
        """How much longer the protein is, where it ends at the usual stop."""
        return len(self.protein) - len(self.mrna.protein) if self.frame == "in_frame" and self.consequence else None

    @cached_property
    def changes_protein(self) -> bool:
        return self.reach not in ("nothing", "non-coding") and self.consequence != "protein_unchanged"

    @cached_property
    def hgvs_r(self) -> str:
        if self.spliced.lost_end:
            return "r.0?" if self.spliced.lost_end == "start" else "r.?"
        changes, growth = [], 0
        for edit in self.edits:
            changes.append(_rna_change(self.mrna, self.spliced, edit, growth))
            growth += _growth(edit)
        return predicted("r", changes)

    @cached_property
    def hgvs_p(self) -> str | None:
        mrna = self.mrna
        if mrna.coding is not None and self.spliced.lost_end:
            return "p.0?" if self.spliced.lost_end == "start" else "p.?"
        if mrna.coding is None or self.consequence is None:
            return None
        if self.reach == "start codon":
            return "p.(Met1?)"
        if not self.coding_edits:
            # New bases before the start codon may hold another.
            return "p.?" if self.edits and self.edits[0].start < mrna.inner_codons[0] else "p.(=)"
        if self.coding_edits[-1].end == len(mrna.bases) and not self.protein.endswith(STOP):
            return "p.?"  # nobody knows where such an mRNA ends
        changes, first = [], mrna.coding[0]
        for edit in self.coding_edits:
            protein = self.protein if len(self.coding_edits) == 1 else mrna.translated(_applied(mrna.letters, [edit]))
            edit = _as_written(mrna, edit)
            changes.append(
                protein_change(mrna.protein, protein, Edit(edit.start - first, edit.end - first, edit.bases))
            )
        changes = [change for change in changes if not change.endswith("=")] or changes[:1]
        return "p.?" if "?" in changes else predicted("p", changes)


@dataclass
class AlteredProduct:
    """`share` is its probability given that splicing is altered. Its product is read only if it is asked for."""

    outcome: Outcome
    share: float
    mrna: Mrna
    spliced: Spliced

    @cached_property
    def product(self) -> Product:
        return product_of(self.mrna, self.spliced)


def listed(products: list[AlteredProduct]) -> list[AlteredProduct]:
    return products[:1] + [altered for altered in products[1:_MOST_LISTED] if altered.share >= _LEAST_LISTED_SHARE]


def rounded_parts(products: list[AlteredProduct], probability: float, digits: int) -> list[float]:
    """Each product's probability. If rounding makes their sum pass the whole, those that gained most round down."""
    exact = [altered.share * probability for altered in products]
    parts, step = [round(part, digits) for part in exact], 10.0**-digits
    while sum(parts) > round(probability, digits) + step / 2:
        rank = max(reversed(range(len(parts))), key=lambda rank: parts[rank] - exact[rank])
        parts[rank] = round(parts[rank] - step, digits)
    return parts


def product_of(mrna: Mrna, spliced: Spliced) -> Product:
    product = Product(mrna, spliced, rna_edits(mrna.letters, as_letters(spliced.bases)))
    # A deleted start codon is not kept by a chance likeness in the bases that take its place.
    if len(product.edits) > 1 and _deletes_start_codon(mrna, spliced):
        product.edits = [difference(mrna.letters, as_letters(spliced.bases))]
    if not product.edits:
        product.reach = "nothing"
    if mrna.coding is None:
        return product
    edits = [edit for edit in product.edits if _reaches_codons(mrna, edit)]
    if not edits:
        _judge_untranslated(product)
    elif edits[0].start < mrna.inner_codons[0]:
        _judge_start(product, edits)
    else:
        _judge_codons(product, edits)
    if not mrna.has_sound_cds or spliced.lost_end:
        product.decay = product.protein_lost = product.consequence = product.new_stop_codon = None
    return product


def _deletes_start_codon(mrna: Mrna, spliced: Spliced) -> bool:
    if not mrna.transcript.cds:
        return False
    allele, (first, _) = spliced.allele, mrna.numbering.along(*mrna.transcript.cds)
    is_deletion = allele.start == allele.end
    return is_deletion and 0 <= first - allele.origin - allele.start < -allele.growth


def _growth(edit: Edit) -> int:
    return len(edit.bases) - (edit.end - edit.start)


def _applied(letters: str, edits: list[Edit]) -> str:
    for start, end, bases in reversed(edits):
        letters = letters[:start] + bases + letters[end:]
    return letters


def _reaches_codons(mrna: Mrna, edit: Edit) -> bool:
    """Where a change makes a second start codon, the first is the one that is read."""
    assert mrna.coding is not None
    first, end = mrna.coding
    if edit.start >= mrna.inner_codons[0]:
        return edit.start < end
    return edit.end > first and not _applied(mrna.letters, [edit]).endswith(mrna.letters[first:])


def _decays(product: Product, protein: str) -> bool:
    """By the distance from the protein's stop to the last junction."""
    mrna = product.mrna
    assert mrna.coding is not None
    leader_growth = sum(_growth(edit) for edit in product.edits if edit.start < mrna.inner_codons[0])
    stop_end = mrna.coding[0] + leader_growth + 3 * len(protein)
    return product.spliced.last_junction(mrna) - stop_end > DECAY_DISTANCE


def _newly_decays(product: Product, protein: str) -> bool:
    """With the usual stop, only a new junction after it can set off decay."""
    mrna = product.mrna
    assert mrna.coding is not None
    return mrna.offsets[-2] - mrna.coding[1] <= DECAY_DISTANCE and _decays(product, protein)


def _judge_untranslated(product: Product) -> None:
    product.decay, product.protein_lost = _newly_decays(product, product.mrna.protein), 0.0
    product.consequence = "decay" if product.decay else "protein_unchanged"


def _judge_start(product: Product, edits: list[Edit]) -> None:
    assert product.mrna.coding is not None
    if product.mrna.coding[0] < product.mrna.inner_codons[0]:
        product.reach, product.consequence = "start codon", "start_lost"
        first_left = -(-(edits[0].end - product.mrna.coding[0]) // 3)
        product.next_start_codon = product.mrna.protein.find("M", first_left) + 1 or None
    else:  # the CDS is cut at its 5′ end, so nothing says where to read from
        product.reach, product.frame = "codons", "frameshift" if sum(map(_growth, edits)) % 3 else "in_frame"


def _judge_codons(product: Product, edits: list[Edit]) -> None:
    mrna = product.mrna
    assert mrna.coding is not None
    (first, end), inner_end, old = mrna.coding, mrna.inner_codons[1], mrna.protein
    letters, growth = _applied(mrna.letters, edits), sum(map(_growth, edits))
    new = product.protein = mrna.translated(letters)
    product.coding_edits, n_kept = _as_translated(mrna, edits, letters, new)
    n_residues, has_stop = len(old) - old.endswith(STOP), new.endswith(STOP)
    ends_as_usual = 3 * (len(new) - len(old)) == growth and has_stop == old.endswith(STOP)
    product.first_codon = (edits[0].start - first) // 3 + 1

    hits_stop = inner_end < end and not letters.endswith(mrna.letters[inner_end:])
    if hits_stop or (n_kept >= n_residues and not ends_as_usual):
        # With the stop codon gone there is no frame to return to, though new bases may hold a stop.
        stop = first + 3 * (len(new) - 1)
        is_early = has_stop and stop < min(inner_end, edits[-1].end + growth)
        product.reach, product.frame = "stop codon", "stop_gained" if is_early else None
    else:
        product.reach = "codons"
        product.frame = "frameshift" if growth % 3 else "in_frame" if ends_as_usual else "stop_gained"

    if new == old or ends_as_usual:
        product.decay = _newly_decays(product, new)
        product.protein_lost = max(len(old) - len(new), 0) / max(n_residues, 1)
        product.consequence = "protein_unchanged" if new == old else "in_frame"
    else:
        product.decay = _decays(product, new) if has_stop else None
        product.protein_lost = max(n_residues - n_kept, 0) / max(n_residues, 1)
        product.new_stop_codon = len(new) if has_stop else None
        product.consequence = "no_stop" if not has_stop else "extension" if n_kept >= n_residues else "escapes_decay"
    if product.decay:
        product.consequence = "decay"


def _as_translated(mrna: Mrna, edits: list[Edit], letters: str, protein: str) -> tuple[list[Edit], int]:
    """The edits that the ribosome meets one by one, and how many residues it makes before the last of them tells."""
    assert mrna.coding is not None
    if len(edits) == 1:
        return edits, n_alike(mrna.protein, protein)
    earlier, later = edits
    if mrna.coding[0] + 3 * len(protein) <= later.start + _growth(earlier):
        return [earlier], n_alike(mrna.protein, protein)
    if _growth(earlier) % 3 == 0:
        n_alone = n_alike(mrna.protein, mrna.translated(_applied(mrna.letters, [later])))
        return edits, n_alone + min(_growth(earlier) // 3, 0)
    if (_growth(earlier) + _growth(later)) % 3:
        return [earlier], n_alike(mrna.protein, protein)
    # The later change restores the frame, so the two are one.
    joined = Edit(earlier.start, later.end, letters[earlier.start : later.end + _growth(earlier) + _growth(later)])
    return [joined], n_alike(mrna.protein, protein)


def _rna_change(mrna: Mrna, spliced: Spliced, edit: Edit, growth: int) -> str:
    """`growth` is what the changes before this one have added."""

    def position(index: int) -> str:
        return str(mrna.numbering.position_of_index(index))

    edit = _as_written(mrna, edit)
    is_short = len(edit.bases) < _LEAST_FOR_A_RANGE
    shown = as_rna(edit.bases) if is_short else _by_ranges(mrna, spliced, edit.bases, edit.start + growth)
    return rna_change(mrna.letters, edit, position, shown)


def _as_written(mrna: Mrna, edit: Edit) -> Edit:
    """The standard's examples put intronic bases between the two exons, though the 3′ rule could move them on."""
    start, end, bases = edit
    if start < end or len(bases) < _LEAST_FOR_A_RANGE or mrna.letters.endswith(bases, 0, start):
        return edit
    junction = max(offset for offset in mrna.offsets if offset <= start)
    passed = mrna.letters[junction:start]
    return Edit(junction, junction, (passed + bases)[: len(bases)]) if junction and bases.endswith(passed) else edit


def _by_ranges(mrna: Mrna, spliced: Spliced, bases: str, index: int) -> str:
    """As in [ga;831+3_831+60], for bases that begin at an index of the new mRNA."""

    def position(place: int) -> str:
        return str(mrna.numbering.position(place if mrna.transcript.strand == "+" else -1 - place))

    # Each range is its start and end among the bases, and what to add to those for places along the strand.
    ranges: list[tuple[int, int, int]] = []
    for first, last, place in spliced.copied_stretches():
        start, end, shift = max(first - index, 0), min(last - index, len(bases)), place + index - first
        if ranges and ranges[-1][1:] == (start, shift):
            start = ranges.pop()[0]
        if start < end:
            ranges.append((start, end, shift))
    parts, n_named = [], 0
    for start, end, shift in ranges:
        # Where the transcript and the genome differ in length, a stretch may not lie where its piece says.
        is_sure = not mrna.numbering.differences or bases[start:end] == as_letters(
            mrna.fetch(start + shift, end + shift).tobytes()
        )
        if is_sure and end - start >= _LEAST_FOR_A_RANGE and start >= n_named:
            parts += [as_rna(bases[n_named:start]), span_name(start + shift, end + shift, position)]
            n_named = end
    parts = [part for part in (*parts, as_rna(bases[n_named:])) if part]
    return parts[0] if len(parts) == 1 else f"[{';'.join(parts)}]"
