"""On generated hubs, the functions for a paper equal the naive reference."""

from contextlib import suppress

import pytest

import hubcheck

from support import china, naive
from support.generated_hubs import SEEDS, generate, write

pytestmark = [pytest.mark.parametrize("seed", SEEDS), pytest.mark.filterwarnings("ignore::UserWarning")]


def test_pairs_ranks_weights_and_shares(seed, tmp_path):
    world = generate(seed)
    hub, target = write(world, tmp_path), world.targets[0]
    scores = naive.by_model(naive.each_score(world, "quantile"), target, "wis")
    forecasts = hubcheck.load_forecasts(hub.root, where={"output_type": "quantile", "target": target})
    oracle = hubcheck.load_oracle(hub.root)

    ranks = hubcheck.score(forecasts, oracle, metrics=["wis_rank"]).set_index("model_id")["wis_rank"]
    assert ranks.dropna().to_dict() == pytest.approx(naive.ranks(scores))
    pairs, regular, weights = {}, set(), {}
    # Each refuses an empty answer, which the reference must then give too.
    with suppress(ValueError):
        pairs = (
            hubcheck.compare(forecasts, oracle)
            .query("n > 0")
            .set_index(["model_id", "against"])
            .stack()
            .to_dict()
        )
    with suppress(ValueError):
        regular = set(hubcheck.score(forecasts, oracle, metrics=["wis"], min_share=0.5)["model_id"])
    with suppress(ValueError):
        weights = {model: own for model, own in hubcheck.train_weights(forecasts, oracle).items() if own}
    assert pairs == pytest.approx(naive.pairs(scores))
    assert regular == naive.regular_models(scores, 0.5)
    assert weights == pytest.approx(naive.weights(scores))


def test_converted_samples_and_the_truth_of_a_day(seed, tmp_path):
    world = generate(seed)
    hub, today = write(world, tmp_path), china.day(1)
    known = hubcheck.load_oracle(hub.root, as_of=today).query("output_type == 'quantile'")
    if world.has_end_dates:
        figures = known.astype({"target_end_date": str}).set_index(["target", "location", "target_end_date"])
        assert figures["oracle_value"].to_dict() == naive.known_figures(world, today)

    draws = {key: dict(pairs) for key, pairs in naive.forecasts(world, "sample").items()}
    if draws:
        samples = hubcheck.load_forecasts(hub.root, where={"output_type": "sample"}).drop_duplicates()
        converted = hubcheck.convert(samples, to="quantile", ids=[0.3]).astype({"reference_date": str})
        found = converted.set_index(["model_id", "reference_date", "target", "location", "horizon"])["value"]
        expected = {
            (model, *task): naive.quantile_of(own.values(), 0.3) for (model, task), own in draws.items()
        }
        assert found.to_dict() == pytest.approx(expected)
