"""`measure` on few and many records, and `attenuation` at the size of Malagnini et al. (2002)."""

import sys
import tempfile
from pathlib import Path

from measure import COMMAND, measure

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))
from record_samples import band_table, esm_text, shaking_cms2

SAMPLES = 20_000  # 100 s at 200 a second


def write_records(folder: Path, count: int) -> None:
    folder.mkdir()
    for seed, stream in enumerate(("HNE", "HNN", "HNZ")):
        text = esm_text(shaking_cms2(seed=seed, count=SAMPLES), stream, station="@")
        for number in range(count):
            (folder / f"{number}{stream}.asc").write_text(text.replace("@", f"S{number}"))


def main() -> None:
    print("| Work | Time | Records a second | Memory |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for count in (200, 2000):
            write_records(folder / str(count), count)
            command = [COMMAND, "measure", str(count), "--no-figures"]
            seconds, mb = measure(command, repeats=1, warm_up=count < 1000, cwd=folder)
            work = f"`measure`, {count:,} records"
            print(f"| {work} | {seconds:.1f} s | {count / seconds:.0f} | {mb:.0f} MB |", flush=True)
        table = band_table(events=1700, stations=36, each=10, scatter=0.2, outliers=0.03)
        table.assign(peak_cms=table.fourier_cm).to_csv(
            folder / "b.csv", index=False, float_format="%.6g"
        )
        seconds, mb = measure(
            [COMMAND, "attenuation", "b.csv"], repeats=1, warm_up=False, cwd=folder
        )
        work = "`attenuation`, 17,000 records, 14 frequencies, both measures"
        print(f"| {work} | {seconds:.1f} s | | {mb:.0f} MB |")


if __name__ == "__main__":
    main()
