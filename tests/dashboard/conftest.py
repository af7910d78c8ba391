"""A real browser, and hubs to show in it."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from support import china
from support.browser import HOSTILE
from support.china import METADATA, SERIES, forecast, metadata
from support.hubverse import grid, optional, output, task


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
        page.set_default_timeout(15_000)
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


STATES = [
    "Alabama", "Alaska", "Arizona", "Colorado", "Florida", "Georgia",
    "Idaho", "Iowa", "Maine", "Ohio", "Tennessee", "Texas",
]  # fmt: skip


@pytest.fixture
def states(hub):
    """Two rounds, two targets and twelve states, of which `deaths` has the first two. Every figure is 100.

    The ensemble says 100 plus the state's number, and lab-trend 100 plus twice that. The baseline says 110.
    """
    codes = [f"{number:02}" for number in range(1, 13)]
    rounds, ends = [china.ROUND, china.day(1)], [china.day(1), china.day(2)]
    shared = {"reference_date": optional(*rounds), "horizon": optional(1), "target_end_date": optional(*ends)}
    places = {"cases": codes, "deaths": codes[:2]}
    quantiles = {"quantile": output(0.25, 0.5, 0.75)}
    hub.use_tasks(
        *(
            task(quantiles, target=optional(name), location=optional(*places[name]), **shared)
            for name in places
        )
    )
    hub.write(
        "auxiliary-data/locations.csv",
        [{"location": code, "location_name": name} for code, name in zip(codes, STATES, strict=True)],
    )
    hub.write(
        SERIES,
        [
            {"target_end_date": day, "location": code, "target": name, "observation": 100}
            for day in [china.day(-1), *ends]
            for name in places
            for code in places[name]
        ],
    )
    for model, (start, step) in {
        "hub-ensemble": (100, 1),
        "lab-trend": (100, 2),
        "hub-baseline": (110, 0),
    }.items():

        def value(row, start=start, step=step):
            return start + step * int(row["location"]) + 4 * (row["output_type_id"] - 0.5)

        for round_id, end in zip(rounds, ends, strict=True):
            when = {"reference_date": [round_id], "horizon": [1], "target_end_date": [end]}
            rows = [
                row
                for name in places
                for row in grid(
                    "quantile", [0.25, 0.5, 0.75], value, target=[name], location=places[name], **when
                )
            ]
            hub.write(china.path(model, round_id), rows)
