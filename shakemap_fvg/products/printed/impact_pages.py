"""The report's sections on damage, homeless and casualties."""

from shakemap_fvg.base.language import Language
from shakemap_fvg.base.text import one_line
from shakemap_fvg.products.common import impact, summary
from shakemap_fvg.products.common.impact import HEADLINE, rough, span
from shakemap_fvg.products.printed import figures
from shakemap_fvg.products.printed.document import Document
from shakemap_fvg.shaking.impact import ALL_AREAS
from shakemap_fvg.workflows.run.result import RunResult

MOST_RANKED = 30


def _headers(language: Language) -> list[str]:
    return [language(f"column.{name}") for name in HEADLINE]


def add_headline(document: Document, result: RunResult, language: Language) -> None:
    if result.impact.empty:
        document.add("small", language("impact.none"))
        return
    add_totals(document, result, language)
    document.add("small", " ".join(impact.cautions(result, language)))


def add_totals(document: Document, result: RunResult, language: Language) -> None:
    total = impact.of_area(result)
    document.section(language("impact.title"))
    rows = [
        ["", *_headers(language)],
        [language("impact.range"), *(span(total.loc[name], language) for name in HEADLINE)],
        [language("impact.mean"), *(rough(total.loc[name, "mean"], language) for name in HEADLINE)],
    ]
    document.table(rows, shares=(30, 31, 31, 32, 27, 27), bold_rows=(0, 1))


def add_impact(document: Document, result: RunResult, language: Language) -> None:
    if not result.impact.empty:
        document.section(language("impact.map_title"), needs_mm=150)
        document.add("small", language("impact.map_help"))
        document.picture(figures.impact_map(result, "homeless", language))
        _areas(document, result, language)
        _municipalities(document, result, language)
    if impact.has_own_buildings(result):
        _own_buildings(document, result, language)


def _areas(document: Document, result: RunResult, language: Language) -> None:
    rows = [[language("column.area"), *_headers(language)]]
    for area in result.impact.area.unique():
        found = impact.of_area(result, area)
        name = language("report.total") if area == ALL_AREAS else one_line(area)
        rows.append([name, *(span(found.loc[quantity], language) for quantity in HEADLINE)])
    document.section(language("impact.areas_title"), needs_mm=50)
    document.add("small", language("impact.areas_help"))
    document.table(rows, shares=(38, 32, 33, 30, 25, 23), bold_rows=(0, 1))


def _municipalities(document: Document, result: RunResult, language: Language) -> None:
    shown = result.municipalities.query("homeless >= 1").nlargest(MOST_RANKED, "homeless")
    if shown.empty:
        return
    header = ["", language("web.municipality"), language("web.residents"), "MCS"]
    rows = [
        [
            str(rank),
            one_line(row.name),
            language.number(int(row.population), ",d"),
            summary.tenths(row.mcs, language),
            *(impact.expected(row, name, language) for name in HEADLINE),
        ]
        for rank, row in enumerate(shown.itertuples(), start=1)
    ]
    document.section(language("impact.ranked_title"), needs_mm=55)
    document.add("small", language("impact.ranked_help"))
    shares = (7, 40, 18, 10, 34, 33, 19, 14, 11)
    document.table([header + _headers(language), *rows], shares, text_columns=(1,))


def _own_buildings(document: Document, result: RunResult, language: Language) -> None:
    assessed = result.towns.dropna(subset="mean_grade")
    shown = assessed.nlargest(MOST_RANKED, "mean_grade")
    keys = ("column.mean_grade", "impact.heavy", "column.p_d5", "column.injured", "column.deaths")
    rows = [
        [
            one_line(row.name),
            summary.tenths(row.mcs, language),
            language.number(row.mean_grade, ".1f"),
            summary.percent(row.p_d3 + row.p_d4 + row.p_d5),
            summary.percent(row.p_d5),
            rough(row.injured, language),
            rough(row.deaths, language),
        ]
        for row in shown.itertuples()
    ]
    document.section(language("impact.own_title"), needs_mm=50)
    document.add("small", language("impact.own_help", shown=len(shown), total=len(assessed)))
    header = [language("report.place"), "MCS", *map(language, keys)]
    document.table([header, *rows], shares=(50, 11, 41, 22, 28, 14, 12))
