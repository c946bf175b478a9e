"""Damaged input is read or refused with a message, and never ends in a traceback."""

import random

import pytest

from tests.readers import READERS, SEEDS, survives

SPLINTERS = [
    b"",
    b"\t",
    b"\n",
    b"\r",
    b'"',
    b",",
    b";",
    b"#",
    b">",
    b"|",
    b" ",
    b"\xff",
    b"\x1a",
    b"-1",
    b"9" * 30,
    b"[]",
    b"\xc2\xb2",
]


def mutants(target, count, seed=0):
    generator = random.Random(seed)
    for _ in range(count):
        data = generator.choice(SEEDS[target])
        for _ in range(generator.randint(1, 4)):
            at = generator.randrange(len(data) + 1)
            data = data[:at] + generator.choice(SPLINTERS) + data[at + generator.choice([0, 1, 1, 4, 30]) :]
        yield data


@pytest.mark.parametrize("target", READERS)
def test_mutants(target, tmp_path):
    assert all(survives(target, seed, tmp_path) for seed in SEEDS[target])
    assert False in {survives(target, data, tmp_path) for data in mutants(target, 150)}
