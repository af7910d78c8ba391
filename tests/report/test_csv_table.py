"""Results as CSV."""

import io

import numpy as np
import pandas as pd
import pytest

from hubcheck.report.csv_table import as_csv


@pytest.mark.parametrize("text", ["a,b", 'a "b"', "a\nb", "a\rb", "北京", " a"])
def test_a_text_is_read_back_as_it_was(text):
    written = as_csv(pd.DataFrame({"name": [text], "n": [1]}))
    assert pd.read_csv(io.StringIO(written, newline="")).to_dict("list") == {"name": [text], "n": [1]}


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0.1 + 0.2, "0.3"),
        (1 / 3, "0.333333333333333"),
        (-12.0, "-12"),
        (0.0, "0"),
        (0.0001, "0.0001"),
        (0.00009, "9e-05"),
        (9_999_999_999.0, "9999999999"),
        (12_345_678_901.0, "12345678901"),
        (1e300, "1e+300"),
        (np.inf, "inf"),
        (np.nan, "NA"),
    ],
)
def test_a_number_has_fifteen_digits_at_most(number, text):
    assert as_csv(pd.DataFrame({"x": [number, 1.5]})) == f"x\n{text}\n1.5\n"


def test_a_missing_text_is_na_and_a_formula_stays_text():
    assert as_csv(pd.DataFrame({"name": ["=A1", None, "b"]})) == "name\n'=A1\nNA\nb\n"


def test_a_long_table_keeps_every_row():
    numbers = np.random.default_rng(0).lognormal(0, 4, 12_001)
    read = pd.read_csv(io.StringIO(as_csv(pd.DataFrame({"x": numbers}))), float_precision="round_trip")
    assert read["x"].to_numpy() == pytest.approx(numbers, rel=2e-14, abs=0)


def test_an_empty_table_has_its_header():
    assert as_csv(pd.DataFrame(columns=["a", "b"])) == "a,b\n"
