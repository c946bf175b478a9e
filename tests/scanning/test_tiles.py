import subprocess

import numpy as np
import pytest

from splicesite.features.alphabet import OUTSIDE, encode
from splicesite.formats.files import text as text_module
from splicesite.formats.genome.contigs import Region
from splicesite.scanning.tiles import Tiling, read_tiles
from tests.helpers import fasta, random_dna


def random_case(seed):
    random = np.random.default_rng(seed)
    tiling = Tiling(size=int(random.integers(5, 40)), margin=int(random.integers(0, 90)), gap=int(random.integers(9)))
    lengths = [200, *random.choice([1, 2, 3, 7, tiling.size - 1, tiling.size, tiling.size + 1, 3 * tiling.size], 20)]
    return random, tiling, {f"c{k}": random_dna(random, length) for k, length in enumerate(lengths)}


def owned(tiles):
    """Each base that the tiles answer for, as its contig, position and code."""
    found = []
    for tile in tiles:
        indexes = np.concatenate([np.arange(first, end) for first, end in zip(tile.firsts, tile.ends, strict=True)])
        numbers, positions = tile.locate(indexes)
        found += zip([tile.contigs[n] for n in numbers], positions.tolist(), tile.codes[indexes].tolist(), strict=True)
    return found


@pytest.mark.parametrize("seed", range(30))
def test_tiles_hold_each_base_once_with_margins_and_gaps(put, monkeypatch, seed):
    random, tiling, contigs = random_case(seed)
    monkeypatch.setattr(text_module, "CHUNK_SIZE", int(random.integers(3, 300)))
    tiles = list(read_tiles(put("g.fa", fasta(contigs)), tiling))
    assert owned(tiles) == [(name, *base) for name, text in contigs.items() for base in enumerate(encode(text))]
    for tile in tiles:
        start = tile.firsts[0] + tile.origins[0]
        between = [OUTSIDE] * tiling.gap
        joined = [code for name in tile.contigs for code in [*between, *encode(contigs[name])]][tiling.gap :]
        padded = [OUTSIDE] * tiling.margin + joined + [OUTSIDE] * tiling.margin
        assert start % tiling.size == 0
        assert tile.codes.tolist() == padded[start : start + tiling.size + 2 * tiling.margin]
        assert len(tile.contigs) == 1 or len(joined) <= tiling.size


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_a_region_gets_the_same_tiles_as_the_whole(put, tool, seed, indexed):
    random, tiling, contigs = random_case(seed)
    path = put("g.fa", fasta(contigs))
    if indexed:
        subprocess.run([tool("samtools"), "faidx", path], check=True)
    whole = [tile for tile in read_tiles(path, tiling) if tile.contigs == ["c0"]]
    codes_at = {tile.origins[0]: tile.codes.tolist() for tile in whole}
    for _ in range(20):
        start, end = sorted(random.choice(260, 2, replace=False).tolist())
        tiles = list(read_tiles(path, tiling, Region("c0", start, end)))
        assert owned(tiles) == owned(whole)[start:end]
        assert all(tile.codes.tolist() == codes_at[tile.origins[0]] for tile in tiles)


def test_small_contigs_share_a_tile(put):
    path = put("g.fa", fasta({f"c{k}": "ACGTACGT" for k in range(25)}))
    assert [len(tile.contigs) for tile in read_tiles(path, Tiling(size=100, margin=5000, gap=2))] == [10, 10, 5]
