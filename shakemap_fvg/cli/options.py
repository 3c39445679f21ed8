"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

OUTPUTS = Path("outputs")
SCENARIO_HELP = "A shipped name (see `scenarios`) or a TOML file."

ScenarioName = Annotated[str, Argument(metavar="SCENARIO", help=SCENARIO_HELP)]
ScenarioNames = Annotated[list[str], Argument(metavar="SCENARIO...", help=SCENARIO_HELP)]
ModelChoice = Annotated[
    str | None,
    Option("--model", metavar="M", help="A model (see `models`), or weights: ita18=0.6,asb14=0.4."),
]
TownsFile = Annotated[
    Path | None,
    Option("--towns", metavar="FILE", help="Your towns or facilities. [default: built-in towns]"),
]
TownsCrs = Annotated[
    str | None,
    Option("--towns-crs", metavar="CRS", help="The system of their x and y, as in EPSG:6708."),
]
Vs30Choices = Annotated[
    list[str] | None,
    Option(
        "--vs30", metavar="V", help="slope, a value in m/s, or a file. Repeat it to stack them."
    ),
]
Spacing = Annotated[float | None, Option("--spacing", metavar="KM", help="The size of a cell.")]
Lang = Annotated[str, Option("--lang", metavar="en|it", help="The language of the products.")]
Workers = Annotated[
    int | None, Option("--workers", metavar="N", min=1, help="Cores to use. [default: all]")
]
