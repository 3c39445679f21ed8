"""The commands that users wait for, against their budgets."""

import tempfile
from pathlib import Path

from measure import COMMAND, measure, write_facilities, write_stations

# Arguments, seconds, megabytes.
BUDGETS = (
    ("--help", 0.3, None),
    ("run friuli-mw6.7 --products data", 4, 400),
    ("run friuli-mw6.7", 10, 700),
    ("run friuli-mw6.7 --model stochastic --products data", 10, 1000),
    ("run friuli-mw6.7 --towns 100000-facilities.csv --products data", 15, None),
    ("run friuli-mw6.7 --observations 500-stations.csv --products data", 4 + 5, 400 + 300),
)


def main() -> None:
    print("| Command | Time | Memory | Budget |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        write_facilities(Path(folder, "100000-facilities.csv"), 100_000)
        write_stations(Path(folder, "500-stations.csv"), 500)
        for arguments, budget_s, budget_mb in BUDGETS:
            seconds, megabytes = measure([COMMAND, *arguments.split()], cwd=folder)
            budget = f"{budget_s:g} s" + (f", {budget_mb} MB" if budget_mb else "")
            missed = seconds > budget_s or megabytes > (budget_mb or megabytes)
            verdict = " (missed)" if missed else ""
            print(f"| `{arguments}` | {seconds:.2f} s | {megabytes:.0f} MB | {budget}{verdict} |")


if __name__ == "__main__":
    main()
