"""Ten times the cells, towns or members, and the thousand-member ensemble."""

import tempfile
from pathlib import Path

from measure import COMMAND, measure, write_facilities

RUN, ENSEMBLE = "run friuli-mw6.7 --products data", "ensemble friuli-mw6.7"
PAIRS = (
    ("2.5 and 25 million cells", f"{RUN} --spacing 0.114", f"{RUN} --spacing 0.036"),
    ("100,000 and a million towns", f"{RUN} --towns 100000.csv", f"{RUN} --towns 1000000.csv"),
    ("100 and 1,000 members", f"{ENSEMBLE} --members 100", f"{ENSEMBLE} --members 1000"),
    (
        "The same, with `--variability`",
        f"{ENSEMBLE} --variability --members 100",
        f"{ENSEMBLE} --variability --members 1000",
    ),
)


def main() -> None:
    print("| Work | Time | Ten times as much | Ratio | Memory | Ten times as much |")
    print("| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for count in (100_000, 1_000_000):
            write_facilities(Path(folder, f"{count}.csv"), count)
        for title, *commands in PAIRS:
            (small_s, small_mb), (large_s, large_mb) = (
                measure([COMMAND, *arguments.split()], repeats=1, warm_up=False, cwd=folder)
                for arguments in commands
            )
            times = f"{small_s:.1f} s | {large_s:.1f} s | {large_s / small_s:.1f} ×"
            print(f"| {title} | {times} | {small_mb:.0f} MB | {large_mb:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
