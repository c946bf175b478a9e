from splicesite.support.frames import to_frame

FIELDS = ("id", "start", "position", "score", "annotated")


def test_columns_keep_their_kind_beside_gaps():
    frame = to_frame(iter([("007", 1, 101, 0.5, True), ("1E5", 2, None, None, None)]), FIELDS)
    assert [str(kind) for kind in frame.dtypes[1:]] == ["int64", "Int64", "float64", "boolean"]
    assert frame.to_csv(index=False).split() == [",".join(FIELDS), "007,1,101,0.5,True", "1E5,2,,,"]


def test_no_rows_still_have_columns():
    frame = to_frame([], FIELDS)
    assert tuple(frame.columns) == FIELDS and len(frame) == 0
