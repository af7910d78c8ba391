"""Times whole processes in turn with their floor, and prints the median ratios. For Linux and macOS."""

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
READ = """
import pathlib, sys, pyarrow.csv
for file in pathlib.Path(sys.argv[1]).rglob("*.csv"):
    pyarrow.csv.read_csv(file)
"""
Command = list[str]


@dataclass(frozen=True)
class Case:
    work: str
    command: Command
    floor: Command | None
    goal: str
    status: int = 0
    # Short runs are noisy, so they are repeated more.
    repeats: int = 1


def cases(data: Path) -> dict[str, Case]:
    def hubcheck(command: str, hub: Path, *arguments: str) -> Command:
        return ["-m", "hubcheck", command, "--hub", str(hub), *arguments]

    def large(model: str) -> Command:
        return hubcheck("check", data / "large", f"model-output/{model}")

    valid, many = large("ten-million"), data / "many"
    imports = ["-c", "import pyarrow.csv, pyarrow.compute, pydantic, yaml"]
    tenth = [f"model-output/team{number:03}-model" for number in range(5)]
    return {
        "small": Case(
            "230 rows / the imports",
            hubcheck("check", REPOSITORY, "model-output/example-trend"),
            imports,
            "2x",
            repeats=4,
        ),
        "large": Case(
            "10 million rows / read_csv",
            valid,
            ["-c", READ, str(data / "large/model-output/ten-million")],
            "2.5x, memory 1x",
        ),
        "parquet": Case("as parquet / the valid CSV", large("as-parquet"), valid, "1.5x"),
        "values": Case("every value wrong / the valid CSV", large("fault-values"), valid, "1.5x", status=1),
        "dates": Case("every date wrong / the valid CSV", large("fault-dates"), valid, "1.5x", status=1),
        "scaling": Case("10 million rows / 1 million", valid, large("one-million"), "11x"),
        "title": Case(
            "1 million under a title / without", large("fault-title"), large("one-million"), "none", status=1
        ),
        "grid": Case(
            "100 million combinations / tight",
            hubcheck("check", data / "grids/loose"),
            hubcheck("check", data / "grids/tight"),
            "1.5x, memory 1.5x",
            repeats=4,
        ),
        "hub": Case(
            "2,000 files / a read_csv loop",
            hubcheck("check", many),
            ["-c", READ, str(many / "model-output")],
            "3x",
        ),
        "growth": Case(
            "2,000 files / 200 files",
            hubcheck("check", many),
            hubcheck("check", many, *tenth),
            "memory about 1x",
        ),
        "score": Case(
            "scoring 1,500 files", hubcheck("score", many, "--to", "2026-08-01"), None, "30 s, 3 GB"
        ),
    }


def measure(command: Command, status: int = 0) -> tuple[float, float]:
    """Seconds on the clock, and peak megabytes."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *command], cwd=REPOSITORY, stdout=quiet, stderr=quiet)
    _, outcome, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(outcome)
    if process.returncode != status:
        sys.exit(f"{command} exited {process.returncode}, not {status}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def report(case: Case, runs: int) -> str:
    def pair() -> tuple[float, ...]:
        return (*measure(case.command, case.status), *(measure(case.floor) if case.floor else (1, 1)))

    _warm_up, *pairs = (pair() for _ in range(1 + runs * case.repeats))
    seconds, megabytes = (median(figures[column] for figures in pairs) for column in (0, 1))
    ratios = [median(figures[column] / figures[column + 2] for figures in pairs) for column in (0, 1)]
    shown = [f"{ratio:.2f}x" if case.floor else "" for ratio in ratios]
    return f"| {case.work} | {seconds:.2f} s | {megabytes:.0f} MB | {shown[0]} | {shown[1]} | {case.goal} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of: {', '.join(cases(HERE))}")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--data", type=Path, default=HERE / "data", help="about 4 GB, built once")
    args = parser.parse_args()
    # In its own process, since a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, HERE / "synthetic.py", args.data], check=True)
    compileall.compile_dir(REPOSITORY / "hubcheck", quiet=1)  # As pip does for the floor's packages.
    print("| Work / floor | Time | Memory | Time ratio | Memory ratio | Goal |", "|" + " --- |" * 6, sep="\n")
    for name, case in cases(args.data.resolve()).items():
        if name in args.names or not args.names:
            print(report(case, args.runs), flush=True)


if __name__ == "__main__":
    main()
