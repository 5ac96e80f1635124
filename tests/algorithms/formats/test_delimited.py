"""A table gives the same events however it was saved."""

import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultnet.algorithms.errors import FaultNetError
from faultnet.algorithms.formats import text
from faultnet.algorithms.formats.delimited import read_delimited
from faultnet.algorithms.tables.interpret import interpret

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)


@seeded
@given(
    seed=st.integers(0, 1000),
    delimiter=st.sampled_from([",", ";", "\t", "|", " ", "   ", ", "]),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    titles=st.lists(st.sampled_from(["", "sep=;", "Events, 1992 to 2005", "# depth, time"])),
    gap=st.sampled_from([[], [""], ["# relocated, 12 of 30"]]),
    case=st.sampled_from([str.lower, str.upper]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_any_way_of_saving(
    tmp_path_factory, seed, delimiter, comma, encoding, newline, titles, gap, case, pack
):
    xyz = np.random.default_rng(seed).uniform(-20, 20, (4, 3)).round(3)
    rows = [list(map(case, ["id", "time", "x_km", "y_km", "depth_km"]))]
    for index, point in enumerate(xyz):
        numbers = [f"{value:.3f}".replace(".", "," if comma else ".") for value in point]
        numbers = [f'"{cell}"' if "," in delimiter else cell for cell in numbers]
        rows.append([f"é{index}", f"2020-01-02 03:04:0{index}", *numbers])
    lines = [delimiter.join(row) for row in rows]
    path = tmp_path_factory.getbasetemp() / "saved.txt"
    path.write_bytes(pack(newline.join([*titles, *lines[:3], *gap, *lines[3:]]).encode(encoding)))

    table = read_delimited(text.read_lines(path))
    catalog = interpret(table).catalog

    np.testing.assert_array_equal(catalog.hypocenters, xyz)
    assert list(catalog.event_id) == ["é0", "é1", "é2", "é3"]
    assert catalog.time[3] == np.datetime64("2020-01-02T03:04:03")
    assert table.lines[3] == len(titles) + len(gap) + 5


@seeded
@given(st.lists(st.text('0123456789,;. "\t-#e', max_size=20), max_size=6))
def test_any_text_gives_events_or_a_message(rows):
    try:
        table = read_delimited(["x_km,y_km,depth,time", *rows])
        catalog = interpret(table).catalog
    except FaultNetError:
        return
    assert all(rows[line - 2].strip() for line in table.lines[catalog.row])


def cells(*lines):
    table = read_delimited([*lines, ""])
    return [list(row) for row in zip(*table.columns)]


def test_quotes():
    assert cells(
        "x,y,place,z", '1,2,"A, B",3', '1,2,"two', 'lines",4', '1,2,5" pipe,5', '1,2,"stray,6',
        '1,2,"C, D",7',
    ) == [
        ["1", "2", "A, B", "3"],
        ["1", "2", "two\nlines", "4"],
        ["1", "2", '5" pipe', "5"],
        ["1", "2", "stray", "6"],
        ["1", "2", "C, D", "7"],
    ]  # fmt: skip


def test_header_with_commas_over_rows_with_spaces():
    rows = cells("# Event ID, Origin time, East [m], North [m],", "9 2020/01/02 03:04:05 1.5 2.5")
    assert rows == [["9", "2020/01/02 03:04:05", "1.5", "2.5"]]


def test_row_of_units_and_repeated_header():
    table = read_delimited(["x,y,depth", "m,m,km", "1,2,3", ",,", "x,y,depth", "4,5,6"])
    assert table.names == ["x (m)", "y (m)", "depth (km)"]
    assert list(table.lines) == [3, 6]


def test_rows_that_cannot_be_trusted_are_marked():
    assert list(read_delimited(["x y z mag", "1 2 3 4", "1 3 4", "1 2 3 4", ""]).malformed) == [
        False,
        True,
        False,
    ]
    assert list(read_delimited(["x,y,z,mag", "1,2,13,4", "1,2,1"]).malformed) == [False, True]
    assert list(read_delimited(["id,x,y,z", "1,2,3,4", "Total,2,3,4"]).malformed) == [False, True]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"1 2 3\n4 5 6\n", "no line of column names"),
        (b"<?xml version='1.0'?>\n<a/>", "XML"),
        (bytes(range(256)) * 8, "not a text table"),
        (gzip.compress(b"x,y,z\n1,2,3\n")[:-9], "cannot be read"),
        (gzip.compress(b"0" * 5000), "more than"),
    ],
    ids=["empty", "headless", "xml", "binary", "cut", "large"],
)
def test_refusals(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(text, "MAX_BYTES", 4000)
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(FaultNetError, match=message):
        read_delimited(text.read_lines(tmp_path / "a"))
