"""Summing over every way to chain exons along a strand, by a forward and a backward pass.

A chain is a run of exons that don't overlap, in which the gap after each is the gap before the next. Its weight is
the product of its exons' weights and its introns' chances. An exon's probability is the share of all the weight
that goes through it. A strand may begin or end inside an intron.
"""

from typing import NamedTuple

import numpy as np

from splicesite.exon_model.kinds import BETWEEN_GENES, GAPS, N_INTRON_GAPS, SHORT_INTRON
from splicesite.exon_model.strand import marked_places, marks_before, pack_marks
from splicesite.exon_model.weights import IntronLengths
from splicesite.support.arrays import Bools, Floats, Ints, Records
from splicesite.support.compiled import kernel

# The odds that a strand begins inside one kind of intron, rather than between genes.
OPEN_END_ODDS = 0.2
# These two keep every product within the range of a double.
MOST_EXON_BITS = 300.0
_RESCALE_ABOVE = 1e40
_NEGLIGIBLE_DECAY = 300
_N_GAPS = len(GAPS)


class Graph(NamedTuple):
    """Exons as links between nodes, which are the distinct places where any of them starts or ends."""

    places: Ints
    # Contigs × (the first place, and the last). No chain runs from one into the next.
    contigs: Ints
    # One entry an exon: its two nodes, and the gaps before and after it.
    first: Ints
    last: Ints
    before: Ints
    after: Ints

    def borders(self) -> Ints:
        """Each contig's first node, and then the number of nodes."""
        return np.append(np.searchsorted(self.places, self.contigs[:, 0].astype(np.int32)), len(self.places))

    def mirrored(self) -> "Graph":
        top, length = np.uint32(max(len(self.places) - 1, 0)), self.contigs[-1, 1]
        places = np.int32(length) - self.places[::-1]
        return Graph(
            places, length - self.contigs[::-1, ::-1], top - self.last, top - self.first, self.after, self.before
        )


class Chained(NamedTuple):
    probabilities: Floats
    # log2 of the summed weight of all chains.
    total_bits: float


class _Sweep(NamedTuple):
    # For each exon, the weight of all that can come before it, divided by 2 ** the scale at its first node.
    incoming: Floats
    scales: Floats
    # For each contig, log2 of the summed weight of its chains.
    total_bits: Floats


def make_graph(exons: Records, length: int, contigs: Ints | None = None) -> Graph:
    """`contigs` is as in `IndexedStrand`. By default, the strand is one."""
    is_node = np.zeros(length + 1, np.bool_)
    _mark_nodes(exons, is_node)
    nodes = pack_marks(is_node)
    return Graph(marked_places(nodes), np.array([[0, length]]) if contigs is None else contigs, *_link(exons, nodes))


def sum_chains(graph: Graph, bits: Floats, introns: IntronLengths) -> Chained:
    """`bits` is log2 of each exon's weight."""
    weights = np.exp2(np.clip(bits, -MOST_EXON_BITS, MOST_EXON_BITS))
    open_end = open_end_weights(introns)
    forward, backward = (_sweep(way, way.borders(), weights, introns, open_end) for way in (graph, graph.mirrored()))
    shares = _shares(graph, weights, forward, backward, np.repeat(forward.total_bits, np.diff(graph.borders())))
    return Chained(shares, float(forward.total_bits.sum()))


def open_end_weights(introns: IntronLengths) -> Floats:
    """An intron that runs off the strand after d bases weighs the sum of these × exp(−d / means). Shaped as `tails`."""
    shares = introns.tails * introns.means
    return OPEN_END_ODDS * shares / (shares @ introns.means + SHORT_INTRON)[:, None]


@kernel
def _mark_nodes(exons: Records, is_node: Bools) -> None:
    for row in range(len(exons)):
        is_node[exons[row]["start"]] = is_node[exons[row]["end"]] = True


@kernel
def _link(exons: Records, nodes: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    first, last = np.empty(len(exons), np.uint32), np.empty(len(exons), np.uint32)
    before, after = np.empty(len(exons), np.uint8), np.empty(len(exons), np.uint8)
    for row in range(len(exons)):
        exon = exons[row]
        first[row], last[row] = marks_before(nodes, exon["start"]), marks_before(nodes, exon["end"])
        before[row], after[row] = exon["before"], exon["after"]
    return first, last, before, after


@kernel
def _sweep(graph: Graph, borders: Ints, weights: Floats, introns: IntronLengths, open_end: Floats) -> _Sweep:
    """One pass along the nodes, which starts afresh on each contig."""
    places, contigs, first, last, before, after = graph
    short, means, tails = introns
    n_nodes = len(places)
    # The exons that end at each node, as linked lists.
    newest = np.full(n_nodes, -1, np.int32)
    older = np.empty(len(weights), np.int32)
    follows_intron = np.zeros(n_nodes, np.bool_)
    for exon in range(len(weights)):
        older[exon], newest[last[exon]] = newest[last[exon]], exon
        follows_intron[first[exon]] |= before[exon] != BETWEEN_GENES

    # What arrives at a node by each gap is at `arriving[rows[node] + gap]`. Most nodes need only the last gap, so
    # their rows overlap the one before, and the whole stays small enough for the processor's cache.
    rows, last_row = np.empty(n_nodes, np.uint32), 0
    for node in range(n_nodes):
        rows[node] = last_row = last_row + (_N_GAPS if follows_intron[node] else 1)
    arriving = np.zeros(last_row + _N_GAPS)
    incoming, scales, total_bits = np.empty(len(weights)), np.empty(n_nodes), np.empty(len(contigs))
    # The donors passed so far, with the weight of the chains that enter each kind of intron there.
    donor_places, leaving = np.empty(n_nodes, np.int32), np.empty((n_nodes, _N_GAPS))

    for contig in range(len(contigs)):
        start, end = contigs[contig, 0], contigs[contig, 1]
        n_donors = n_distant = 0
        # The donors more than SHORT_INTRON back are summed here, for each exponential, as seen from `distant_at`.
        distant, distant_at = open_end.copy(), start
        between_genes, scale = 1.0, 0.0
        # The chains whose last intron runs off the contig.
        unfinished = 0.0
        for node in range(borders[contig], borders[contig + 1]):
            place, row = places[node], rows[node]
            if newest[node] >= 0:
                for gap in range(_N_GAPS):
                    leaving[n_donors, gap] = 0.0
                exon, largest, is_donor = newest[node], 0.0, False
                while exon >= 0:
                    incoming[exon] = arriving[rows[first[exon]] + before[exon]]
                    weight = incoming[exon] * weights[exon]
                    if scales[first[exon]] != scale:
                        weight *= 2.0 ** (scales[first[exon]] - scale)
                    leaving[n_donors, after[exon]] += weight
                    largest, is_donor = max(largest, weight), is_donor | (after[exon] != BETWEEN_GENES)
                    exon = older[exon]
                between_genes += leaving[n_donors, BETWEEN_GENES]
                donor_places[n_donors] = place
                if is_donor:
                    for part in range(len(means)):
                        if end - place < _NEGLIGIBLE_DECAY * means[part]:
                            decay = np.exp((place - end) / means[part])
                            for gap in range(N_INTRON_GAPS):
                                unfinished += leaving[n_donors, gap] * open_end[gap, part] * decay
                    n_donors += 1
                if largest > _RESCALE_ABOVE:
                    scale += np.log2(largest)
                    between_genes /= largest
                    unfinished /= largest
                    distant /= largest
                    leaving[n_distant:n_donors] /= largest
            scales[node] = scale
            arriving[row + BETWEEN_GENES] = between_genes
            if not follows_intron[node]:
                continue

            for part in range(len(means)):
                decay = np.exp((distant_at - place) / means[part])
                for gap in range(N_INTRON_GAPS):
                    distant[gap, part] *= decay
            distant_at = place
            while n_distant < n_donors and place - donor_places[n_distant] >= SHORT_INTRON:
                for part in range(len(means)):
                    decay = np.exp((donor_places[n_distant] + SHORT_INTRON - place) / means[part])
                    for gap in range(N_INTRON_GAPS):
                        distant[gap, part] += leaving[n_distant, gap] * tails[gap, part] * decay
                n_distant += 1
            for part in range(len(means)):
                for gap in range(N_INTRON_GAPS):
                    arriving[row + gap] += distant[gap, part]
            for donor in range(n_distant, n_donors):
                for gap in range(N_INTRON_GAPS):
                    arriving[row + gap] += leaving[donor, gap] * short[place - donor_places[donor]]
        total_bits[contig] = scale + np.log2(between_genes + unfinished)
    return _Sweep(incoming, scales, total_bits)


@kernel
def _shares(graph: Graph, weights: Floats, forward: _Sweep, backward: _Sweep, total_bits: Floats) -> Floats:
    """`total_bits` is that of each node's contig."""
    first, last, backward_scales = graph.first, graph.last, backward.scales[::-1]
    shares = np.empty(len(weights))
    factor_bits, factor = 0.0, 1.0
    for exon in range(len(weights)):
        bits = forward.scales[first[exon]] + backward_scales[last[exon]] - total_bits[first[exon]]
        if bits != factor_bits:  # scales seldom change
            factor_bits, factor = bits, 2.0**bits
        shares[exon] = forward.incoming[exon] * factor * backward.incoming[exon] * weights[exon]
    return shares
