"""Commands that read a table and print it with more columns."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from shakemap_fvg.base.notes import Note

PRINTED_DIGITS = 8


def predict(
    table: Annotated[
        Path, Argument(help="Rows of model, imt, mw, rake, vs30 and rjb_km, rrup_km, repi_km…")
    ],
) -> None:
    """Evaluate models for the rows of a table.

    Prints CSV with median (g or cm/s, in the model's own component), sigma_ln, tau_ln and phi_ln.
    """
    from shakemap_fvg.workflows.predict import predict_table

    _print(*predict_table(table))


def column(
    profile: Annotated[str, Argument(help="A soil profile: a file, or a shipped name (sacile).")],
    spectrum: Annotated[Path, Option(metavar="FILE", help="Rows of period_s and rock_sa_g.")],
    duration: Annotated[float, Option(metavar="S", help="Seconds of strong motion.")],
    curves: Annotated[
        Path | None, Option(metavar="FILE", help="Your own modulus and damping curves.")
    ] = None,
) -> None:
    """Pass a rock spectrum through a soil column.

    Prints CSV with surface_sa_g and amplification.
    """
    from shakemap_fvg.workflows.column import column_table

    _print(*column_table(profile, spectrum, duration, curves))


def _print(frame: Any, notes: "list[Note]") -> None:
    from shakemap_fvg.cli.terminal import print_notes
    from shakemap_fvg.products.data.tables import csv_text

    print_notes(notes, assumptions=True)
    print(csv_text(frame, PRINTED_DIGITS), end="")
