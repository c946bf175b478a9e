import bz2
import gzip
import io
import lzma
import tracemalloc

import numpy as np
import pytest
from openpyxl import Workbook

from splicesite.formats.columns import decimal, integer, join_rows
from splicesite.formats.files import text as text_module
from splicesite.formats.files.text import Source, describe_format
from tests.helpers import random_dna, rows_of

ROWS = [("NA", "CAGGTAAGT"), ("007", "AAGGTATTG"), ("Müller", "TTTGTAATA")]
CLEAN = "id,sequence\n" + "".join(f"{name},{sequence}\n" for name, sequence in ROWS)


def lines(pattern, header=""):
    return header + "".join(
        pattern.format(id=name, seq=s, low=s.lower().replace("t", "u"), a=s[:3], b=s[3:]) for name, s in ROWS
    )


def workbook():
    book, stream = Workbook(), io.BytesIO()
    for row in [["My candidates"], [], ["ID", "Sequence"], *ROWS]:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{module.__name__: module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)},
    "padded xz": lzma.compress(CLEAN[:30].encode()) + bytes(70_000) + lzma.compress(CLEAN[30:].encode()) + bytes(4),
    "bz2 in parts": b"".join(bz2.compress(part.encode()) for part in ("", CLEAN[:30], "", CLEAN[30:])),
    "padded gzip": gzip.compress(CLEAN[:30].encode()) + bytes(512) + gzip.compress(CLEAN[30:].encode()) + bytes(512),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN[:-1],
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n,\n"),
    "comments": '# one, "two\n' + CLEAN.replace("007", '# it"s\n007'),
    "title": "Candidates, June\n\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "commented header": "#" + CLEAN,
    "quotes": lines('"{id}", "{seq}"\n', '"id","sequence"\n'),
    "padded": lines(" {id} \t {seq} \n", " ID \t SEQ \n"),
    "reordered": lines('1,5;{seq};"a;\nb";{id}\n', "x;Sequence;note;Name\n"),
    "no header": lines("{id}\t{seq}\n"),
    "unknown header": lines("{id},{seq}\n", "variant,ref9\n"),
    "words like DNA": lines("1,{seq},{id},x\n", "count,sequence,id,Contact\n"),
    "like EMBL": lines("{id}   {seq}\n", "ID   sequence\n"),
    "title like FASTA": "> June\n" + CLEAN,
    "spaces": lines("{id}  {seq}\n"),
    "row names": lines("9\t{id}\t{seq}\n", "id\tsequence\n"),
    "comment like a header": lines("{id}\t{seq}\t1,5\n", "# id, sequence\n"),
    "as R writes it": lines('"9" "{id}" "{seq}" 1\n', '"id" "sequence" "label"\n'),
    "rna with marks": lines("{id},{low}\n").replace("cag", "cag|"),
    "fasta": lines(">{id} a note\n{seq}\n"),
    "wrapped fasta": lines("> {id}\n{a}\n{b}\n\n", "; old comment\n"),
    "workbook": workbook(),
}


@pytest.mark.parametrize("chunk_size", [7, 1 << 20])
@pytest.mark.parametrize("form", FORMS)
def test_ordinary_files_give_the_clean_result(cli, put, monkeypatch, form, chunk_size):
    expected = cli("score", put("clean.csv", CLEAN)).out
    assert [(row["id"], row["sequence"]) for row in rows_of(expected)] == ROWS
    monkeypatch.setattr(text_module, "CHUNK_SIZE", chunk_size)
    assert cli("score", put("café file", FORMS[form])).out == expected


@pytest.mark.parametrize("pattern", ["{1}\n", "s{0},{1}\n", '"s{0}",{1}\n', ">s{0}\n{1}\n"])
def test_rows_and_line_numbers_survive_block_edges(cli, put, monkeypatch, pattern):
    monkeypatch.setattr(text_module, "CHUNK_SIZE", 333)
    sequences = ["CAGGTNAGT" if k == 700 else ("CAGGTAAGT", "CAGAAGT")[k % 2] for k in range(900)]
    path = put("many", "".join(pattern.format(k, sequence) for k, sequence in enumerate(sequences)))
    done = cli("score", path)
    assert [row["sequence"] for row in rows_of(done.out)] == sequences and "1 of 900 rows have no score" in done.err
    strict = cli("score", path, "--strict")
    assert strict.code == 1 and f"many, line {700 * pattern.count(chr(10)) + 1}: 'CAGGTNAGT'" in strict.err


def test_a_long_file_scores_as_its_rows_do_alone(cli, put, monkeypatch):
    random = np.random.default_rng(0)
    path = put("many", "".join(f"{random_dna(random, 6)}AGT\n" for _ in range(5000)))
    outputs = []
    for chunk_size in (15_000, 500):
        monkeypatch.setattr(text_module, "CHUNK_SIZE", chunk_size)
        outputs.append(cli("score", path).out)
    assert outputs[0] == outputs[1] and outputs[0].count("\n") == 5001


def test_a_bad_first_row_is_a_row_and_not_a_header(cli, put):
    for first in ("a,NNN", "a,n.d.", "a,MAGGTRAGW", "a,", "a,CAGGTXAGT", "a,NA"):
        assert [row["id"] for row in rows_of(cli("score", put("t", f"{first}\nb,CAGGTAAGT\n")).out)] == ["a", "b"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(CLEAN.encode() * 999)[:-30], "cut short"),
        (b"\x1f\x8b" + bytes(range(200)), "damaged"),
        (lzma.compress(CLEAN.encode() * 999)[:-30], "cut short"),
        (bz2.compress(CLEAN.encode() * 999)[:-30], "cut short"),
        (lzma.compress(CLEAN.encode()) + b"?" + lzma.compress(CLEAN.encode())[1:], "damaged"),
        (bz2.compress(CLEAN.encode()) + b"?" + bz2.compress(CLEAN.encode())[1:], "damaged"),
        (b"\x28\xb5\x2f\xfd\0", "zstd -d"),
        ("##fileformat=VCFv4.2\n".encode("utf-16"), "this is a VCF"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04 nothing", "not a readable Excel"),
        ("", "no sequences"),
        ("id,sequence\n", "no sequences"),
        ("##fileformat=VCFv4.2\n", "this is a VCF"),
        ("ref,alt\nCAGGTAAGT,CAGGTAAAT\n", "--sequence-column"),
        ('id,sequence\n"a,CAGGTAAGT\nb,CAGGTAAGT\n', "line 2: a quotation mark is never closed"),
        ('id,sequence\n"a,CAGGTAAGT\n"b,CAGGTAAGT\n', "line 2: a quotation mark"),
        ("TTTTTTTTTTTTTTTTTCAGGTA\n", "--model acceptor"),
        (">chr1\n" + "A" * 200_000, "use scan"),
    ],
    ids=lambda value: value if len(value) < 30 and isinstance(value, str) else "",
)
def test_bad_files_get_one_line(cli, put, tmp_path, content, message):
    done = cli("score", put("bad", content), "-o", tmp_path / "out")
    assert done.code == 1 and message in done.err and "bad" in done.err and done.err.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["bad"]


def test_options_settle_what_is_ambiguous(cli, put):
    path = put("t", "ref,alt,who\nCAGGTAAGT,CAGGTAAAT,Łoś\n".encode("cp1250"))
    for column in ("ALT", "2"):
        (row,) = rows_of(
            cli("score", path, "--sequence-column", column, "--id-column", "who", "--encoding", "cp1250").out
        )
        assert (row["id"], row["sequence"]) == ("Łoś", "CAGGTAAAT")


def test_a_line_break_in_the_first_rows_id_and_a_stray_byte(cli, put):
    rows = rows_of(cli("score", put("t", b'"a\nb",CAGGTAAGT\n\xe9 \xc3\xa9,CAGGTAAGT\n')).out)
    assert [row["id"] for row in rows] == ["a b", "é é"]


def test_ids_that_start_with_a_hash_and_bad_rows_below_a_guessed_header(cli, put):
    table = "who,what\nb,failed\n#1,CAGGTAAGT\n#N/A,CAGGTAAGT\n#2,\n#off,CAGGTAAGT\n"
    assert [row["id"] for row in rows_of(cli("score", put("t", table)).out)] == ["b", "#1", "#N/A", "#2"]


def test_a_workbook_with_a_padded_number_and_a_stray_cell(cli, tmp_path):
    book = Workbook()
    for row in [["id", "sequence"], [7, "CAGGTAAGT"]]:
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.active["XFD99999"] = "stray"
    book.save(tmp_path / "b.xlsx")
    assert rows_of(cli("score", tmp_path / "b.xlsx").out)[0]["id"] == "007"


def test_quotation_marks_inside_an_id_stay(cli, put):
    table = 'id,sequence\n"a" x,CAGGTAAGT\n"b,""c"" d" ,CAGGTAAGT\n5" e,CAGGTAAGT\n'
    assert [row["id"] for row in rows_of(cli("score", put("t", table)).out)] == ['"a" x', 'b,"c" d', '5" e']


def test_an_endless_line_is_refused(cli, put, monkeypatch):
    monkeypatch.setattr(text_module, "MAX_LINE", 1 << 20)
    assert "line 2: the line is longer" in cli("score", put("long", "CAGGTAAGT\n" + "A" * (3 << 20))).err


def test_users_text_stays_text(cli, put):
    table = 'id,sequence\n=1+1,CAGGTAAGT\n-5,@SUM(A1)\n"a\tb",CAGGTAAGT\n"""=x",CAGGTAAGT\n'
    rows = rows_of(cli("score", put("t", table)).out)
    assert [row["id"] for row in rows] == ["'=1+1", "-5", "a b", '"=x'] and rows[1]["sequence"] == "'@SUM(A1)"


@pytest.mark.parametrize("scale", [1e-4, 1, 30, 1e4])
def test_numbers_are_written_as_python_writes_them(scale):
    random = np.random.default_rng(0)
    values, counts = random.normal(size=500) * scale, random.integers(0, 10 ** random.integers(1, 12, 500))
    expected = "".join(
        f"{round(v, 4) + 0.0:.4f}\t{round(v, 6) + 0.0:.6f}\t{n}\n" for v, n in zip(values.tolist(), counts, strict=True)
    )
    assert join_rows([decimal(values, 4), decimal(values, 6), integer(counts)], 500).decode() == expected


@pytest.mark.parametrize(
    ("true", "false"), [("1.000000000000000000e+00", "0.000000000000000000e+00"), ("1,00", "-1,00"), ("1E0", "-0.0")]
)
@pytest.mark.parametrize("header", ["sequence;weight;label\n", "# sequence;weight;label\n", ""])
def test_labels_as_any_number_format_saves_them(cli, put, header, true, false):
    table = header + f"CAGGTAAGT;0.5;{true}\n" * 6 + f"TTTGTCCCC;0.5;{false}\n" * 7
    assert "6 true donors and 7 decoys" in cli("evaluate", "--data", put("t", table), "--strict").out


def test_a_fraction_is_no_label(cli, put):
    done = cli("evaluate", "--data", put("t", "sequence,label\nCAGGTAAGT,1.0e-01\n"), "--strict")
    assert done.code == 1 and "the label '1.0e-01'" in done.err


def test_a_spreadsheets_error_in_a_plain_list_is_a_row(cli, put):
    rows = rows_of(cli("score", put("t", "sequence\nCAGGTAAGT\n#N/A\n#REF!\n#note\n")).out)
    assert [row["status"] for row in rows] == ["ok", "invalid_character", "invalid_character"]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-16-le", "utf-32", "utf-8-sig"])
def test_a_format_is_known_in_any_encoding(encoding):
    text = "LOCUS       c1     300 bp    DNA\r\n" + "COMMENT     é\r\n" * 999
    source = Source(io.BytesIO(gzip.compress(text.encode(encoding))), "f")
    assert describe_format(source.head) == "a GenBank file"
    assert [line for _, line in source.lines()] == text.splitlines()


def test_a_long_line_is_held_once(monkeypatch):
    monkeypatch.setattr(text_module, "CHUNK_SIZE", 1 << 16)
    source = Source(io.BytesIO(b"a\n" + b"A" * (8 << 20) + b"\nb"), "f")
    tracemalloc.start()
    sizes = [(number, len(block)) for number, block in source.blocks()]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sizes == [(1, 2), (2, (8 << 20) + 1), (3, 2)] and peak < 10 << 20


def test_an_empty_file_of_labelled_sites_is_called_empty(cli, put):
    assert "there are no sequences" in cli("evaluate", "--data", put("t", "\n")).err
