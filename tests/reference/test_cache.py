import errno
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from splicesite.formats.annotation import reading as annotation
from splicesite.reference import cache
from splicesite.reference.reference import open_reference


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SPLICESITE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache/annotations"


@pytest.fixture
def parses(monkeypatch):
    """The names of the files that were parsed."""
    names, parse = [], annotation.parse_annotation
    monkeypatch.setattr(annotation, "parse_annotation", lambda source: names.append(source.name) or parse(source))
    return names


@pytest.fixture
def path(toy, put):
    return put("a.gtf", toy.gtf.read_bytes() + b"caf\xe9\n" + toy.gtf.read_bytes()[:60].replace(b"chr1", b"x") + b'"\n')


def read(toy, path):
    with open_reference(toy.fasta, path) as reference:
        return list(reference.transcripts)


def test_a_second_run_reads_the_cache_and_repeats_the_warnings(toy, path, folder, parses, caplog):
    first, warnings = read(toy, path), caplog.messages
    caplog.clear()
    assert read(toy, path) == first and len(parses) == 1
    assert caplog.messages == warnings and len(warnings) == 3
    assert sorted(os.listdir(path.parent)) == ["a.gtf", "cache"]
    (entry,) = folder.iterdir()
    with np.load(entry, allow_pickle=False) as stored:
        assert {stored[name].dtype.kind for name in stored} <= set("biu")


def test_a_changed_file_is_read_again_though_its_size_and_date_are_the_same(toy, path, folder):
    read(toy, path)
    status = path.stat()
    path.write_bytes(path.read_bytes().replace(b"chr1g0", b"RENAME"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert read(toy, path)[0].gene_name == "RENAME" and len(os.listdir(folder)) == 1


def test_a_damaged_or_older_entry_is_rebuilt(toy, path, folder, parses, monkeypatch):
    expected = read(toy, path)
    (entry,) = folder.iterdir()
    whole = entry.read_bytes()
    exon = np.int64(expected[3].exons[1][0]).tobytes()
    for content in (b"", whole[: len(whole) // 2], whole.replace(b"chr1g0", b"RENAME"), whole.replace(exon, bytes(8))):
        entry.write_bytes(content)
        parses.clear()
        assert read(toy, path) == read(toy, path) == expected and len(parses) == 1
    monkeypatch.setattr(cache, "__version__", "9")
    assert read(toy, path) == expected and len(parses) == 2


def test_a_full_or_unusable_cache_costs_only_time(toy, path, folder, monkeypatch):
    def fail(stream, **arrays):
        stream.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "savez", fail)
    assert len(read(toy, path)) == 50 and not os.listdir(folder)
    monkeypatch.setenv("SPLICESITE_CACHE", str(path))
    assert len(read(toy, path)) == 50


def test_runs_share_a_cache(toy, path, folder):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: read(toy, path), range(8)))
    assert all(result == results[0] for result in results) and len(os.listdir(folder)) == 1


def test_the_cache_keeps_what_was_used_last(toy, put, folder, parses, monkeypatch):
    monkeypatch.setattr(cache, "MOST_ENTRIES", 2)
    first, second, third = (put(name, toy.gtf.read_bytes()) for name in "abc")
    read(toy, first), read(toy, second)
    (folder / f"{'0' * 32}.1.partial").touch()
    (folder / "theirs.npz").touch()
    for file in folder.iterdir():
        os.utime(file, (0, 0))
    read(toy, first), read(toy, third), read(toy, first)
    assert len(parses) == 3 and len(os.listdir(folder)) == 3 and (folder / "theirs.npz").exists()
    monkeypatch.setattr(cache, "MOST_BYTES", 1)
    read(toy, second)
    assert len(os.listdir(folder)) == 2
