"""The page says what the terminal says, and calls each thing by its right name."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from support import china
from support.browser import PHONE_WIDTH, expect_medians, expect_traces
from support.china import SERIES, forecast
from support.hubverse import grid, optional, output, task


class TestNotes:
    def test_the_reason_for_an_exclusion_stands_beside_the_scores(self, hub, season, visit):
        hub.configure(scores={"exclude": [{"where": {"horizon": [0]}, "reason": "The laboratory was shut"}]})
        expect(visit().locator("#notes")).to_contain_text("The laboratory was shut")

    def test_an_invalid_file_is_marked_in_the_table_and_on_the_chart(self, hub, season, visit):
        hub.write(china.path("c-quiet", china.day(1)), china.rows(china.day(1), 21)[:-1])
        page = visit(query="?show=c-quiet")
        expect(page.locator("#chart-notes")).to_contain_text("c-quiet fails the checks")
        expect(page.locator("#scores tr", has_text="c-quiet")).to_contain_text("fail the checks: 1")

    def test_a_forecast_that_was_removed_after_its_record(self, hub, season, visit):
        (hub.root / china.path("b-model", china.day(1))).unlink()
        page = visit()
        expect(page.locator("#chart-notes")).to_contain_text("b-model had a forecast on record")
        expect(page.locator("#notes")).to_contain_text("b-model")

    def test_a_teams_model_that_stands_in_for_the_baseline(self, season, visit):
        expect(visit().locator("#scores")).to_contain_text("stands in for the baseline")

    def test_without_a_record_lateness_is_unknown(self, states, visit):
        expect(visit().locator("#scores tr", has_text="lab-trend").locator("td").last).to_have_text("unknown")

    def test_a_table_names_its_one_place(self, season, visit):
        expect(visit().locator("#covers")).to_contain_text(
            f"· China · all horizons · 2 rounds, {china.ROUND} to"
        )

    def test_a_table_counts_its_many_places(self, states, visit):
        expect(visit().locator("#covers")).to_contain_text("Location: 12 together")

    def test_a_model_without_a_rival_has_its_blank_explained(self, hub, visit):
        hub.write(SERIES, china.series([10] * 12, last=2))
        hub.configure(scores={"baseline": "b-model"})
        hub.write(china.path("lab-trend", china.day(1)), forecast(china.day(1)))
        for model in ("b-model", "c-model"):
            hub.send(model, forecast())
        expect(visit().locator("#blanks")).to_contain_text("no other model forecast the same tasks")


def test_it_opens_with_the_ensemble_alone_and_loads_any_other_when_asked(season, visit):
    page = visit()
    expect_medians(page, {"hub-ensemble": 13})
    expect(page.locator("script[src*='-models']")).to_have_count(0)
    page.click("#model-c-quiet")
    expect_medians(page, {"hub-ensemble": 13, "c-quiet": 21})


def test_the_other_models_of_many_places_come_in_several_parts(hub, visit):
    places = [f"{number:02}" for number in range(1, 41)]
    hub.use_tasks(task({"quantile": output(0.5)}, location=optional(*places), horizon=optional(1)))
    hub.write(
        china.FORECAST,
        grid("quantile", [0.5], lambda row: int(row["location"]), location=places, horizon=[1]),
    )
    page = visit()
    expect_medians(page, {"lab-trend": 1})
    page.select_option("#subject-location", "40")
    expect_medians(page, {"lab-trend": 40})
    expect(page.locator("script[src*='-models']")).to_have_count(2)


class TestFirstScreen:
    def test_a_phone_shows_the_subject_the_latest_figure_and_the_outlook(self, season, visit):
        page = visit(width=PHONE_WIDTH)
        expect(page.locator("#subject")).to_contain_text("influenza-like illness cases · China")
        expect(page.locator("#headlines .value")).to_have_text(["10%", "13%", "3"])
        expect(page.locator("#headlines")).to_be_in_viewport(ratio=1)

    def test_without_an_ensemble_it_sums_up_the_teams(self, hub, visit):
        for model, median in {"lab-trend": 10, "b-model": 14}.items():
            hub.write(f"model-metadata/{model}.yml", china.metadata(model))
            hub.write(china.path(model), forecast(median=median))
        expect(visit().locator("#headlines")).to_contain_text(
            "12%No ensemble. This is the median of 2 models"
        )

    def test_a_hubs_own_words_are_in_both_languages_and_inert(self, hub, visit):
        words = "**Ours** <script>throw 1</script> [x](javascript:alert(1)) ![y](https://example.org/y.png)"
        hub.configure(
            dashboard={"introduction": {"en": words, "zh": "我们的"}, "disclaimer": {"en": "No advice"}}
        )
        page = visit()
        expect(page.locator("#introduction strong")).to_have_text("Ours")
        expect(page.locator("#introduction").locator("script, img, a[href^=javascript]")).to_have_count(0)
        page.click("#language")
        expect(page.locator("#introduction")).to_have_text("我们的")
        expect(page.locator("#disclaimer")).to_have_text("No advice")


class TestNames:
    def show(self, hub, visit, output_type, ids, value):
        end = [china.day(1)]
        outputs = {output_type: output(*ids) if ids[0] else output()}
        hub.use_tasks(task(outputs, horizon=optional(1), target_end_date=optional(*end)))
        hub.write(china.path("hub-ensemble"), grid(output_type, ids, value, horizon=[1], target_end_date=end))
        return visit()

    def test_the_intervals_are_those_that_the_hub_has(self, hub, visit):
        page = self.show(
            hub, visit, "quantile", [0.1, 0.25, 0.5, 0.75, 0.9], lambda row: row["output_type_id"]
        )
        expect(page.locator("#bands option")).to_have_text(["50% and 80%", "50%", "80%", "None"])
        expect(page.locator("#headlines")).to_contain_text("80% interval 0.1 – 0.9")

    def test_a_mean_is_no_median(self, hub, visit):
        expect(self.show(hub, visit, "mean", [None], 3).locator("#chart-help")).to_contain_text("are means")

    def test_nor_is_it_in_the_download(self, hub, visit, tmp_path):
        self.show(hub, visit, "mean", [None], 3)
        assert pd.read_csv(tmp_path / "site/data/forecasts.csv")["mean"].tolist() == [3]

    def test_an_outlook_for_a_date_that_has_passed(self, season, visit):
        expect(visit().locator("#headlines")).to_contain_text("That date has passed")

    def test_the_page_of_a_model_without_scores_for_this_target(self, hub, season, visit):
        hub.send("d-new", forecast(china.day(9)), china.day(9))
        expect(visit(query="?model=d-new").locator("#no-scores")).to_contain_text(
            "d-new has no scored forecast of"
        )

    def test_a_large_count_keeps_its_digits(self, hub, visit):
        page = self.show(hub, visit, "quantile", [0.5], 12028278)
        expect(page.locator("#headlines")).to_contain_text("12,028,278")

    def test_an_empty_chart_has_no_axes(self, hub, visit):
        hub.write(china.FORECAST, forecast())
        page = visit(query="?show=-")
        expect(page.locator("#no-forecasts")).to_contain_text("Choose a model")
        expect(page.locator("#fan-chart")).to_be_hidden()


class TestFairComparisons:
    @pytest.mark.parametrize("query", ["", "?horizon=1&sort=wis&order=descending"])
    def test_the_download_is_the_table_on_screen(self, season, visit, query):
        page = visit(query=query)
        expect(page.locator("#scores tbody tr")).to_have_count(4)
        with page.expect_download() as download:
            page.click("#download-table")
        table = pd.read_csv(download.value.path())
        expect(page.locator("#scores tbody a")).to_have_text(table["model_id"].tolist())
        shown = [float(cell) for cell in page.locator("#scores tbody td:nth-of-type(2)").all_inner_texts()]
        assert table["wis"].tolist() == pytest.approx(shown, abs=0.005)
        assert "bias" in table

    def test_scores_over_time_follow_the_horizon(self, season, visit):
        expect_traces(visit(query="?horizon=2"), "progress-chart", "x", {"b-model": [china.ROUND]})

    def test_over_all_horizons_the_unfinished_rounds_are_left_out(self, season, visit):
        expect(visit().locator("#progress-help")).to_contain_text("only their easy horizons")

    def test_the_weakest_places_come_without_scrolling(self, states, visit):
        weakest = visit().locator("#extremes tr", has_text="lab-trend").locator("td").first
        expect(weakest).to_contain_text("Texas 2.45 · Tennessee")

    def test_relative_skill_has_its_interval(self, hub, visit):
        hub.write(SERIES, china.series([10] * 20, last=14))
        hub.write("model-metadata/b-model.yml", china.metadata("b-model"))
        hub.configure(scores={"baseline": "b-model"})
        for week in range(8):
            hub.write(china.path("lab-trend", china.day(week)), forecast(china.day(week), 10 + week % 3))
            hub.write(china.path("b-model", china.day(week)), forecast(china.day(week), 13))
        low, high = (
            hub.score("--confidence", "0.9")
            .by_model.filter(regex="^wis_scaled.*_(low|high)")
            .loc["lab-trend"]
        )
        expect(visit().locator("#scores .range").first).to_have_text(f"({low:.2f}–{high:.2f})")
