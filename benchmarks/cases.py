"""What the benchmark times, and what it compares each piece of work with."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

# As in synthetic.py, which would bring Arrow into the process that measures memory.
FIRST_ROUND = dt.date(2026, 1, 10)
REPOSITORY = Path(__file__).parents[1]
IMPORT_LIBRARIES = "import pyarrow.csv, pyarrow.compute, pydantic, yaml"
READ_CSV_FILES = """
import pathlib, sys, pyarrow.csv
for file in pathlib.Path(sys.argv[1]).rglob("*.csv"):
    pyarrow.csv.read_csv(file)
"""
LOAD_WITH_HUBCHECK = "import sys, hubcheck; hubcheck.load_forecasts(sys.argv[1])"
LOAD_WITH_HUBDATA = """
import pathlib, sys, hubdata
hubdata.connect_hub(pathlib.Path(sys.argv[1])).to_table().to_pandas()
"""
POOL_ONE_ROUND = """
import sys, hubcheck
models = [f"team{number:03}-model" for number in range(40)]
members = hubcheck.load_forecasts(sys.argv[1], models=models, rounds=["2026-01-10"])
hubcheck.ensemble(members, method="linear-pool")
"""
SCORE_SAMPLES = """
import sys, numpy as np, pandas as pd, hubcheck
count = int(sys.argv[1])
places, ids = np.divmod(np.arange(100 * count), count)
values = np.random.default_rng(0).normal(size=len(ids))
rows = pd.DataFrame({"location": places, "output_type_id": ids, "value": values})
rows = rows.assign(model_id="a-b", output_type="sample")
hubcheck.score(rows, pd.DataFrame({"location": range(100), "oracle_value": 0.0}))
"""
# It revises the source's last figure first, so that every run has a version to write.
IMPORT_A_REVISION = """
import pathlib, sys, time, hubcheck.cli
source = pathlib.Path(sys.argv[1], "source.csv")
source.write_text(f"{source.read_text().rpartition(',')[0]},{200 + time.time() % 50}\\n")
sys.exit(hubcheck.cli.main(["target", "--hub", sys.argv[1]]))
"""
QUANTILE_METRICS = "wis,dispersion,overprediction,underprediction,ae_median,bias"
QUANTILE_METRICS += ",interval_coverage_50,interval_coverage_95,wis_scaled_relative_skill"

# The arguments that follow `python`.
Command = list[str]


@dataclass(frozen=True)
class Case:
    """One row of the table: a command, the floor that it is compared with, and the goal for their ratio."""

    title: str
    command: Command
    floor: Command | None
    goal: str
    expected_status: int = 0
    # Short runs are noisy, so they are repeated more.
    repeats: int = 1


def hubcheck(subcommand: str, hub: Path, *arguments: str) -> Command:
    """Return the command that runs hubcheck on a hub."""
    return ["-m", "hubcheck", subcommand, "--hub", str(hub), *arguments]


def read_csv_files(folder: Path) -> Command:
    """Return the command that reads every CSV file under a folder, and checks nothing."""
    return ["-c", READ_CSV_FILES, str(folder)]


def cases(data: Path) -> dict[str, Case]:
    """Return the cases by name. They use the hubs that hubs.py builds in the folder `data`."""
    of_files = _small_files(data) | _large_files(data) | _faulty_files(data)
    return of_files | _whole_hubs(data) | _growth(data) | _weekly_work(data)


def _weekly_work(data: Path) -> dict[str, Case]:
    def week(round_count: int) -> Command:
        last_round = str(FIRST_ROUND - dt.timedelta(weeks=1))
        hub = data / f"lasting/rounds-{round_count}"
        return hubcheck("weekly", hub, "--round", last_round, "--site", str(data / "site"))

    bare_read = read_csv_files(data / "lasting/rounds-120/model-output")
    return {
        "weekly": Case("`weekly --site` on 1,200 files / a read_csv loop", week(120), bare_read, "5x"),
        "years": Case("`weekly --site` on 120 rounds / 30", week(120), week(30), "memory 1.5x"),
        "verify": Case(
            "`verify` of 30 rounds of 40 models / a read_csv loop",
            hubcheck("verify", data / "season"),
            read_csv_files(data / "season/model-output"),
            "5x",
        ),
    }


def _check(hub: Path, model: str) -> Command:
    return hubcheck("check", hub, f"model-output/{model}")


def _small_files(data: Path) -> dict[str, Case]:
    example = _check(REPOSITORY, "example-trend")
    found = {"small": Case("230 rows / the imports", example, ["-c", IMPORT_LIBRARIES], "1.4x", repeats=6)}
    for file_format in ("csv", "parquet"):
        many, one = (_check(data / f"versions/{name}-{file_format}", "lab-trend") for name in ("many", "one"))
        title = f"600 versions of the data as {file_format} / one"
        found[f"versions-{file_format}"] = Case(title, many, one, "1.5x", repeats=3)
    loose, tight = (_check(data / f"grids/{name}", "lab-trend") for name in ("loose", "tight"))
    return found | {"grid": Case("100 million combinations / tight", loose, tight, "1.5x", repeats=3)}


def _large_files(data: Path) -> dict[str, Case]:
    hub = data / "large"
    valid = _check(hub, "ten-million")
    bare_read = read_csv_files(hub / "model-output/ten-million")
    found = {"large": Case("10 million rows of quantiles / read_csv", valid, bare_read, "1.6x")}
    for name, id_type in {"numbers": "integer", "text": "character"}.items():
        samples = data / "samples" / id_type
        title = f"10 million rows of samples, ids as {name} / read_csv"
        found[f"samples-{name}"] = Case(
            title, _check(samples, "lab-trend"), read_csv_files(samples), "2x, memory 0.75x"
        )
    found["parquet"] = Case("quantiles as parquet / as CSV", _check(hub, "as-parquet"), valid, "1.5x")
    found["scaling"] = Case("10 million rows / 1 million", valid, _check(hub, "one-million"), "11x")
    return found


def _faulty_files(data: Path) -> dict[str, Case]:
    found = {}
    valid = _check(data / "large", "ten-million")
    faults = {
        "values": "every value wrong",
        "dates": "every date wrong",
        "twice": "every row twice",
        "swapped": "two columns swapped",
    }
    for name, fault in faults.items():
        faulty = _check(data / "large", f"fault-{name}")
        found[name] = Case(f"10 million rows, {fault} / valid", faulty, valid, "1.5x", expected_status=1)
    clean = _check(data / "irregular", "as-clean")
    for name, fault in {"title": "under a title", "gbk": "in GBK", "ragged": "five of them ragged"}.items():
        faulty = _check(data / "irregular", f"as-{name}")
        found[name] = Case(
            f"1 million rows, {fault} / clean", faulty, clean, "1.5x", expected_status=1, repeats=2
        )
    return found


def _whole_hubs(data: Path) -> dict[str, Case]:
    hub = data / "many"
    check_all = hubcheck("check", hub, "model-output")
    check_five_models = hubcheck(
        "check", hub, *(f"model-output/team{number:03}-model" for number in range(5))
    )
    load, load_with_hubdata = (["-c", script, str(hub)] for script in (LOAD_WITH_HUBCHECK, LOAD_WITH_HUBDATA))
    score = hubcheck("score", hub, "--to", "2026-08-01", "--metrics", QUANTILE_METRICS)
    return {
        "hub": Case("2,000 files / a read_csv loop", check_all, read_csv_files(hub / "model-output"), "3x"),
        "files": Case("2,000 files / 200 files", check_all, check_five_models, "memory about 1x"),
        "load": Case("load_forecasts on 2,000 files / hubdata", load, load_with_hubdata, "1x"),
        "score": Case("all quantile metrics of 1,500 files", score, None, "30 s, 3 GB"),
        "confidence": Case("the same with intervals / without", [*score, "--confidence", "0.9"], score, "2x"),
        "pool": Case(
            "a linear pool of 40 models and 265 tasks", ["-c", POOL_ONE_ROUND, str(hub)], None, "10 s"
        ),
    }


def _growth(data: Path) -> dict[str, Case]:
    def tenfold(title: str, subcommand: str, suffix: str, *arguments: str) -> Case:
        hubs = [data / f"growing/{size}{suffix}" for size in ("tenfold", "usual")]
        large, usual = (hubcheck(subcommand, hub, *arguments) for hub in hubs)
        return Case(f"{title}, 530 places / 53", large, usual, "10x")

    def beside_versions(layout: str) -> Case:
        many, few = (["-c", IMPORT_A_REVISION, str(data / f"old/{layout}-{count}")] for count in (250, 10))
        return Case(f"an import beside 250 versions as {layout} / 10", many, few, "2x")

    many_samples, few_samples = (["-c", SCORE_SAMPLES, count] for count in ("100000", "10000"))
    return {
        "crps": Case("CRPS of 100,000 samples a task / 10,000", many_samples, few_samples, "12x"),
        "import": tenfold("importing 300 weeks", "target", "-import"),
        "partitions": beside_versions("partitions"),
        "one-parquet": beside_versions("parquet"),
        "configuration": tenfold("checking the configuration", "check", "", "hub-config"),
        "dashboard": tenfold("the dashboard of 200 files", "dashboard", "", "--out", str(data / "site")),
    }
