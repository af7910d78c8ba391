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

from cases import REPOSITORY, Case, Command, cases

HERE = Path(__file__).parent
COLUMNS = ["Work / floor", "Time", "Memory", "Time ratio", "Memory ratio", "Goal"]
# The system gives peak memory in bytes on macOS, and in kilobytes on Linux.
MEMORY_UNITS_PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e3


@dataclass(frozen=True)
class Cost:
    """The wall time and the peak memory of one process."""

    seconds: float
    megabytes: float


def measure(command: Command, expected_status: int = 0) -> Cost:
    """Run a command once and return its cost. Stop the benchmark if its exit status is unexpected."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *command], cwd=HERE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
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
    parser.add_argument("--data", type=Path, default=HERE / "data", help="about 8 GB, built once")
    args = parser.parse_args()

    # In its own process, since a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, HERE / "hubs.py", args.data], check=True)
    # For a fair comparison, since pip has compiled the packages that the floor imports.
    compileall.compile_dir(REPOSITORY / "hubcheck", quiet=1)

    print_row(COLUMNS)
    print_row(["---"] * len(COLUMNS))
    for name, case in cases(args.data.resolve()).items():
        if not args.names or name in args.names:
            print_row(run_case(case, args.runs))


if __name__ == "__main__":
    main()
