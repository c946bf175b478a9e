"""Full disks, signals and killed workers, each met by a real process."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.helpers import fasta, vcf

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs POSIX signals and limits, and /proc")
PROGRAM = [sys.executable, "-m", "splicesite"]
# Under a limit on files, the program reads the compiled code that all the tests share, but saves none.
WITHOUT_SAVING = """
import runpy
from numba.core.caching import FunctionCache
FunctionCache.save_overload = lambda *arguments: None
runpy.run_module("splicesite", run_name="__main__")
"""
LIMITED_PROGRAM = [sys.executable, "-c", WITHOUT_SAVING]
SIMULATE = ["simulate", "--scenario", "1", "--jobs", "2"]


def run_limited(command, limit, output=subprocess.PIPE, **variables):
    """Run with no file allowed past `limit` bytes. Python would cut its bytecode short, and later runs would fail."""
    import resource

    return subprocess.run(
        command,
        stdout=output,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | variables,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.01)
    pytest.fail("the process never got there")


def workers_of(process):
    """Its children, less the processes that joblib keeps to track its files."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            parent = int((folder / "stat").read_text().rpartition(")")[2].split()[1])
            if parent == process.pid and b"resource_tracker" not in (folder / "cmdline").read_bytes():
                found.append(int(folder.name))
        except OSError:
            continue
    return found


def start_scan(output, hang_up=signal.SIG_DFL):
    """A scan with two workers, which waits for its input."""
    process = subprocess.Popen(
        [*PROGRAM, "scan", "-", "--jobs", "2", "-o", output],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, hang_up),
    )
    wait_for(lambda: len(workers_of(process)) == 2)
    return process


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("arguments", [["score", *["CAGGTAAGT"] * 30], ["train", "--help"]], ids=["rows", "help"])
def test_a_full_disk_under_standard_output_fails(tmp_path, arguments, unbuffered):
    with open(tmp_path / "out", "wb") as output:
        done = run_limited([*LIMITED_PROGRAM, *arguments], 500, output, PYTHONUNBUFFERED=unbuffered)
    assert (done.returncode, done.stderr) == (1, "splicesite: error: standard output: file too large\n")


def test_a_limited_run_leaves_no_bytecode_or_compiled_code(put, tmp_path):
    put("kernels.py", "from splicesite.support.compiled import kernel\n@kernel\ndef f(x):\n    return x + 1\n")
    script = WITHOUT_SAVING.replace("runpy.run_module", "import kernels; kernels.f(1); runpy.run_module")
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    done = run_limited([sys.executable, "-c", script, "--version"], 1 << 30, PYTHONPATH=paths, NUMBA_CACHE_DIR="")
    assert done.returncode == 0 and [path.name for path in tmp_path.rglob("*.*")] == ["kernels.py"]


def test_a_closed_standard_output_fails():
    done = subprocess.run([*PROGRAM, "score", "CAGGTAAGT"], stderr=subprocess.PIPE, preexec_fn=lambda: os.close(1))
    assert done.returncode == 1 and b"standard output" in done.stderr


def test_a_pipe_that_is_not_blocking_gets_everything(cli, put):
    many = put("many", "CAGGTAAGT\n" * 50_000)
    done = subprocess.run([*PROGRAM, "score", many], capture_output=True, preexec_fn=lambda: os.set_blocking(1, False))
    assert done.returncode == 0 and done.stdout.decode() == cli("score", many).out


def test_a_full_temporary_folder_is_named(put, tmp_path):
    genome, variants = put("g.fa", fasta({"c": "A" * 3000})), put("v.vcf", vcf([("c", 50, "A", "C")]))
    workbook = ["score", *["CAGGTAAGT"] * 9, "-o", tmp_path / "t.xlsx"]
    for arguments in (["annotate", variants, "--genome", genome], workbook):
        done = run_limited([*LIMITED_PROGRAM, "-q", *arguments], 1000, TMPDIR=str(tmp_path))
        assert done.returncode == 1 and f"in {tmp_path}" in done.stderr and "TMPDIR" in done.stderr
        assert done.stderr.count("\n") == 1 and sorted(os.listdir(tmp_path)) == ["g.fa", "v.vcf"]


def test_a_full_or_damaged_compile_cache_stops_nothing(put, tmp_path):
    source = "from splicesite.support.compiled import kernel\n@kernel\ndef f(x):\n    return x + {}\nprint(f(1))\n"
    command, cache = [sys.executable, put("k.py", source.format(1))], tmp_path / "cache"

    def run(limit=1 << 30):
        return run_limited(command, limit, NUMBA_CACHE_DIR=str(cache))

    assert run().stdout == "2\n"
    (index,) = cache.rglob("*.nbi")
    put("k.py", source.format(10))
    full = run(limit=index.stat().st_size + 100)  # room for the new index, but not for the new code
    assert full.stdout == "11\n" and "NUMBA_CACHE_DIR" in full.stderr
    assert run().stdout == "11\n"
    index.write_bytes(index.read_bytes()[:50])
    assert run().stdout == "11\n" and index.stat().st_size > 50


@pytest.mark.parametrize("name", ["SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU"])
def test_a_signal_leaves_no_partial_file_and_no_worker(put, tmp_path, name):
    number = getattr(signal, name)
    with start_scan(put("out.bed", "earlier")) as process:
        workers = workers_of(process)
        process.send_signal(number)
        assert (process.stderr.read(), process.wait()) == (f"splicesite: error: stopped by {name}\n", 128 + number)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
    assert not any(os.path.exists(f"/proc/{worker}") for worker in workers)


def test_nohup_is_respected(tmp_path):
    with start_scan(tmp_path / "out.bed", hang_up=signal.SIG_IGN) as process:
        process.send_signal(signal.SIGHUP)
        process.communicate(">c\nCAGGTAAGT\n")
    assert process.returncode == 0 and (tmp_path / "out.bed").read_text().startswith("c\t3\t5\tdonor")


def test_a_killed_worker_of_a_scan_gets_one_line(tmp_path):
    with start_scan(tmp_path / "out.bed") as process:
        for worker in workers_of(process):
            os.kill(worker, signal.SIGKILL)
        error = process.communicate(">c\nCAGGTAAGT\n")[1]
    assert process.returncode == 1 and "worker process was killed" in error and error.count("\n") == 1
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("victim", ["worker", "parent", "group"])
def test_joblibs_workers_end_with_the_run(tmp_path, victim):
    arguments = [*PROGRAM, *SIMULATE, "--state", tmp_path / "state", "-o", tmp_path / "out.md"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        wait_for(lambda: len(workers_of(process)) == 2)
        time.sleep(0.5)  # for the pool to finish starting
        if victim == "worker":
            os.kill(workers_of(process)[0], signal.SIGKILL)
        elif victim == "parent":
            process.send_signal(signal.SIGUSR1)
        else:
            os.killpg(process.pid, signal.SIGUSR1)
        error = process.communicate(timeout=60)[1]  # a live worker would hold the pipe open
    assert ("worker process was killed" if victim == "worker" else "stopped by SIGUSR1") in error
    assert "Traceback" not in error and os.listdir(tmp_path) == ["state"]


def hear_ctrl_c():
    """A shell's background job ignores it, and so would all that it starts."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("delay", [0, 0.1, 0.4])
def test_ctrl_c_while_joblibs_workers_start(tmp_path, delay):
    arguments = [*PROGRAM, *SIMULATE, "-q", "--state", tmp_path / "state"]
    with subprocess.Popen(
        arguments, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=hear_ctrl_c
    ) as process:
        wait_for(lambda: workers_of(process))
        time.sleep(delay)
        os.killpg(process.pid, signal.SIGINT)
        error = process.communicate(timeout=60)[1]
    assert (process.returncode, error) == (130, "splicesite: error: interrupted\n")


def test_ctrl_c_in_the_middle_of_a_fork(put):
    """Both sides of the fork are sent the signal, as a terminal would, before either has gone on."""
    interrupt = "lambda: os.kill(os.getpid(), signal.SIGINT)"
    code = f"import os, signal; os.register_at_fork(after_in_child={interrupt}, after_in_parent={interrupt})\n"
    command = [sys.executable, "-c", code + "from splicesite.cli.main import run; run()"]
    arguments = ["scan", "-q", put("g.fa", ">c\nCAGGTAAGT\n"), "--jobs", "2"]
    done = subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=60, preexec_fn=hear_ctrl_c)
    assert (done.returncode, done.stderr) == (130, "splicesite: error: interrupted\n")
