"""The report: one HTML file that needs nothing else."""

import copy
from collections.abc import Sequence
from contextlib import suppress
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import tomli_w

from baranov.engine.resimulate import Results, opened
from baranov.errors import InputError
from baranov.experiment.weights import Weights
from baranov.files import at_home, refuse_foreign, replacing
from baranov.interfaces.component import KINDS
from baranov.report import markup, precision
from baranov.report.briefing import Briefing
from baranov.report.described import described
from baranov.report.findings import Finding, findings, terms
from baranov.report.markup import Html, bullets, tag
from baranov.report.page_data import page_data
from baranov.report.scorecard import scorecard
from baranov.report.years import gather
from baranov.results import inputs
from baranov.results.conditions import Where
from baranov.results.folder import REPORT
from baranov.results.naming import cell_name, counted, troubles, unlike_yardsticks

_FILES = Path(__file__).with_name("web")
_SCRIPTS = (
    "data",
    "numbers",
    "elements",
    "chart",
    "tables",
    "tradeoff",
    "years",
    "status",
    "catches",
    "page",
)


def _file(name: str) -> str:
    return (_FILES / name).read_text("utf-8")


def _summary(found: Sequence[Finding]) -> Html:
    return markup.joined(tag("p", tag("strong", f"{head}. "), text) for head, text in found)


def _glossary(briefing: Briefing) -> Html:
    rows = ([m.title, m.years, m.unit, m.better, m.label] for m in briefing.measures.values())
    return markup.table(["Metric", "Years", "Unit", "Better", "Name in the files"], rows)


def _grouped(lines: Sequence[str]) -> Html:
    """Lines that are about the same entries stand under one heading."""
    groups: dict[str, list[str]] = {}
    for line in lines:
        about, _, said = line.partition(": ")
        groups.setdefault(about if said and about.split(" ")[0] in KINDS else line, []).append(line)
    items = [
        own[0]
        if len(own) == 1
        else markup.joined([f"{about}:", bullets([line[len(about) + 2 :] for line in own])])
        for about, own in groups.items()
    ]
    return bullets(items)


def _cautions(warnings: Sequence[str], assumptions: Sequence[str]) -> Html:
    counts = [
        counted(len(lines), noun)
        for noun, lines in (("warning", warnings), ("assumption", assumptions))
        if lines
    ]
    link = Html(f'<a href="#cautions">{" and ".join(counts)}</a>')
    said = tag("p", "Read the ", link, " before you rely on these numbers.", kind="caution")
    return said if counts else Html()


def _warnings(results: Results) -> list[str]:
    cells, columns = results.cells(), results.manifest["columns"]
    failed = cells[results._failed].head(10).to_dict("records")
    causes = [f"{cell_name(row, columns)} failed: {row['error']}" for row in failed]
    manifest = results.manifest
    unlike = unlike_yardsticks(manifest, results.metrics)
    return [*manifest["warnings"], *unlike, *troubles(manifest), *causes]


def _without_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_none(item) for item in value]
    return "none" if value is None else value


def _with_calendar(results: Results) -> Results:
    """Format 1 kept no calendar years, but its models know them if they are still here."""
    if "first_years" in results.manifest:
        return results
    dated = copy.copy(results)
    with suppress(InputError):
        dated.manifest = results.manifest | {"first_years": dated._design.first_years}
    return dated


def write_report(
    results: Results | str | Path,
    out: str | Path | None = None,
    *,
    metrics: Sequence[str] = (),
    where: Where = None,
    weights: Weights = None,
    require: str | Sequence[str] = (),
    maximize: str | None = None,
    minimize: str | None = None,
    across: str | None = None,
) -> Path:
    """Write the report, by default as report.html in the results folder, and return its path.

    `metrics` are the two sides of the trade-off, by default yield and risk. `where` chooses the
    cells that are drawn year by year; the summary and tables always have all cells. `weights` on
    operating models, as in "model=base:3", replace those of the experiment. The other arguments
    are those of `select`, and each replaces that part of the experiment's `objectives`.
    """
    results = _with_calendar(opened(results))._weighted(weights)
    objectives = results._objectives(require, maximize, minimize, across)
    file = results.folder / REPORT if out is None else at_home(out)
    refuse_foreign(file)
    # The page is for sending to others, so it has no absolute path.
    paths = inputs.relative_paths(results.manifest["files"], results.folder)
    manifest = inputs.renamed(results.manifest, paths, results._shortened)
    experiment = manifest["experiment"]
    if weights is not None:
        experiment = experiment | {"weights": results._weights_given}
    if objectives != results._objectives():
        experiment = experiment | {"objectives": objectives.table()}
    briefing = Briefing(results, [metrics] if isinstance(metrics, str) else metrics, objectives)
    years, enough = gather(briefing, where), precision.answer(briefing)
    weighting = results._shortened(results._weights_note())
    warnings = list(map(results._shortened, _warnings(results)))
    versions = manifest["versions"] | manifest["packages"]
    page = Template(_file("page.html")).substitute(
        described(briefing, years.together.tolist()),
        style=_file("page.css"),
        script="\n".join(_file(f"{name}.js") for name in _SCRIPTS),
        data=page_data(briefing, years),
        title=escape(experiment["title"]),
        summary=_summary([*findings(briefing), Finding("Replicates", enough)]),
        terms=escape(terms(briefing)),
        scorecard=scorecard(briefing),
        weights=weighting and tag("p", f"{weighting}. Any others count 1.", kind="note"),
        cautions=_cautions(warnings, manifest["assumptions"]),
        years_note=escape(results._shortened(years.note)),
        enough=escape(enough),
        margins=precision.margins_table(briefing),
        glossary=_glossary(briefing),
        warnings=_grouped(list(dict.fromkeys(warnings))),
        assumptions=_grouped(manifest["assumptions"]),
        citations=bullets(manifest["citations"]),
        experiment=escape(tomli_w.dumps(_without_none(experiment))),
        versions=escape(", ".join(f"{name} {version}" for name, version in versions.items())),
    )
    with replacing(file) as partial:
        partial.write_text(page, encoding="utf-8")
    return file
