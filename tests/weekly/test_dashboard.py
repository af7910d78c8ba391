"""The dashboard in a real browser, opened from a file."""

import csv
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from support import china
from support.china import METADATA, SERIES, forecast, metadata
from support.hubverse import grid, optional, output, task

HOSTILE = '=1+1<img src=x onerror="document.title=1">'


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not found and not os.environ.get("HUBCHECK_NEEDS_BROWSER"):
        pytest.skip("Chromium is not on the path")
    with sync_playwright() as playwright:
        no_network = "--host-resolver-rules=MAP * ~NOTFOUND"
        yield playwright.chromium.launch(executable_path=found, args=[no_network])


@pytest.fixture
def visit(hub, browser, tmp_path):
    troubles = []

    def visit(width=1280):
        assert hub.run("dashboard", "--out", tmp_path / "site").status == 0
        page = browser.new_page(viewport={"width": width, "height": 800}, locale="en-GB")
        page.on("pageerror", lambda trouble: troubles.append(trouble))
        page.on("requestfailed", lambda trouble: troubles.append(trouble))
        page.on(
            "request", lambda request: request.url.startswith(("file:", "data:")) or troubles.append(request)
        )
        page.goto((tmp_path / "site/index.html").as_uri())
        return page

    yield visit
    assert troubles == []


@pytest.fixture
def season(hub):
    hub.write(SERIES, china.series([10] * 12, last=2))
    hub.write(METADATA, metadata(team_name=f"'{HOSTILE}'"))
    hub.write("model-metadata/b-model.yml", metadata("b-model"))
    hub.write("model-metadata/c-quiet.yml", metadata("c-quiet", designated_model="false"))
    for week in (0, 1):
        for model, median in (("lab-trend", 10), ("b-model", 14), ("c-quiet", 20)):
            hub.write(china.path(model, china.day(week)), forecast(china.day(week), median + week))
        hub.run("ensemble", "--round", china.day(week))


def shows(page, medians):
    page.wait_for_function(
        """expected => JSON.stringify(document.getElementById("fan-chart").data
            ?.filter((trace) => trace.hovertemplate === "%{text}").map((trace) => [trace.name, trace.y[0]])
        ) === JSON.stringify(expected)""",
        arg=[list(pair) for pair in medians.items()],
    )


def test_it_switches_round_model_and_language_and_sorts(season, visit):
    page = visit()
    shows(page, {"hub-ensemble": 13})
    page.select_option("#round", label=china.ROUND)
    shows(page, {"hub-ensemble": 12})
    page.click("#model-b-model")
    shows(page, {"hub-ensemble": 12, "b-model": 14})
    expect(page.locator("#model-c-quiet")).to_have_count(0)
    models = page.locator("#scores tbody th")
    expect(models).to_contain_text(["lab-trend", "hub-ensemble", "b-model", "c-quiet"])
    page.click("#sort-wis_scaled_relative_skill")
    expect(models).to_contain_text(["c-quiet", "b-model", "hub-ensemble", "lab-trend"])
    page.click("#language")
    expect(page.locator("#leaderboard h2")).to_have_text("排行榜")
    shows(page, {"hub-ensemble": 12, "b-model": 14})
    expect(page.locator("#sent .real-time")).to_have_count(8)


def test_on_a_phone_it_fits_and_teams_text_stays_text(season, visit, tmp_path):
    page = visit(width=360)
    shows(page, {"hub-ensemble": 13})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("#scores")).to_contain_text(HOSTILE)
    expect(page.locator("img")).to_have_count(0)
    with (tmp_path / "site/data/models.csv").open(encoding="utf-8-sig") as file:
        assert f"'{HOSTILE}" in [row["team_name"] for row in csv.DictReader(file)]
    assert all(
        (tmp_path / "site" / link.get_attribute("href")).is_file() for link in page.locator("#files a").all()
    )


def test_a_hub_with_several_targets_and_locations_offers_them(hub, visit):
    ids = {"target": ["a", "b"], "location": ["01", "US"], "horizon": [1]}
    hub.use_tasks(task({"quantile": output(0.5)}, **{name: optional(*cells) for name, cells in ids.items()}))
    hub.write(
        china.FORECAST,
        grid(
            "quantile", [0.5], lambda row: 1 + (row["target"] == "b") + 10 * (row["location"] == "US"), **ids
        ),
    )
    page = visit()
    shows(page, {"lab-trend": 1})
    page.select_option("#subject-location", "US")
    shows(page, {"lab-trend": 11})
    page.select_option("#subject-target", "b")
    shows(page, {"lab-trend": 12})


def test_it_says_when_each_forecast_was_merged(hub, visit, monkeypatch):
    hub.write(china.FORECAST, forecast())
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2026-01-07T15:00:00Z")
    hub.commit()
    page = visit()
    page.click("#sent .square")
    expect(page.locator("#submission")).to_contain_text("merged on 2026-01-07 23:00")


def test_a_hub_without_forecasts_says_so(visit):
    expect(visit().locator("#no-submissions")).to_be_visible()
