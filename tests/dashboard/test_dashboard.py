"""The dashboard in a real browser, opened from a file."""

import csv

from playwright.sync_api import expect

from support import china
from support.browser import HOSTILE, PHONE_WIDTH, expect_medians, expect_traces
from support.china import SERIES, forecast, metadata
from support.hubverse import grid, optional, output, samples, task


def test_it_switches_round_model_and_language_and_sorts(season, visit):
    page = visit()
    expect_medians(page, {"hub-ensemble": 13})

    page.select_option("#round", label=china.ROUND)
    expect_medians(page, {"hub-ensemble": 12})

    page.click("#model-b-model")
    expect_medians(page, {"hub-ensemble": 12, "b-model": 14})

    models = page.locator("#scores tbody th")
    expect(models).to_contain_text(["lab-trend", "hub-ensemble", "b-model", "c-quiet"])
    page.click("#sort-wis_scaled_relative_skill")
    expect(models).to_contain_text(["c-quiet", "b-model", "hub-ensemble", "lab-trend"])

    page.click("#language")
    expect(page.locator("#leaderboard h2")).to_have_text("排行榜")
    expect_medians(page, {"hub-ensemble": 12, "b-model": 14})
    expect(page.locator("#sent .real-time")).to_have_count(8)


def test_on_a_phone_it_fits_and_teams_text_stays_text(season, visit, tmp_path):
    page = visit(width=PHONE_WIDTH)
    expect_medians(page, {"hub-ensemble": 13})
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE_WIDTH
    expect(page.locator("#scores")).to_contain_text(HOSTILE)
    expect(page.locator("img")).to_have_count(0)

    site = tmp_path / "site"
    with (site / "data/models.csv").open(encoding="utf-8-sig") as file:
        team_names = [row["team_name"] for row in csv.DictReader(file)]
    # The apostrophe tells a spreadsheet that the cell is text.
    assert f"'{HOSTILE}" in team_names
    for link in page.locator("#files a").all():
        download = site / link.get_attribute("href")
        assert download.is_file()


def test_a_hub_with_several_targets_and_locations_offers_them(hub, visit):
    medians = {("a", "01"): 1, ("b", "01"): 2, ("a", "US"): 11, ("b", "US"): 12}

    def median_of(row):
        return medians[row["target"], row["location"]]

    task_ids = {"target": ["a", "b"], "location": ["01", "US"], "horizon": [1]}
    optional_task_ids = {name: optional(*values) for name, values in task_ids.items()}
    hub.use_tasks(task({"quantile": output(0.5)}, **optional_task_ids))
    hub.write(china.FORECAST, grid("quantile", [0.5], median_of, **task_ids))

    page = visit()
    expect_medians(page, {"lab-trend": 1})
    page.select_option("#subject-location", "US")
    expect_medians(page, {"lab-trend": 11})
    page.select_option("#subject-target", "b")
    expect_medians(page, {"lab-trend": 12})


def test_it_says_when_each_forecast_was_merged(hub, visit, monkeypatch):
    hub.write(china.FORECAST, forecast())
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2026-01-07T15:00:00Z")
    hub.commit()
    page = visit()
    page.click("#sent .square")
    # The hub keeps Beijing time, eight hours ahead of UTC.
    expect(page.locator("#submission")).to_contain_text("merged on 2026-01-07 23:00")


def test_a_hub_without_forecasts_says_so(visit):
    page = visit()
    expect(page.locator("#no-submissions")).to_be_visible()
    expect(page.locator("#no-forecasts")).to_contain_text("no forecast and no observation")
    expect(page.locator("#no-scores")).to_be_visible()


def test_it_says_where_the_ensemble_is_heading_and_what_was_known(hub, season, visit):
    revision = f"{china.day(-2)},CN,{china.TARGET},7,{china.day(3)}\n"
    hub.write(SERIES, china.series([8, 9, 10, 11], last=0) + revision)
    page = visit(query=f"?round={china.ROUND}")
    expect_traces(
        page, "fan-chart", "y", {"Known in this round": [8, 9], "Added or revised since": [7, 10, 11]}
    )
    expect(page.locator("#direction")).to_contain_text(f"Rising from 9% ({china.day(-2)})")


def test_the_address_holds_the_view(hub, season, visit):
    hub.configure(scores={"sets": {"near": {"where": {"horizon": [0, 1]}}}})
    page = visit()
    page.select_option("#round", label=china.ROUND)
    page.click("#model-b-model")
    page.select_option("#period", label="near")
    page.select_option("#horizon", "1")
    page.click("#language")
    page.goto(page.url)
    expect_medians(page, {"hub-ensemble": 12, "b-model": 14})
    expect(page.locator("#horizon option")).to_have_text(["全部", "0", "1"])
    expect(page.locator("#horizon")).to_have_value("1")


def test_a_models_page_shows_its_team_and_its_weak_spots(hub, season, visit):
    about = {"methods": "Made up", "website_url": "'javascript:alert(1)'", "repo_url": "https://example.org"}
    hub.write("model-metadata/b-model.yml", metadata("b-model", **about))
    hub.configure(scores={"baseline": "c-quiet"})
    page = visit(query="?nonsense=1&round=never&model=__proto__")
    page.locator("#scores a", has_text="b-model").press("Enter")
    expect(page.locator("#description")).to_contain_text("Made up")
    expect(page.locator("#description a")).to_have_text(["https://example.org"])
    expect_medians(page, {"hub-ensemble": 13, "b-model": 15})
    expect(page.locator("#scores tbody a")).to_have_text(["hub-ensemble", "b-model", "c-quiet"])
    expect(page.locator("#rank")).to_contain_text("Rank 3 of 4")
    expect_traces(page, "parts-chart", "x", {"Too low": [0, 0, 0]})
    expect_traces(page, "coverage-chart", "y", {"b-model": [0] * 11})
    expect(page.locator("#spots thead th")).to_have_text(["", "-3", "-2", "-1", "0", "1", "2"])
    expect(page.locator("#spots tbody tr").last.locator("td").first).to_have_text("1.00")

    page.locator("#scores a", has_text="c-quiet").click()
    expect_medians(page, {"hub-ensemble": 13, "c-quiet": 21})


def test_it_works_by_keyboard(season, visit):
    page = visit()
    page.locator("#earlier").press("Enter")
    expect_medians(page, {"hub-ensemble": 12})
    page.locator("#model-hub-ensemble").press("Space")
    expect(page.locator("#no-forecasts")).to_contain_text("Choose a model")
    page.keyboard.press("Space")
    page.locator("#forecasts summary").press("Enter")
    expect(page.locator("#figures tbody tr").first).to_contain_text("12")
    page.locator("#sent .square[tabindex='0']").press("ArrowRight")
    expect(page.locator("#submission")).to_contain_text(f"b-model · {china.day(1)}")


def test_samples_categories_and_undated_targets_have_charts(hub, visit):
    end = optional(china.day(1))
    hub.use_tasks(
        task({"sample": samples(3, 3)}, target=optional("paths"), target_end_date=end),
        task({"pmf": output("down", "up")}, target=optional("trend"), target_end_date=end),
        task({"quantile": output(0.5)}, target=optional("peak"), target_end_date=optional()),
    )
    (hub.root / "hub-config/target-data.json").unlink(missing_ok=True)
    dated = {"target_end_date": [china.day(1)]}
    chances = grid(
        "pmf",
        ["down", "up"],
        lambda row: 0.75 if row["output_type_id"] == "up" else 0.25,
        target=["trend"],
        **dated,
    )
    paths = grid("sample", [1, 2, 3], lambda row: row["output_type_id"] ** 2, target=["paths"], **dated)
    hub.write(
        china.FORECAST, paths + chances + grid("quantile", [0.5], 77, target=["peak"], target_end_date=[None])
    )
    truths = [
        {
            "target": "trend",
            "target_end_date": china.day(1),
            "output_type": "pmf",
            "output_type_id": name,
            "oracle_value": mark,
        }
        for name, mark in (("down", 0), ("up", 1))
    ]
    hub.write("target-data/oracle-output.csv", truths)

    page = visit(query="?at.target=paths")
    expect_medians(page, {"lab-trend": 4})
    page.select_option("#subject-target", "peak")
    expect_traces(page, "fan-chart", "x", {"lab-trend": [77]})
    page.select_option("#subject-target", "trend")
    expect_traces(page, "fan-chart", "y", {"lab-trend": [0.25, 0.75]})
    assert page.evaluate("document.getElementById('fan-chart').layout.annotations[0].x") == 1
    expect(page.locator("#scores tbody tr")).to_contain_text("0.0625")
    expect(page.locator("#parts")).to_be_hidden()


def test_places_have_names_and_it_opens_with_the_published_ensemble(hub, visit):
    hub.use_tasks(task({"quantile": output(0.5)}, location=optional("01", "02", "US"), horizon=optional(1)))
    hub.write("auxiliary-data/locations.csv", f"location,location_name\nUS,Everywhere\n02,{HOSTILE}\n")
    for model, value in {"lab-trend": 1, "FluHub-ensemble": 2}.items():
        hub.write(china.path(model), grid("quantile", [0.5], value, location=["01", "02", "US"], horizon=[1]))
    page = visit()
    expect_medians(page, {"FluHub-ensemble": 2})
    expect(page.locator("#subject-location option")).to_have_text(["Everywhere", HOSTILE, "01"])


def test_a_part_that_is_missing_is_said_and_no_old_chart_stays(hub, season, browser, tmp_path):
    hub.write("auxiliary-data/locations.csv", b"\xff\x00\x81\xfe\x00")
    assert "shown by their codes" in hub.run("dashboard", "--out", tmp_path).out
    (tmp_path / "rounds/0-0.js").unlink()
    page = browser.new_page(locale="en-GB")
    page.goto((tmp_path / "index.html").as_uri())
    page.click("#earlier")
    expect(page.locator("#no-forecasts")).to_contain_text("did not load")
    expect(page.locator("#fan-chart")).to_be_hidden()


def test_it_opens_at_a_place_that_the_ensemble_covers(hub, visit):
    hub.use_tasks(task({"quantile": output(0.5)}, location=optional("01", "02", "03"), horizon=optional(1)))
    for model in ("a-trend", "lab-trend"):
        hub.write(f"model-metadata/{model}.yml", metadata(model))
    for model, place in {"a-trend": "01", "lab-trend": "02", "hub-ensemble": "03"}.items():
        hub.write(china.path(model), grid("quantile", [0.5], 2, location=[place], horizon=[1]))
    expect_medians(visit(), {"hub-ensemble": 2})


def test_a_list_of_places_that_cannot_be_read_is_named(hub, tmp_path):
    hub.write("auxiliary-data/locations.csv", "location,name\n01," + "x" * 200_000)
    assert "places are shown by their codes" in hub.run("dashboard", "--out", tmp_path).out
