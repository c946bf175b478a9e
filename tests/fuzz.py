"""Coverage-guided fuzzing of the readers, outside CI: python tests/fuzz.py TARGET -max_total_time=60

It needs atheris. Bad input may raise InputError, and nothing else. Keep each case that it finds as a test.
"""

import logging
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["splicesite"]):
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from tests.readers import READERS, SEEDS, survives

if __name__ == "__main__":
    logging.disable()
    target = sys.argv.pop(1)
    assert target in READERS, f"choose among {', '.join(READERS)}"
    with tempfile.TemporaryDirectory() as corpus, tempfile.TemporaryDirectory() as scratch:
        for number, seed in enumerate(SEEDS[target]):
            (Path(corpus) / str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, corpus], lambda data: survives(target, data, Path(scratch)))
        atheris.Fuzz()
