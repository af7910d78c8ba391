"""Making a forecast from draws, and saving it."""

import numpy as np
import pandas as pd
import pytest

import hubcheck

from support import china
from support.china import FORECAST, ROUND, day
from support.hubverse import output, task
from support.weekly_hub import quartiles, send, use_season

pytestmark = pytest.mark.filterwarnings("error")
DRAWS = pd.DataFrame([{"horizon": h, "draw": n, "value": n / 10} for h in range(-3, 7) for n in range(101)])


class TestFromSamples:
    def test_it_fills_in_the_rest_and_saves_a_valid_file(self, hub):
        table = hubcheck.from_samples(DRAWS, hub=hub.root, round_id=ROUND)
        assert table.value.tolist() == pytest.approx([10 * level for level in china.LEVELS] * 10)
        assert hubcheck.save(table, "lab-trend", hub=hub.root) == hub.root / FORECAST
        assert hub.run("check", "--strict").status == 0

    def test_the_horizon_follows_from_the_end_date_and_the_round_from_the_clock(self, hub, set_clock):
        set_clock("2026-01-06T12:00")
        table = hubcheck.from_samples(pd.DataFrame({"target_end_date": [day(2)], "value": 1}), hub=hub.root)
        assert set(table.horizon) == {2}
        assert set(table.reference_date) == {pd.Timestamp(ROUND)}

    def test_counts_are_rounded_and_cut_to_the_bounds(self, hub):
        hub.use_tasks(task({"quantile": output(0.25, 0.75, type="integer")}))
        with pytest.warns(UserWarning, match="1 quantile was cut"):
            table = hubcheck.from_samples(
                pd.DataFrame({"value": [-4, -4, 2.4, 2.4]}), hub=hub.root, round_id=ROUND
            )
        assert table.value.tolist() == [0, 2]

    @pytest.mark.parametrize(
        ("draws", "words"),
        [
            (DRAWS.drop(columns="horizon"), "no column horizon"),
            (DRAWS.assign(horizon=9), "no quantile task"),
            (DRAWS.assign(reference_date=day(1)), "for one round"),
            (DRAWS.assign(value=np.inf), "finite"),
        ],
    )
    def test_refusals(self, hub, draws, words):
        with pytest.raises(ValueError, match=words):
            hubcheck.from_samples(draws, hub=hub.root, round_id=ROUND)


class TestSave:
    @pytest.mark.parametrize(
        ("rows", "model", "words"),
        [(china.rows()[1:], "lab-trend", "missing"), (china.rows(), "../x", "name")],
    )
    def test_an_invalid_forecast_writes_nothing(self, hub, rows, model, words):
        before = hub.snapshot()
        with pytest.raises(ValueError, match=words):
            hubcheck.save(pd.DataFrame(rows), model, hub=hub.root)
        assert hub.snapshot() == before

    def test_in_the_hubs_format_with_a_warning_for_a_model_without_metadata(self, hub):
        hub.edit_json("hub-config/admin.json", file_format=["parquet"])
        table = pd.DataFrame(china.rows(), index=range(230, 0, -1)).assign(model_id="whatever")
        with pytest.warns(UserWarning, match="new-one has no metadata"):
            assert hubcheck.save(table, "new-one", hub=hub.root).suffix == ".parquet"
        assert hubcheck.load_forecasts(hub.root).value.tolist() == table.value.tolist()


def test_the_draws_of_two_models_are_not_pooled(hub):
    both = pd.concat(DRAWS.assign(model_id=model) for model in ("a-one", "b-two"))
    with pytest.raises(ValueError, match="several models"):
        hubcheck.from_samples(both, hub=hub.root, round_id=ROUND)


def test_only_samples_are_taken_for_draws(hub):
    mean = {"horizon": 0, "output_type": "mean", "value": 99}
    draws = pd.concat([DRAWS.assign(output_type="sample"), pd.DataFrame([mean] * 200)])
    with pytest.warns(UserWarning, match="Left out 200 rows"):
        quantiles = hubcheck.from_samples(draws, hub=hub.root, round_id=ROUND)
    assert set(quantiles.query("output_type_id == 0.5")["value"]) == {5}


def test_a_table_without_samples_gives_no_quantiles(hub):
    with pytest.raises(ValueError, match="no rows of the output type"):
        hubcheck.from_samples(DRAWS.assign(output_type="mean"), hub=hub.root, round_id=ROUND)


@pytest.mark.filterwarnings("error")
def test_draws_with_both_horizons_and_end_dates_need_no_rule_for_dates(hub):
    use_season(hub)
    send(hub, "a-one", 100)
    draws = pd.DataFrame(quartiles(100)).drop(columns=["output_type", "output_type_id"])
    assert hubcheck.from_samples(draws, hub=hub.root).attrs["notes"] == []
