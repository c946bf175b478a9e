"""Summing over every way to chain exons along a strand, by a forward and a backward pass.

A chain is a run of exons that don't overlap, in which the gap after each is the gap before the next. Its weight is
the product of its exons' weights and its introns' chances. An exon's probability is the share of all the weight
that goes through it. A strand may begin or end inside an intron.
"""

from typing import NamedTuple

import numpy as np

from splicesite.exon_model.kinds import BETWEEN_GENES, GAPS, N_INTRON_GAPS, SHORT_INTRON
from splicesite.exon_model.weights import IntronLengths
from splicesite.support.arrays import Floats, Ints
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
    length: int
    # One entry an exon: its two nodes, and the gaps before and after it.
    first: Ints
    last: Ints
    before: Ints
    after: Ints

    def mirrored(self) -> "Graph":
        top = np.int32(len(self.places) - 1)
        places = np.int32(self.length) - self.places[::-1]
        return Graph(places, self.length, top - self.last, top - self.first, self.after, self.before)


class Chained(NamedTuple):
    probabilities: Floats
    # log2 of the summed weight of all chains.
    total_bits: float


def make_graph(exons: Ints, length: int) -> Graph:
    places, first, last = _number_places(exons["start"].copy(), exons["end"].copy(), length)
    return Graph(places, length, first, last, exons["before"].copy(), exons["after"].copy())


def sum_chains(graph: Graph, bits: Floats, introns: IntronLengths) -> Chained:
    """`bits` is log2 of each exon's weight."""
    weights = np.exp2(np.clip(bits, -MOST_EXON_BITS, MOST_EXON_BITS))
    open_end = open_end_weights(introns)
    forward, forward_scale, total_bits = _sweep(graph, weights, introns, open_end)
    backward, backward_scale, _ = _sweep(graph.mirrored(), weights, introns, open_end)
    shares = _shares(graph, weights, forward, forward_scale, backward, backward_scale, total_bits)
    return Chained(shares, total_bits)


def open_end_weights(introns: IntronLengths) -> Floats:
    """An intron that runs off the strand after d bases weighs the sum of these × exp(−d / means). Shaped as `tails`."""
    shares = introns.tails * introns.means
    return OPEN_END_ODDS * shares / (shares @ introns.means + SHORT_INTRON)[:, None]


@kernel
def _number_places(starts: Ints, ends: Ints, length: int) -> tuple[Ints, Ints, Ints]:
    is_used = np.zeros(length + 1, np.bool_)
    for exon in range(len(starts)):
        is_used[starts[exon]] = is_used[ends[exon]] = True
    places = np.empty(2 * len(starts) + 1, np.int32)
    count = np.uint64(0)
    for place in range(length + 1):
        places[count] = place
        count += np.uint64(is_used[place])
    node_at = np.empty(length + 1, np.int32)
    for node in range(count):
        node_at[places[node]] = node
    return places[:count].copy(), node_at[starts], node_at[ends]


@kernel
def _sweep(graph: Graph, weights: Floats, introns: IntronLengths, open_end: Floats) -> tuple[Floats, Floats, float]:
    """For each node and gap, the weight of all that can come before an exon there; and log2 of the whole weight.

    A node's weights are stored divided by 2 ** its scale.
    """
    places, length, first, last, before, after = graph
    short, means, tails = introns
    n_nodes = len(places)
    # The exons that end at each node, as linked lists.
    newest = np.full(n_nodes, -1, np.int32)
    older = np.empty(len(weights), np.int32)
    follows_intron = np.zeros(n_nodes, np.bool_)
    for exon in range(len(weights)):
        older[exon], newest[last[exon]] = newest[last[exon]], exon
        follows_intron[first[exon]] |= before[exon] != BETWEEN_GENES

    arriving = np.zeros((n_nodes, _N_GAPS))
    scales = np.zeros(n_nodes)
    # The donors passed so far, with the weight of the chains that enter each kind of intron there.
    donor_places = np.empty(n_nodes, np.int32)
    leaving = np.empty((n_nodes, _N_GAPS))
    n_donors = n_distant = 0
    # The donors more than SHORT_INTRON back are summed here, for each exponential, as seen from `distant_at`.
    distant, distant_at = open_end.copy(), 0
    between_genes, scale = 1.0, 0.0
    # The chains whose last intron runs off the strand.
    unfinished = 0.0

    for node in range(n_nodes):
        place = places[node]
        if newest[node] >= 0:
            for gap in range(_N_GAPS):
                leaving[n_donors, gap] = 0.0
            exon, largest, is_donor = newest[node], 0.0, False
            while exon >= 0:
                weight = arriving[first[exon], before[exon]] * weights[exon]
                if scales[first[exon]] != scale:
                    weight *= 2.0 ** (scales[first[exon]] - scale)
                leaving[n_donors, after[exon]] += weight
                largest, is_donor = max(largest, weight), is_donor or after[exon] != BETWEEN_GENES
                exon = older[exon]
            between_genes += leaving[n_donors, BETWEEN_GENES]
            donor_places[n_donors] = place
            if is_donor:
                for part in range(len(means)):
                    if length - place < _NEGLIGIBLE_DECAY * means[part]:
                        decay = np.exp((place - length) / means[part])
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
        arriving[node, BETWEEN_GENES] = between_genes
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
        for gap in range(N_INTRON_GAPS):
            for part in range(len(means)):
                arriving[node, gap] += distant[gap, part]
            for donor in range(n_distant, n_donors):
                arriving[node, gap] += leaving[donor, gap] * short[place - donor_places[donor]]
    return arriving, scales, scale + np.log2(between_genes + unfinished)


@kernel
def _shares(
    graph: Graph,
    weights: Floats,
    forward: Floats,
    forward_scale: Floats,
    backward: Floats,
    backward_scale: Floats,
    total_bits: float,
) -> Floats:
    first, last, before, after = graph.first, graph.last, graph.before, graph.after
    shares = np.empty(len(weights))
    factor_bits, factor = 0.0, 1.0
    for exon in range(len(weights)):
        left, right = first[exon], len(forward) - 1 - last[exon]
        bits = forward_scale[left] + backward_scale[right] - total_bits
        if bits != factor_bits:  # scales seldom change
            factor_bits, factor = bits, 2.0**bits
        shares[exon] = forward[left, before[exon]] * factor * backward[right, after[exon]] * weights[exon]
    return shares
