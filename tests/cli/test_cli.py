import gzip
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import splicesite
from splicesite.cli.main import COMMANDS
from splicesite.formats.files import run_folder
from tests.cli.test_failures import LIMITED_PROGRAM, run_limited
from tests.helpers import rows_of

PROGRAM = [sys.executable, "-m", "splicesite"]
QUICK_TRAIN = ["train", "--data", "example", "--order", "1", "--method", "lasso", "--out"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(cli, command):
    done = cli(command, "--help")
    assert done.code == 0 and f"examples:\n  splicesite {command}" in done.out


def test_version_and_quiet(cli, toy):
    assert cli("--version").out == f"splicesite {splicesite.__version__}\n"
    assert (
        cli("scan", toy.fasta).err
        and not cli("scan", toy.fasta, "--quiet").err
        and not cli("-q", "scan", toy.fasta).err
    )


@pytest.mark.parametrize(
    "arguments",
    [
        "",
        "score CAGGTAAGT --prior 1",
        "train --order 5",
        "train --data example --wide",
        "train --data example --site acceptor",
        "train --data example --genome g.fa",
        "train --data example --window 900 900",
        "evaluate",
        "evaluate --data example --model donor --model acceptor",
        "scan g.fa --region c:9-3",
        "explain CAGGTAAGT --plot a.doc",
        "explain CAGGTAAGT --plot a.svg -o a.svg",
        "score CAGGTAAGT -o folder/",
    ],
)
def test_misuse_exits_with_2_and_one_line(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    done = cli(*arguments.split())
    assert done.code == 2 and done.err.count("\n") == 1 and not os.listdir()


def test_arguments_get_a_row_each_and_a_missing_file_is_an_error(cli):
    rows = rows_of(cli("score", "CAGGTAAGT", "CAGGTNAGT", "CAG").out)
    assert [(row["id"], row["call"], row["status"]) for row in rows] == [
        ("1", "true", "ok"),
        ("2", "NA", "ambiguous_base"),
        ("3", "NA", "wrong_length"),
    ]
    for name in ("candidates.txt", "sites", "some/where"):
        assert f"{name}: no such file" in cli("score", name).err


def test_pipes(cli):
    done = subprocess.run([*PROGRAM, "score", "-"], input=gzip.compress(b"CAGGTAAGT\n"), capture_output=True)
    assert (done.stdout.decode(), done.stderr) == (cli("score", "CAGGTAAGT").out, b"")


@posix_only
def test_a_closed_pipe_is_quiet(put):
    with subprocess.Popen(
        [*PROGRAM, "score", put("many", "CAGGTAAGT\n" * 10**5)], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@posix_only
def test_closed_streams_and_a_log_as_the_output(tmp_path):
    score = f"{shlex.join(PROGRAM)} score"
    script = f"(echo earlier >&2; {score} CAGGTAAGT -o /dev/stderr >&-; {score} <&-) 2>>log"
    subprocess.run(script, shell=True, cwd=tmp_path)
    lines = (tmp_path / "log").read_text().splitlines()
    assert lines[0] == "earlier" and lines[2].endswith("ok") and "no sequences" in lines[3] and len(lines) == 4


def test_an_output_that_is_an_input_is_refused(cli, put, tmp_path):
    path = put("in.fa", ">a\nCAGGTAAGT\n")
    assert cli("scan", path, "-o", put("in.fa.fai", "index")).code == 2
    os.link(path, tmp_path / "other")
    for command in (
        ["score", path],
        ["scan", path],
        ["annotate", "v.vcf", "--genome", path],
        ["evaluate", "--data", path],
    ):
        done = cli(*command, "-o", tmp_path / "other")
        assert done.code == 2 and "also an input" in done.err and path.read_text() == ">a\nCAGGTAAGT\n"


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_the_earlier_output(put, tmp_path, name):
    output = put("out.tsv", "earlier")
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*PROGRAM, "score", "-", "-o", output], **pipes, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        process.stdin.write(b"CAGGTAAGT\n" * 400_000)
        process.stdin.flush()
        while process.poll() is None and not any(path.stat().st_size for path in tmp_path.glob(".*.partial")):
            time.sleep(0.01)
        process.send_signal(getattr(signal, name))
        error = process.communicate()[1]
    assert process.returncode != 0 and b"Traceback" not in error and output.read_text() == "earlier"
    assert len(os.listdir(tmp_path)) == 1 + (name == "SIGKILL")


@posix_only
def test_a_full_disk_leaves_the_earlier_run_and_output(example_run, put, tmp_path):
    run, output, many = (
        shutil.copytree(example_run, tmp_path / "run"),
        put("out", "earlier"),
        put("many", "CAGGTAAGT\n" * 9999),
    )
    before = contents(tmp_path)
    for arguments, target in (([*QUICK_TRAIN, run], run), (["score", many, "-o", output], output)):
        done = run_limited([*LIMITED_PROGRAM, *arguments], 60_000)
        assert done.returncode == 1 and f"{target}: file too large" in done.stderr and "Traceback" not in done.stderr
    assert contents(tmp_path) == before


def test_a_second_run_replaces_the_first_and_nothing_else(cli, example_run, tmp_path):
    run = shutil.copytree(example_run, tmp_path / "run")
    mine = ["notes.txt", "figures/mine.png", "models/mine.json"]
    for name in mine:
        (run / name).write_text("mine")
    assert cli(*QUICK_TRAIN, run).code == 0
    assert sorted(os.listdir(run / "models")) == ["lasso.json", "mine.json"] and all(
        (run / name).read_text() == "mine" for name in mine
    )
    assert splicesite.load_model(run).provenance["method"] == "lasso"


def test_a_strangers_file_is_not_overwritten(cli, put, tmp_path):
    put("report.html", "mine")
    done = cli(*QUICK_TRAIN, tmp_path)
    assert done.code == 1 and "report.html" in done.err and contents(tmp_path) == {"report.html": b"mine"}


def test_moves_cut_short_are_finished_by_the_next_reader(example_run, tmp_path, monkeypatch):
    run, move = shutil.copytree(example_run, tmp_path / "run"), Path.replace
    fitted = splicesite.train("example", order=1, methods=["lasso"])

    def die_at_results(source, target):
        return sys.exit() if target.name == "results.json" else move(source, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "replace", die_at_results)
        fitted.save(run)
    assert run_folder.read_results(run) == fitted.results and sorted(contents(run)) == [
        "model.json",
        "models/lasso.json",
        "results.json",
    ]
