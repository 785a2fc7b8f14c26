"""The report: one HTML file that needs nothing else."""

import base64
import json
import logging
import math
from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import matplotlib
import tomli_w
from matplotlib.figure import Figure

from baranov.arrays import Array
from baranov.engine.resimulate import Results, opened
from baranov.errors import InputError
from baranov.experiment.weights import Weights
from baranov.figures import picture
from baranov.files import at_home, refuse_foreign, replacing
from baranov.report import rule_shapes, style, time_plots
from baranov.results import averaging, featured, inputs
from baranov.results.conditions import Where
from baranov.results.folder import REPORT
from baranov.results.grid import Grid
from baranov.results.naming import (
    cell_name,
    counted,
    is_year,
    span,
    troubles,
    unlike_yardsticks,
    value_text,
)

_HERE = Path(__file__).parent


def _data(grid: Grid, metrics: Sequence[str]) -> str:
    """What the page's script needs, as JSON that cannot end its element."""
    results, (names, group) = grid.results, style.groups(grid)

    def packed(values: Array) -> str:
        return base64.b64encode(values.astype("<f4").tobytes()).decode()

    labels, few, parameters = results.metrics, len(group) <= style.FEW_POINTS, {}
    for name, column in grid.rules.items():
        codes, values = column.factorize(use_na_sentinel=False)
        levels = [value_text(value) for value in values]
        parameters[name.removeprefix("rule.")] = {"levels": levels, "codes": codes.tolist()}
    data = {
        "metrics": [about | {"year": is_year(about)} for about in results.manifest["metrics"]],
        "axes": results._places(featured.axes(results, metrics)).tolist(),
        "scenarios": grid.scenario_names,
        "weights": averaging.shares(grid.weights).tolist(),
        "settings": list(parameters.items()),
        "groups": names,
        "group": group.tolist(),
        "colours": style.COLOURS,
        "means": packed(grid.statistic("mean", labels)),
        "errors": packed(grid.statistic("se", labels)) if few else "",
        "averageErrors": packed(grid.average_errors(labels)) if few else "",
    }
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def _picture(
    draw: Callable[[time_plots.Series], Figure], series: time_plots.Series, alt: str
) -> str:
    try:
        with matplotlib.rc_context(style.SETTINGS):
            figure = draw(series)
            drawn, lack = picture(figure, "png", dpi=130)
    except InputError as error:
        logging.getLogger("baranov").warning(f"the report lacks a picture: {error}")
        return f'<p class="note">Not drawn: {escape(str(error))}.</p>'
    source = f"data:image/png;base64,{base64.b64encode(drawn).decode()}"
    image = f'<img alt="{alt}" width="{figure.get_figwidth() * 96:.0f}" src="{source}">'
    return image + (f'<p class="note">{escape(lack)}.</p>' if lack else "")


def _items(lines: Iterable[str], otherwise: str = "None.") -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f"<ul>{items}</ul>" if items else f"<p>{otherwise}</p>"


def _glossary(manifest: Any, metrics: Sequence[Any]) -> str:
    rows = (
        (
            m["title"],
            m["label"],
            m["unit"],
            m["better"],
            span(manifest, m["window"], " to "),
        )
        for m in metrics
    )
    return "".join(
        f"<tr>{''.join(f'<td>{escape(text)}</td>' for text in row)}</tr>" for row in rows
    )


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


def write_report(
    results: Results | str | Path,
    out: str | Path | None = None,
    *,
    metrics: Sequence[str] = (),
    where: Where = None,
    weights: Weights = None,
) -> Path:
    """Write the report, by default as report.html in the results folder, and return its path.

    `metrics` are the first axes of the trade-off plot. `where` chooses the cells whose trajectories
    and shapes are drawn; the trade-offs and tables always have all cells. `weights` on operating
    models, as in "model=base:3", replace those of the experiment.
    """
    results = opened(results)._weighted(weights)
    file = results.folder / REPORT if out is None else at_home(out)
    refuse_foreign(file)
    # The page is for sending to others, so it has no absolute path.
    paths = inputs.relative_paths(results.manifest["files"], results.folder)
    manifest, grid = inputs.renamed(results.manifest, paths, results._shortened), Grid(results)
    experiment, shape = manifest["experiment"], manifest["shape"]
    if weights is not None:
        experiment = experiment | {"weights": results._weights_given}
    note = results._shortened(results._weights_note())
    series = time_plots.Series(Grid(results, where), metrics)
    warnings = list(map(results._shortened, _warnings(results)))
    versions = manifest["versions"] | manifest["packages"]
    page = Template((_HERE / "page.html").read_text("utf-8")).substitute(
        style=(_HERE / "page.css").read_text("utf-8"),
        script="\n".join(
            (_HERE / n).read_text("utf-8") for n in ("data.js", "chart.js", "page.js")
        ),
        data=_data(grid, metrics),
        title=escape(experiment["title"]),
        rules=counted(shape[2], "rule"),
        scenarios=counted(math.prod(shape[:2]), "operating model"),
        weights=note
        and f"\n  <p>{escape(note)}. Any others count 1. Averages use these weights.</p>",
        replicates=counted(experiment["replicates"], "replicate"),
        years=counted(experiment["years"], "year"),
        warning_count=counted(len(warnings), "warning"),
        assumption_count=counted(len(manifest["assumptions"]), "assumption"),
        fan=_picture(time_plots.fan, series, "Biomass, catch and fishing mortality by year"),
        kobe=_picture(time_plots.kobe, series, "Kobe plot"),
        shapes=_picture(rule_shapes.shapes, series, "The shapes of the rules"),
        glossary=_glossary(results.manifest, manifest["metrics"]),
        warnings=_items(warnings),
        assumptions=_items(manifest["assumptions"]),
        citations=_items(manifest["citations"]),
        experiment=escape(tomli_w.dumps(_without_none(experiment))),
        versions=escape(", ".join(f"{name} {version}" for name, version in versions.items())),
    )
    with replacing(file) as partial:
        partial.write_text(page, encoding="utf-8")
    return file
