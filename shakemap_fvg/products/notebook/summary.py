"""What a notebook shows of a result."""

from shakemap_fvg.base.language import Language
from shakemap_fvg.base.text import one_line
from shakemap_fvg.products.common import impact, summary
from shakemap_fvg.products.web.templates import render
from shakemap_fvg.workflows.run.result import RunResult

TOWNS_SHOWN = 8


def summary_html(result: RunResult, language: Language) -> str:
    towns = [
        (
            one_line(town.name),
            summary.degree_row(town.mcs_class, language),
            f"{summary.tenths(town.mcs, language)} ± {town.mcs_sigma:.1f}",
            f"{town.pga_g:.2g}".replace("nan", "–"),
        )
        for town in result.towns.nlargest(TOWNS_SHOWN, "mcs").itertuples()
    ]
    sentences = [summary.source_sentence(result, language)]
    for more in (summary.time_sentences, summary.findings, impact.findings):
        sentences += more(result, language)
    cautions = summary.cautions(result, language) + summary.note_texts(result, "warning", language)
    parts = {"sentences": sentences, "towns": towns, "cautions": cautions}
    return render("notebook.html", language, scenario=result.scenario, **parts)
