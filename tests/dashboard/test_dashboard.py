"""The dashboard in a real browser, opened from a file."""

import csv
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from support import china
from support.china import METADATA, SERIES, forecast, metadata
from support.hubverse import grid, optional, output, samples, task

# A spreadsheet would run this as a formula, and a browser as a script.
HOSTILE = '=1+1<img src=x onerror="document.title=1">'
PHONE_WIDTH = 360
# Runs in the page. Only the traces of medians have this hover template.
CHART_HAS_MEDIANS = """expected => {
    const traces = document.getElementById("fan-chart").data ?? [];
    const medians = traces.filter((trace) => trace.hovertemplate === "%{text}");
    const firstMedians = medians.map((trace) => [trace.name, trace.y[0]]);
    return JSON.stringify(firstMedians) === JSON.stringify(expected);
}"""


def find_chromium():
    """Return the path of an installed Chromium or Chrome, or None."""
    for name in ("chromium", "chromium-browser", "google-chrome"):
        path = shutil.which(name)
        if path:
            return path
    return None


@pytest.fixture(scope="module")
def browser():
    """A browser that cannot reach the network."""
    chromium = find_chromium()
    if not chromium and not os.environ.get("HUBCHECK_NEEDS_BROWSER"):
        pytest.skip("Chromium is not on the path")
    with sync_playwright() as playwright:
        no_network = "--host-resolver-rules=MAP * ~NOTFOUND"
        yield playwright.chromium.launch(executable_path=chromium, args=[no_network])


@pytest.fixture
def visit(hub, browser, tmp_path):
    """A function that builds the hub's dashboard and opens it.

    The test fails if a script throws an error, a request fails, or the page asks for anything remote.
    """
    problems = []

    def record_if_remote(request):
        if not request.url.startswith(("file:", "data:")):
            problems.append(request)

    def build_and_open(width=1280, query=""):
        assert hub.run("dashboard", "--out", tmp_path / "site").status == 0
        page = browser.new_page(viewport={"width": width, "height": 800}, locale="en-GB")
        page.on("pageerror", lambda error: problems.append(error))
        page.on("requestfailed", lambda request: problems.append(request))
        page.on("request", record_if_remote)
        page.goto((tmp_path / "site/index.html").as_uri() + query)
        return page

    yield build_and_open
    assert problems == []


@pytest.fixture
def season(hub):
    """Two rounds of three models, where every observation is 10.

    c-quiet is not designated, so the ensemble lies between the other two: at 12, and then at 13.
    """
    hub.write(SERIES, china.series([10] * 12, last=2))
    hub.write(METADATA, metadata(team_name=f"'{HOSTILE}'"))
    hub.write("model-metadata/b-model.yml", metadata("b-model"))
    hub.write("model-metadata/c-quiet.yml", metadata("c-quiet", designated_model="false"))
    first_medians = {"lab-trend": 10, "b-model": 14, "c-quiet": 20}
    for week in (0, 1):
        round_id = china.day(week)
        for model, first_median in first_medians.items():
            hub.write(china.path(model, round_id), forecast(round_id, first_median + week))
        hub.run("ensemble", "--round", round_id)


def expect_medians(page, medians):
    """Wait until the chart shows just these models, in this order, each starting at the given median."""
    expected = [[model, median] for model, median in medians.items()]
    page.wait_for_function(CHART_HAS_MEDIANS, arg=expected)


def expect_traces(page, chart, axis, expected):
    """Wait until the chart's named traces have these values."""
    script = """([chart, axis, expected]) => Object.entries(expected).every(([name, values]) => {
        const trace = document.getElementById(chart).data?.find((trace) => trace.name === name);
        return JSON.stringify(trace?.[axis]) === JSON.stringify(values);
    })"""
    page.wait_for_function(script, arg=[chart, axis, expected], timeout=10_000)


def test_it_switches_round_model_and_language_and_sorts(season, visit):
    page = visit()
    expect_medians(page, {"hub-ensemble": 13})

    page.select_option("#round", label=china.ROUND)
    expect_medians(page, {"hub-ensemble": 12})

    page.click("#model-b-model")
    expect_medians(page, {"hub-ensemble": 12, "b-model": 14})
    expect(page.locator("#model-c-quiet")).to_have_count(0)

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


def test_a_models_page_shows_its_team_its_progress_and_its_weak_spots(hub, season, visit):
    about = {"methods": "Made up", "website_url": "'javascript:alert(1)'", "repo_url": "https://example.org"}
    hub.write("model-metadata/b-model.yml", metadata("b-model", **about))
    hub.configure(scores={"baseline": "c-quiet"})
    page = visit(query="?nonsense=1&round=never&model=__proto__")
    page.locator("#scores a", has_text="b-model").press("Enter")
    expect(page.locator("#description")).to_contain_text("Made up")
    expect(page.locator("#description a")).to_have_text(["https://example.org"])
    expect_medians(page, {"hub-ensemble": 13, "b-model": 15})
    expect(page.locator("#scores tbody a")).to_have_text(["hub-ensemble", "b-model", "c-quiet"])
    expect_traces(page, "progress-chart", "x", {"b-model": [china.ROUND, china.day(1)]})
    expect_traces(page, "parts-chart", "x", {"Too low": [0, 0, 0]})
    expect_traces(page, "coverage-chart", "y", {"b-model": [0] * 11})
    expect(page.locator("#spots thead th")).to_have_text(["", "-3", "-2", "-1", "0", "1", "2"])
    expect(page.locator("#spots tbody tr").last.locator("td").first).to_have_text("1.00")

    page.locator("#scores a", has_text="c-quiet").click()
    expect(page.locator("#no-forecasts")).to_contain_text("c-quiet is not one of them")


def test_it_works_by_keyboard(season, visit):
    page = visit()
    page.locator("#earlier").press("Enter")
    expect_medians(page, {"hub-ensemble": 12})
    page.locator("#model-hub-ensemble").press("Space")
    expect(page.locator("#no-forecasts")).to_contain_text("Choose a model")
    page.keyboard.press("Space")
    page.locator("summary").press("Enter")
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
