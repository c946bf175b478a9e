"""The cache rests on private parts of Numba. If those change, nothing else would show it but a slow start."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import logging, os
logging.basicConfig()
import numba
from numba.core import caching
exec(os.environ["CHANGE"])
from splicesite.support.compiled import kernel

@kernel
def twice(x):
    return 2 * x

print(twice(21), sum(twice.stats.cache_hits.values()))
"""
CHANGES = {
    "a class is gone": "numba.njit(lambda: 0)(); del caching.FunctionCache",
    "a method takes other arguments": """
old = caching.Cache._load_overload
caching.Cache._load_overload = None
caching.Cache.load_overload = lambda self, signature, context: (context.refresh(), old(self, signature, context))[1]
""",
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernels")
    (folder / "program.py").write_text(PROGRAM)

    def running(change=""):
        variables = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "CHANGE": change}
        return subprocess.run([sys.executable, folder / "program.py"], env=variables, capture_output=True, text=True)

    assert running().stdout == "42 0\n"
    return running


def test_a_second_run_loads_the_compiled_code(run):
    done = run()
    assert (done.stdout, done.stderr) == ("42 1\n", "")


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_numba_is_reported_and_its_own_cache_serves(run, change):
    done = run(CHANGES[change])
    assert done.stdout == "42 1\n" and done.stderr.count("commands start more slowly") == 1
