"""`run friuli-mw6.7` with all its products, in turn with the same command at an earlier commit."""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from measure import measure_once

ROOT, ROUNDS = Path(__file__).resolve().parents[1], 5


def main(commit: str = "c1c3aa9") -> None:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        command = [sys.executable, "-m", "shakemap_fvg", "run", "friuli-mw6.7", "--out"]
        homes = {f"{folder}/then": folder, f"{folder}/now": ROOT}  # -m takes the package from there
        rounds = [
            [measure_once([*command, out], cwd=home)[0] for out, home in homes.items()]
            for _ in range(ROUNDS + 1)
        ]
    then_s, now_s = map(statistics.median, zip(*rounds[1:], strict=True))
    print(f"At {commit}: {then_s:.2f} s. Now: {now_s:.2f} s. Ratio: {then_s / now_s:.2f} ×")


if __name__ == "__main__":
    main(*sys.argv[1:])
