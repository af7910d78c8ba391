"""Ensembles of members that give different levels."""

from statistics import NormalDist

import pandas as pd
import pytest

import hubcheck


def table(**members):
    rows = [
        {
            "model_id": model,
            "location": "US",
            "output_type": "quantile",
            "output_type_id": level,
            "value": value,
        }
        for model, quantiles in members.items()
        for level, value in quantiles.items()
    ]
    return pd.DataFrame(rows)


def test_a_linear_pool_has_the_tails_of_a_member_that_gave_only_quartiles():
    wide, narrow = NormalDist(200, 50), NormalDist(200, 5)
    members = table(
        wide={level: wide.inv_cdf(level) for level in (0.25, 0.5, 0.75)},
        narrow={level: narrow.inv_cdf(level) for level in (0.01, 0.25, 0.5, 0.75, 0.99)},
    )
    with pytest.warns(UserWarning, match="only some of the levels"):
        pooled = hubcheck.ensemble(members, method="linear-pool")
    reached = [(wide.cdf(value) + narrow.cdf(value)) / 2 for value in pooled["value"]]
    assert reached == pytest.approx([0.01, 0.25, 0.5, 0.75, 0.99], abs=1e-3)


def test_members_that_share_no_level_give_no_crossing():
    with pytest.warns(UserWarning, match="levels"):
        combined = hubcheck.ensemble(table(a={0.25: 190, 0.75: 210}, b={0.1: 1, 0.5: 2, 0.9: 3}))
    assert combined["value"].is_monotonic_increasing
