"""The report's sections on an ensemble."""

from shakemap_fvg.base.language import ROMAN, Language
from shakemap_fvg.products.common import summary
from shakemap_fvg.products.common.layer_names import ensemble_layers
from shakemap_fvg.products.printed import figures
from shakemap_fvg.products.printed.document import Document
from shakemap_fvg.workflows.run.result import RunResult


def add_ensemble(document: Document, result: RunResult, language: Language) -> None:
    if not result.ensemble:
        return
    document.section(language("ensemble.title"), needs_mm=110)
    kinds = ("ensemble_medians", "ensemble_scatter")
    meaning = (note.text(language.code) for note in result.notes if note.code in kinds)
    document.add("small", " ".join([language("ensemble.help"), *meaning]))
    if names := summary.source_names(result, language):
        document.add("body", "; ".join(f"{n}:\xa0{name}" for n, name in enumerate(names, 1)))
    layers = ensemble_layers(result)[:6]
    document.pictures_in_pairs([figures.small_map(result, layer, language) for layer in layers])

    if (residents := result.ensemble.residents).empty:
        return
    columns = [f"{prefix}p{percent}" for prefix in ("", "at_least_") for percent in (16, 50, 84)]
    header = [language("report.degree"), *(language(f"ensemble.{column}") for column in columns)]
    degrees = residents.mcs_class.tolist()
    rows = [
        [ROMAN[degree], *(language.number(count, ",d") for count in counts)]
        for degree, counts in zip(degrees, residents[columns].to_numpy().tolist(), strict=True)
    ]
    document.section(language("ensemble.residents_title"), needs_mm=70)
    document.add("small", language("ensemble.residents_help"))
    colours = [summary.degree_cell(0, row, d) for row, d in enumerate(degrees, 1)]
    document.table([header, *rows], shares=(1, 2, 2, 2, 2, 2, 2), colours=colours)
