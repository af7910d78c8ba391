"""Coded columns and grouping, against plain Python lists."""

import numpy as np
import pyarrow as pa
import pytest

from hubcheck.columns import Column, concatenate, group, has_repeats


def column_of(*chunks):
    return Column.from_arrow(pa.chunked_array(chunks))


def coded(codes, size):
    """Make a column with `size` possible values, of which the rows use only `codes`."""
    return Column(np.array(codes, np.int32), list(range(size)))


def cells(column):
    return column.decoded().tolist()


def test_chunks_share_their_codes_and_null_is_a_value():
    chunks = [pa.array(["US", None, "01"]), pa.array(["01", "02", None])]
    column = column_of(*[chunk.dictionary_encode() for chunk in chunks])
    assert cells(column) == ["US", None, "01", "01", "02", None]
    assert column.values == ["US", "01", "02", None]
    assert column[4] == "02"


def test_a_slice_with_narrow_codes_is_read_from_its_own_start():
    array = pa.DictionaryArray.from_arrays(pa.array([0, 1, 2, 1], pa.int8()), ["a", "b", "c"])
    assert cells(column_of(array[2:])) == ["c", "b"]
    assert cells(column_of(pa.array(["a", "b", "c"]).dictionary_encode()[1:])) == ["b", "c"]


def test_a_column_may_have_no_rows():
    column = Column.from_arrow(pa.chunked_array([], pa.string()))
    assert cells(column) == []
    assert group([column], 0).size == 0
    assert not has_repeats([column], 0)


@pytest.mark.parametrize("size", [256, 257, 65_536, 65_537])
def test_codes_are_wide_enough_for_every_value(size):
    values = [*range(size - 1), None]
    assert cells(column_of(values)) == values


def test_where_asks_once_for_each_value():
    asked = []

    def is_national(location):
        asked.append(location)
        return location == "US"

    assert column_of(["US", "01", "US"]).where(is_national).tolist() == [True, False, True]
    assert asked == ["US", "01"]


@pytest.mark.parametrize("wanted", [set(), {"01"}, {"US", "01"}])
def test_among_marks_no_rows_some_or_all(wanted):
    rows = ["US", "01", "US"]
    assert column_of(rows).among(wanted).tolist() == [row in wanted for row in rows]


def test_relabelling_gives_equal_values_one_code():
    column = column_of(["US", "us", "01", "us"]).relabelled(["US", "US", "01"])
    assert column.values == ["US", "01"]
    assert cells(column) == ["US", "US", "01", "US"]


def test_values_outlive_their_rows_until_the_column_is_compacted():
    column = column_of(["a", "b", "c", "d"]).take(np.array([3, 1]))
    assert column.values == ["a", "b", "c", "d"]
    assert column.present() == ["b", "d"]
    assert column.compacted().values == ["b", "d"]
    assert cells(column.compacted()) == ["d", "b"]


def test_concatenated_columns_share_codes_beyond_one_byte():
    first, second = list(range(200)), list(range(100, 300))
    column = concatenate([column_of(first), column_of(second)])
    assert cells(column) == first + second
    assert column.values == list(range(300))


# With 3 values every possible key is listed; with 1,000 the keys are sorted.
@pytest.mark.parametrize("size", [3, 1000])
def test_groups_are_the_combinations_that_occur_in_order_of_their_codes(size):
    groups = group([coded([2, 0, 2, 1, 0, 2], size), coded([0, 1, 0, 0, 1, 2], size)], 6)
    assert groups.size == 4
    assert groups.codes.tolist() == [2, 0, 2, 1, 0, 3]
    assert groups.first.tolist() == [1, 3, 0, 5]
    assert groups.counts.tolist() == [2, 1, 2, 1]


@pytest.mark.parametrize("size", [3, 1000])
def test_a_repeat_must_agree_in_every_column(size):
    locations = coded([0, 1, 0], size)
    assert has_repeats([locations, coded([1, 0, 1], size)], 3)
    assert not has_repeats([locations, coded([1, 0, 0], size)], 3)
    assert locations.codes.tolist() == [0, 1, 0]


def test_rows_stay_apart_when_the_combinations_outnumber_64_bits():
    # In a key of 80 bits cut to 64, the first column would be lost.
    others = [coded([7, 7, 7], 2**16)] * 4
    columns = [coded([1, 0, 2], 2**16), *others]
    assert group(columns, 3).codes.tolist() == [1, 0, 2]
    assert not has_repeats(columns, 3)


def test_with_nothing_to_tell_rows_apart_they_are_one_group():
    assert group([], 3).counts.tolist() == [3]
    assert has_repeats([Column.constant("US", 2)], 2)
    assert not has_repeats([Column.constant("US", 1)], 1)


def test_groups_can_be_divided_by_another_column():
    by_location = group([coded([1, 0, 1, 1], 2)], 4)
    assert group([by_location, coded([0, 1, 1, 0], 2)], 4).codes.tolist() == [1, 0, 2, 1]


def test_selected_rows_keep_their_group_numbers():
    groups = group([coded([0, 1, 2, 1], 3)], 4).take(np.array([False, True, False, True]))
    assert groups.counts.tolist() == [0, 2, 0]
