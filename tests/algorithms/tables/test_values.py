"""Numbers, dates and headers, in the ways that they are spelled."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultnet.algorithms.errors import FaultNetError
from faultnet.algorithms.tables.dates import parse_times
from faultnet.algorithms.tables.headers import parse_header
from faultnet.algorithms.tables.numbers import parse_numbers
from faultnet.algorithms.tables.table import text_column

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
NAN = np.nan


@pytest.mark.parametrize(
    ("cells", "decimal_comma", "expected"),
    [
        (["1.5", "", "-2e3", "n/a"], False, [1.5, NAN, -2000, NAN]),
        (["1,5", "8,208"], False, [1.5, 8.208]),
        (["8,208", "12"], True, [8.208, 12]),
        (["8,208", "12.5"], False, [8208, 12.5]),
        (["1.234,5", "2.000", "7,25"], True, [1234.5, 2000, 7.25]),
        (["1,234,567.5", "2,000"], True, [1234567.5, 2000]),
        (["−3.5", "1\u00a0234,5", "2'600'000"], True, [-3.5, 1234.5, 2600000]),
        (["116.5W", "34.25 °N", "12 S"], False, [-116.5, 34.25, -12]),
        (["(1.5)", "2.5-", "３４．５"], False, [-1.5, -2.5, 34.5]),
        (["1_2", "34 12.5", "3"], False, [NAN, NAN, 3]),
    ],
)
def test_numbers(cells, decimal_comma, expected):
    np.testing.assert_array_equal(parse_numbers(text_column(cells), decimal_comma), expected)


@seeded
@given(st.lists(st.floats(-1e9, 1e9), min_size=1), st.booleans(), st.sampled_from(["", ","]))
def test_numbers_survive_any_locale(values, comma, grouping):
    cells = [format(value, grouping + ".3f") for value in values]
    if comma:
        cells = [cell.translate(str.maketrans(",.", ".,")) for cell in cells]
    expected = [float(f"{value:.3f}") for value in values]
    np.testing.assert_array_equal(parse_numbers(text_column(cells), comma), expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2019-07-06T03:19:53.0404Z", "2019-07-06T03:19:53.040"),
        ("2019-07-06 03:19:53,5 UTC", "2019-07-06T03:19:53.500"),
        ("2019-12-31 23:59:60.25", "2020-01-01T00:00:00.250"),
        ("2019/7/6 3:19", "2019-07-06T03:19"),
        ("2019-07-06T03:19:53+05:30", "2019-07-05T21:49:53"),
        ("2019/07/06 03:19:53-08", "2019-07-06T11:19:53"),
        ("7/16/2019 12:05:00 AM", "2019-07-16T00:05"),
        ("06.07.2019", "2019-07-06"),
        ("Sat, 6 Jul 2019 03:19:53 GMT", "2019-07-06T03:19:53"),
        ("06-JUL-92", "1992-07-06"),
        ("1857-01-09", "1857-01-09"),
        ("2019-02-29", "NaT"),
        ("2019-07-06 25:00", "NaT"),
        ("2019-07-06 03:19 PST", "NaT"),
        ("0001-01-01T00:00:00", "NaT"),
        ("2019", "NaT"),
        ("", "NaT"),
    ],
)
def test_times(text, expected):
    assert str(parse_times([text])[0]) == str(np.datetime64(expected, "ms"))


SPELLINGS = [
    ("%Y-%m-%dT%H:%M:%S.%fZ", ""),
    ("%Y%m%d%H%M%S.%f", ""),
    ("%Y %m %d %H %M %S.%f", ""),
    ("%d.%m.%Y %H:%M:%S,%f", ""),
    ("%d/%m/%Y %H:%M:%S.%f", "dmy"),
    ("%m/%d/%y %H:%M:%S.%f", "mdy"),
    ("%y/%m/%d %H:%M:%S.%f", "ymd"),
    ("%B %d, %Y %H:%M:%S.%f", ""),
]


@seeded
@given(st.lists(st.integers(0, 3 * 10**12), min_size=1), st.sampled_from(SPELLINGS))
def test_times_agree_with_the_standard_library(milliseconds, spelling):
    times = [datetime(1950, 1, 1) + timedelta(milliseconds=ms) for ms in milliseconds]
    texts = [time.strftime(spelling[0]) for time in times]
    assert parse_times(texts, spelling[1]).tolist() == times


@seeded
@given(st.text("0123456789-/:. TZ+é\u00a0jan", max_size=30))
def test_any_text_is_a_time_or_not(text):
    time = parse_times([text], "dmy")[0]
    assert np.isnat(time) or sum(map(str.isdigit, text)) >= 3


def test_one_date_settles_the_order_of_all():
    assert str(parse_times(["03/04/2019", "13/04/2019"])[0]).startswith("2019-04-03")
    assert str(parse_times(["03/04/2019", "03/14/2019"])[0]).startswith("2019-03-04")
    with pytest.raises(FaultNetError, match=r"03/04/2019.*DATE_ORDER"):
        parse_times(["04/04/2019", "03/04/2019"])


@pytest.mark.parametrize(
    ("name", "role", "unit"),
    [
        ("Depth/km", "depth", "km"),
        ("DepthKm", "depth", "km"),
        ("depth in metres", "depth", "m"),
        ("Altitude [m a.s.l.]", "elevation", "m"),
        ("LATITUDE (°N)", "lat", "deg"),
        ("x_ft", "x", "ft"),
        ("Origin Time (UTC)", "time", ""),
        ("depthError", "v_error", ""),
        ("depthtype", "", ""),
        ("magType", "", ""),
        ("dmin", "", ""),
    ],
)
def test_headers(name, role, unit):
    header = parse_header(name)
    assert (header.role, header.unit) == (role, unit)
