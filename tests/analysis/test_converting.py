"""`convert`."""

from statistics import NormalDist

import pandas as pd
import pytest

import hubcheck

pytestmark = pytest.mark.filterwarnings("error")
NORMAL = NormalDist(100, 10)


def forecast(output_type, values, model="a"):
    rows = {"output_type_id": list(values), "value": list(values.values())}
    return pd.DataFrame(rows).assign(model_id=model, location="US", output_type=output_type)


QUARTILES = forecast("quantile", {level: NORMAL.inv_cdf(level) for level in (0.25, 0.5, 0.75)})
SAMPLES = forecast("sample", dict(enumerate([4, 1, 3, 10])))


@pytest.mark.parametrize(
    ("to", "ids", "values"),
    [
        ("quantile", [0.5, 0.25], [2.5, 3.5]),
        ("mean", None, [4.5]),
        ("median", None, [3.5]),
        ("cdf", [0, 3], [0, 0.5]),
    ],
)
def test_samples(to, ids, values):
    assert hubcheck.convert(SAMPLES, to=to, ids=ids)["value"].tolist() == values


def test_a_normal_forecast_is_rebuilt_exactly_and_its_tails_are_named():
    with pytest.warns(UserWarning, match="12 values of a lie beyond"):
        converted = hubcheck.convert(QUARTILES, to="quantile")
    assert converted["value"].tolist() == pytest.approx(
        list(map(NORMAL.inv_cdf, converted["output_type_id"]))
    )


@pytest.mark.parametrize("values", [{0.5: 1}, {0.25: 2, 0.75: 1}], ids=["one level", "crossing"])
def test_what_cannot_be_rebuilt_is_left_out_and_named(values):
    faulty = forecast("quantile", values, "b")
    with pytest.warns(UserWarning, match="Left out 1 value of b"):
        assert hubcheck.convert(pd.concat([QUARTILES, faulty]), to="quantile", ids=[0.4])[
            "model_id"
        ].tolist() == ["a"]
    with pytest.raises(ValueError, match="Nothing could be converted"):
        hubcheck.convert(faulty, to="quantile", ids=[0.4])


@pytest.mark.parametrize(
    ("table", "arguments", "words"),
    [
        (QUARTILES, {"to": "mean"}, "not one of"),
        (SAMPLES, {"to": "cdf"}, "needs its thresholds"),
        (SAMPLES, {"to": "mean", "ids": [0.5]}, "takes none"),
        (SAMPLES, {"to": "quantile", "ids": [50]}, "50"),
        (SAMPLES.assign(draw=range(4)), {"to": "mean"}, "may number the draws"),
        (pd.concat([SAMPLES, SAMPLES]), {"to": "mean"}, "location"),
        (pd.concat([SAMPLES, QUARTILES]), {"to": "quantile"}, "one output type at a time"),
    ],
)
def test_what_has_no_meaning_is_refused(table, arguments, words):
    with pytest.raises(ValueError, match=words):
        hubcheck.convert(table, **arguments)
