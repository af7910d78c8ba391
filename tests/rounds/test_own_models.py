"""Saving the hub's own baseline and ensemble."""

import pytest
import yaml

from support import china
from support.china import FORECAST, SERIES, forecast, metadata


@pytest.mark.parametrize("kind", ["baseline", "ensemble"])
def test_a_published_forecast_is_not_overwritten_unasked(hub, kind):
    hub.write(SERIES, china.series([3, 5, 4, 6]))
    for model in ("lab-trend", f"hub-{kind}"):
        hub.send(model, forecast(median=len(model)))
    before = hub.snapshot()
    assert hub.build(kind).status == 0
    assert hub.snapshot() == before


@pytest.mark.parametrize("kind", ["baseline", "ensemble"])
def test_without_a_round_it_is_the_last_to_have_closed(hub, kind, set_clock):
    hub.write(SERIES, china.series([3, 5, 4, 6]))
    hub.send("lab-trend", forecast())
    set_clock("2026-01-14T23:59:59+08:00")  # The last second of the round after ours.
    assert hub.run(kind).status == 0
    assert [path for path in hub.snapshot() if f"/hub-{kind}/" in path] == [china.path(f"hub-{kind}")]


@pytest.mark.parametrize("kind", ["baseline", "ensemble"])
class TestSaving:
    @pytest.fixture(autouse=True)
    def a_series_and_a_member(self, hub):
        hub.write(SERIES, china.series([3, 5, 4, 6]))
        hub.write(FORECAST, forecast())

    def test_its_metadata_says_what_it_is(self, hub, kind):
        assert "asks for more" not in hub.build(kind).out
        written = yaml.safe_load(hub.read(f"model-metadata/hub-{kind}.yml"))
        is_ensemble = kind == "ensemble"
        flags = [written[key] for key in ("designated_model", "ensemble_of_models", "ensemble_of_hub_models")]
        assert flags == [False, is_ensemble, is_ensemble]
        assert ("forecasts" if is_ensemble else "target data") in written["data_inputs"]
        assert ("median" if is_ensemble else "last figure") in written["methods"]

    def test_metadata_that_is_there_stays(self, hub, kind):
        path, own = f"model-metadata/hub-{kind}.yml", metadata(f"hub-{kind}", designated_model="false")
        hub.write(path, own)
        assert hub.build(kind).status == 0
        assert hub.read(path) == own

    def test_it_has_the_hubs_first_format_or_that_of_the_file_it_replaces(self, hub, kind):
        for formats in (["parquet", "csv"], ["csv", "parquet"]):
            hub.edit_json("hub-config/admin.json", file_format=formats)
            assert hub.build(kind, "--replace").status == 0
            assert [path.suffix for path in (hub.root / f"model-output/hub-{kind}").iterdir()] == [".parquet"]

    def test_out_is_written_beside_a_published_one_in_the_hubs_first_format(self, hub, kind, tmp_path):
        hub.edit_json("hub-config/admin.json", file_format=["csv", "parquet"])
        hub.build(kind)
        before = hub.snapshot()
        hub.build(kind, "--out", tmp_path / "draft.txt")
        assert (tmp_path / "draft.txt").read_bytes() == before[china.path(f"hub-{kind}")]
        assert hub.snapshot() == before

    def test_another_rounds_file_is_not_in_its_way(self, hub, kind):
        hub.send(f"hub-{kind}", forecast(china.day(-1)), china.day(-1))
        hub.write(china.path(f"hub-{kind}", "2026-01-08"), forecast())
        assert f"Wrote {china.path(f'hub-{kind}')}" in hub.build(kind).out
