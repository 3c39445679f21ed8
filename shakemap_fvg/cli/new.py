"""Start a scenario of one's own."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.cli import options

# The hypocentre and mechanism of 1976, with a size that follows the magnitude when that is edited.
_STARTER = {"mw": 6.4, "lon": 13.25, "lat": 46.29, "depth_km": 7.0}
_STARTER |= {"strike": 288, "dip": 29, "rake": 90}


def new(
    name: Annotated[str, Argument(help="Writes NAME.toml.")],
    source: Annotated[
        str | None, Option("--from", metavar="SCENARIO", help="Copy this scenario's values.")
    ] = None,
    fault: options.FaultName = None,
) -> None:
    """Write a commented scenario to edit."""
    from shakemap_fvg.base.text import folder_name, shell_word
    from shakemap_fvg.products.data.scenario_text import scenario_toml
    from shakemap_fvg.readers.scenarios.read import load_scenario

    path = Path(name if name.endswith(".toml") else f"{name}.toml")
    path = path.with_name(folder_name(path.name))
    text = scenario_toml(load_scenario(source or {"rupture": _STARTER}, fault=fault), path)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError("it exists already. Choose another name, or delete it.", path) from None
    except OSError as error:
        raise InputError(f"cannot write it ({error.strerror}). Check the folder.", path) from None
    print(f"Wrote {path}. Edit it, then: shakemap-fvg run {shell_word(str(path))}")
