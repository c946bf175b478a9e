import pytest

from splicesite.hgvs.changes import Change, Position, Unplaced, read_changes

FIRST, LAST = Position(-7, 2), Position(9, -20, starred=True)


@pytest.mark.parametrize(
    ("edit", "kind", "stated", "inserted"),
    [
        ("G>A", ">", "G", "A"),
        (">ac", ">", None, "AC"),
        ("del", "del", None, ""),
        ("del12", "del", 12, ""),
        ("del(12)", "del", 12, ""),
        ("DUPNT", "dup", "NT", ""),
        ("inv3", "inv", 3, ""),
        ("insAC[2]T[3]", "ins", None, "ACACTTT"),
        ("delins[G;N[2];C]", "delins", None, "GNNC"),
        ("delA[2]insT", "delins", "AA", "T"),
    ],
)
def test_each_edit_at_a_base_and_over_a_range(edit, kind, stated, inserted):
    assert read_changes(f"-7+2{edit}") == [Change(kind, FIRST, None, stated, inserted)]
    assert read_changes(f"-7+2_*9-20{edit}") == [Change(kind, FIRST, LAST, stated, inserted)]


@pytest.mark.parametrize(
    ("status", "texts"),
    [
        ("unsupported_name", ["7?", "7+?G>A", "7G>R", "7_8ins(5)", "7_8ins20_30inv", "7_9con20_22", "7A[3_5]"]),
        ("unreadable_name", ["7", "G>A", "7G>", "7G>X", "7_8ins", "7_8insAC[2]T", "7deldup", "1234567890123del"]),
    ],
)
def test_a_vague_name_is_told_from_a_mistyped_one(status, texts):
    for text in texts:
        with pytest.raises(Unplaced) as refusal:
            read_changes(text)
        assert refusal.value.status == status, text
