"""A user with no HOME and no entry in the password file, as in many containers."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a password file to be absent from")
EXAMPLES = Path(__file__).parents[2] / "examples"
FILES = ["--genome", EXAMPLES / "genome.fa", "--annotation", EXAMPLES / "genes.gtf"]
NO_ENTRY = "import pwd; pwd.getpwuid = {}.__getitem__\n"
PROGRAM = "from splicesite.cli.main import run; run()"


def run_homeless(folder, code, *arguments):
    unset = ("HOME", "XDG_", "SPLICESITE_CACHE", "SPLICESITE_DATA", "NUMBA_CACHE_DIR")
    variables = {name: value for name, value in os.environ.items() if not name.startswith(unset)}
    command = [sys.executable, "-c", NO_ENTRY + code, *arguments]
    return subprocess.run(command, env=variables, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("arguments", [["variant", "DEMO3:c.94-2A>G"], ["annotate", EXAMPLES / "variants.vcf"]])
def test_commands_give_the_same_answer(cli, tmp_path, arguments):
    expected = cli(*arguments, *FILES).out
    done = run_homeless(tmp_path, PROGRAM, *arguments, *FILES)
    assert (done.returncode, done.stdout) == (0, expected) and not os.listdir(tmp_path)


def test_compiled_code_is_not_said_to_be_kept_when_it_is_not(tmp_path):
    (tmp_path / "__pycache__").touch()  # a file in its place stops even root from writing there
    (tmp_path / "loop.py").write_text(
        "from splicesite.support.compiled import kernel\n"
        "def twice(x):\n    return 2 * x\n"
        "twice.__module__ = 'splicesite.support'\n"
    )
    code = "import logging, loop; logging.basicConfig(level=logging.INFO); print(loop.kernel(loop.twice)(2))"
    done = run_homeless(tmp_path, code)
    assert done.stdout == "4\n" and "NUMBA_CACHE_DIR" in done.stderr and "kept" not in done.stderr
    assert sorted(os.listdir(tmp_path)) == ["__pycache__", "loop.py"]
    (tmp_path / "__pycache__").unlink()
    assert "is kept" in run_homeless(tmp_path, code).stderr
