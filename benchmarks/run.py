"""Times hubcheck's commands, and prints a Markdown table of the medians. For Linux and macOS.

Each command runs as a whole process, in turn with its "floor": the simpler work that it is compared with,
such as only reading the same file. Their ratio varies less on a busy machine than either time does.
"""

import argparse
import compileall
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

HERE = Path(__file__).parent
REPOSITORY = HERE.parent
IMPORT_LIBRARIES = "import pyarrow.csv, pyarrow.compute, pydantic, yaml"
READ_CSV_FILES = """
import pathlib, sys, pyarrow.csv
for file in pathlib.Path(sys.argv[1]).rglob("*.csv"):
    pyarrow.csv.read_csv(file)
"""
COLUMNS = ["Work / floor", "Time", "Memory", "Time ratio", "Memory ratio", "Goal"]
# The system gives peak memory in bytes on macOS, and in kilobytes on Linux.
MEMORY_UNITS_PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e3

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


@dataclass(frozen=True)
class Cost:
    """The wall time and the peak memory of one process."""

    seconds: float
    megabytes: float


def hubcheck(subcommand: str, hub: Path, *arguments: str) -> Command:
    """Return the command that runs hubcheck on a hub."""
    return ["-m", "hubcheck", subcommand, "--hub", str(hub), *arguments]


def read_csv_files(folder: Path) -> Command:
    """Return the command that reads every CSV file under a folder, and checks nothing."""
    return ["-c", READ_CSV_FILES, str(folder)]


def cases(data_folder: Path) -> dict[str, Case]:
    """Return the cases by name. They use the hubs that synthetic.py builds in `data_folder`."""
    large_hub = data_folder / "large"
    many_files_hub = data_folder / "many"
    check_ten_million = hubcheck("check", large_hub, "model-output/ten-million")
    check_one_million = hubcheck("check", large_hub, "model-output/one-million")
    check_many_files = hubcheck("check", many_files_hub)
    five_model_folders = [f"model-output/team{number:03}-model" for number in range(5)]
    return {
        "small": Case(
            title="230 rows / the imports",
            command=hubcheck("check", REPOSITORY, "model-output/example-trend"),
            floor=["-c", IMPORT_LIBRARIES],
            goal="2x",
            repeats=4,
        ),
        "large": Case(
            title="10 million rows / read_csv",
            command=check_ten_million,
            floor=read_csv_files(large_hub / "model-output/ten-million"),
            goal="2.5x, memory 1x",
        ),
        "parquet": Case(
            title="as parquet / the valid CSV",
            command=hubcheck("check", large_hub, "model-output/as-parquet"),
            floor=check_ten_million,
            goal="1.5x",
        ),
        "values": Case(
            title="every value wrong / the valid CSV",
            command=hubcheck("check", large_hub, "model-output/fault-values"),
            floor=check_ten_million,
            goal="1.5x",
            expected_status=1,
        ),
        "dates": Case(
            title="every date wrong / the valid CSV",
            command=hubcheck("check", large_hub, "model-output/fault-dates"),
            floor=check_ten_million,
            goal="1.5x",
            expected_status=1,
        ),
        "scaling": Case(
            title="10 million rows / 1 million",
            command=check_ten_million,
            floor=check_one_million,
            goal="11x",
        ),
        "title": Case(
            title="1 million under a title / without",
            command=hubcheck("check", large_hub, "model-output/fault-title"),
            floor=check_one_million,
            goal="none",
            expected_status=1,
        ),
        "grid": Case(
            title="100 million combinations / tight",
            command=hubcheck("check", data_folder / "grids/loose"),
            floor=hubcheck("check", data_folder / "grids/tight"),
            goal="1.5x, memory 1.5x",
            repeats=4,
        ),
        "hub": Case(
            title="2,000 files / a read_csv loop",
            command=check_many_files,
            floor=read_csv_files(many_files_hub / "model-output"),
            goal="3x",
        ),
        "growth": Case(
            title="2,000 files / 200 files",
            command=check_many_files,
            floor=hubcheck("check", many_files_hub, *five_model_folders),
            goal="memory about 1x",
        ),
        "score": Case(
            title="scoring 1,500 files",
            command=hubcheck("score", many_files_hub, "--to", "2026-08-01"),
            floor=None,
            goal="30 s, 3 GB",
        ),
    }


def measure(command: Command, expected_status: int = 0) -> Cost:
    """Run a command once and return its cost. Stop the benchmark if its exit status is unexpected."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *command], cwd=REPOSITORY, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    # Unlike process.wait(), this also gives the memory that the process used.
    _, wait_status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(wait_status)
    if process.returncode != expected_status:
        sys.exit(f"{command} exited {process.returncode}, not {expected_status}")
    seconds = time.perf_counter() - start
    megabytes = usage.ru_maxrss / MEMORY_UNITS_PER_MEGABYTE
    return Cost(seconds, megabytes)


def run_case(case: Case, runs: int) -> list[str]:
    """Run a case's command and its floor in turn, and return the cells of its row in the table."""
    # A first run, which is not counted, brings the files into the system's cache.
    measure(case.command, case.expected_status)
    if case.floor:
        measure(case.floor)

    costs = []
    time_ratios = []
    memory_ratios = []
    for _ in range(runs * case.repeats):
        cost = measure(case.command, case.expected_status)
        costs.append(cost)
        if case.floor:
            floor_cost = measure(case.floor)
            time_ratios.append(cost.seconds / floor_cost.seconds)
            memory_ratios.append(cost.megabytes / floor_cost.megabytes)

    seconds = median(cost.seconds for cost in costs)
    megabytes = median(cost.megabytes for cost in costs)
    return [
        case.title,
        f"{seconds:.2f} s",
        f"{megabytes:.0f} MB",
        format_median_ratio(time_ratios),
        format_median_ratio(memory_ratios),
        case.goal,
    ]


def format_median_ratio(ratios: list[float]) -> str:
    """Return the median as in "1.50x", or nothing for a case that has no floor."""
    if not ratios:
        return ""
    return f"{median(ratios):.2f}x"


def print_row(cells: list[str]) -> None:
    """Print one row of a Markdown table."""
    row = " | ".join(cells)
    print(f"| {row} |", flush=True)


def main() -> None:
    """Build any hub that is missing, then run the named cases, or all of them."""
    case_names = ", ".join(cases(HERE))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of: {case_names}")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--data", type=Path, default=HERE / "data", help="about 4 GB, built once")
    args = parser.parse_args()

    # In its own process, since a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, HERE / "synthetic.py", args.data], check=True)
    # For a fair comparison, since pip has compiled the packages that the floor imports.
    compileall.compile_dir(REPOSITORY / "hubcheck", quiet=1)

    print_row(COLUMNS)
    print_row(["---"] * len(COLUMNS))
    for name, case in cases(args.data.resolve()).items():
        if not args.names or name in args.names:
            print_row(run_case(case, args.runs))


if __name__ == "__main__":
    main()
