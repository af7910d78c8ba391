"""Loading a hub's tables, and the modellers' page."""

import pandas as pd
import pytest

import hubcheck

from support import china
from support.china import FORECAST, ROUND, SERIES, day, forecast
from support.hubverse import grid, optional, output, task

pytestmark = pytest.mark.filterwarnings("error")


class TestLoading:
    def test_forecasts_come_typed_and_can_be_chosen(self, hub):
        hub.write(FORECAST, forecast())
        hub.write(china.path("b-two", day(1)), forecast(day(1), 20))
        table = hubcheck.load_forecasts(hub.root)
        assert list(table) == ["model_id", *china.HEADER.split(",")]
        assert [table[name].dtype.kind for name in ("reference_date", "horizon", "output_type_id")] == [
            "M",
            "i",
            "f",
        ]
        where = {"horizon": [1, 2], "output_type_id": 0.5}
        assert hubcheck.load_forecasts(hub.root, models="b-two", where=where).value.tolist() == [20, 20]
        assert set(hubcheck.load_forecasts(hub.root, rounds=[pd.Timestamp(ROUND)]).model_id) == {"lab-trend"}

    @pytest.mark.parametrize(
        "choice", [{"models": ["lab-trnd"]}, {"where": {"location": "cn"}}, {"where": {"place": 1}}]
    )
    def test_a_misspelt_choice_is_refused(self, hub, choice):
        hub.write(FORECAST, forecast())
        with pytest.raises(ValueError, match="is not one of"):
            hubcheck.load_forecasts(hub.root, **choice)

    def test_faulty_rows_and_files_are_left_out_and_named(self, hub):
        hub.write(FORECAST, china.edited(5, location="Mars"))
        hub.write(china.path("b-two"), "")
        with pytest.warns(UserWarning, match="Left out") as said:
            assert len(hubcheck.load_forecasts(hub.root)) == 229
        assert [("b-two" in str(each.message), FORECAST in str(each.message)) for each in said] == [
            (True, False),
            (False, True),
        ]

    @pytest.mark.parametrize(
        "load", [hubcheck.load_forecasts, hubcheck.load_observations, hubcheck.load_oracle]
    )
    def test_nothing_is_an_error(self, hub, load):
        with pytest.raises(ValueError, match=r"no forecast|no figure|nothing to score"):
            load(hub.root)

    def test_observations_as_they_were_known(self, hub):
        hub.write(SERIES, china.series([3, 4]) + f"{day(-3)},CN,{china.TARGET},9,{day(0)}\n")
        assert hubcheck.load_observations(hub.root).observation.tolist() == [9, 4]
        assert hubcheck.load_observations(hub.root, as_of=day(-2)).observation.tolist() == [3]
        with pytest.raises(ValueError, match="not a date"):
            hubcheck.load_observations(hub.root, as_of="last week")

    def test_the_library_and_the_command_agree_where_there_are_no_end_dates(self, hub):
        hub.use_tasks(task({"quantile": output(0.5)}, horizon=optional(1, 2), location=optional("CN")))
        (hub.root / "hub-config/target-data.json").unlink(missing_ok=True)
        hub.write(FORECAST, grid("quantile", [0.5], 10, horizon=[1, 2], location=["CN"]))
        hub.write(SERIES, f"target_end_date,observation\n{day(1)},11\n{day(2)},15\n")
        table = hubcheck.score(hubcheck.load_forecasts(hub.root), hubcheck.load_oracle(hub.root))
        assert table.wis.tolist() == [3]
        assert "lab-trend,3," in hub.run("score", "--format", "csv").out

    def test_a_series_that_lacks_a_task_id_is_no_oracle(self, hub):
        hub.use_tasks(task({"quantile": output(0.5)}, horizon=optional(1), age=optional("young", "old")))
        hub.write(SERIES, f"target_end_date,observation\n{day(1)},11\n")
        with pytest.raises(ValueError, match="no column age"):
            hubcheck.load_oracle(hub.root)


@pytest.mark.parametrize(
    "save",
    [
        str,
        str.rstrip,
        lambda text: text.replace("\n", "\n\n", 3),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace(ROUND, "2026/1/10"),
    ],
)
def test_each_model_keeps_its_own_rows_however_a_neighbour_was_saved(hub, save):
    hub.write(china.path("a-one"), save(china.as_csv(china.rows(median=10)[:46])))
    hub.write(china.path("b-two"), forecast(median=20))
    hub.write(china.path("c-three"), china.rows(median=30)[:23])
    table = hubcheck.load_forecasts(hub.root, where={"output_type_id": 0.5})
    assert table.groupby("model_id").value.agg(list).to_dict() == {
        "a-one": [10] * 2,
        "b-two": [20] * 10,
        "c-three": [30],
    }


def test_files_of_one_round_keep_their_own_order_of_columns(hub):
    hub.use_tasks(task({"mean": output()}, low=optional(1, 2), high=optional(1, 2)))
    hub.write(FORECAST, grid("mean", [None], low=[1], high=[2]))
    hub.write(china.path("z-two"), grid("mean", [None], high=[1], low=[2]))
    assert hubcheck.load_forecasts(hub.root).low.tolist() == [1, 2]


def test_metadata_has_a_row_for_each_model_and_names_faulty_files(hub):
    hub.write("model-metadata/b-two.yml", china.metadata("b-two", designated_model="false", license=None))
    with pytest.warns(UserWarning, match="b-two.yml"):
        table = hubcheck.load_metadata(hub.root)
    assert table.set_index("model_id")["designated_model"].to_dict() == {"b-two": False, "lab-trend": True}


def test_a_hub_without_metadata_has_no_table_of_it(hub):
    (hub.root / china.METADATA).unlink()
    with pytest.raises(ValueError, match="no metadata files"):
        hubcheck.load_metadata(hub.root)


def test_a_day_before_all_figures_is_named(hub):
    hub.write(SERIES, china.series([11, 12]))
    with pytest.raises(ValueError, match="known on 2019-01-01"):
        hubcheck.load_oracle(hub.root, as_of="2019-01-01")


def test_the_oracle_says_that_it_holds_what_the_hub_excludes(hub):
    hub.write(SERIES, china.series([11, 12], last=0))
    hub.configure(scores={"exclude": [{"where": {"target_end_date": ROUND}, "reason": "A backlog"}]})
    with pytest.warns(UserWarning, match="A backlog"):
        assert len(hubcheck.load_oracle(hub.root)) == 2
