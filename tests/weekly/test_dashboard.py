"""The dashboard in a real browser, opened from a file."""

import csv
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from support import china
from support.china import METADATA, SERIES, forecast, metadata
from support.hubverse import grid, optional, output, task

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

    def build_and_open(width=1280):
        assert hub.run("dashboard", "--out", tmp_path / "site").status == 0
        page = browser.new_page(viewport={"width": width, "height": 800}, locale="en-GB")
        page.on("pageerror", lambda error: problems.append(error))
        page.on("requestfailed", lambda request: problems.append(request))
        page.on("request", record_if_remote)
        page.goto((tmp_path / "site/index.html").as_uri())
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
