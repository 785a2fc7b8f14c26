"""The sheet of a workbook that says what its names and numbers mean."""

from collections.abc import Iterator, Sequence
from typing import Any

from baranov.experiment.descriptions import settings_of
from baranov.interfaces.component import AXES
from baranov.report import phrases, sheets
from baranov.results import inputs
from baranov.results.naming import troubles, unlike_yardsticks
from baranov.results.reading import StoredResults
from baranov.results.workbook import FIRST_SHEET, Sheet

_SHEETS = {
    FIRST_SHEET: "A row for each cell and metric, as in the CSV file, for programs to read.",
    "summary": "The same rows, with a column for each metric.",
    "decision table": "Each rule in each scenario, with the average and the worst case over the "
    "scenarios. It takes no baseline. A metric with no better direction has no worst case.",
    "yearly values": "The spread of the replicates in each year. It takes no baseline.",
}
_TERMS = {
    "replicate": "One simulated future. Every rule meets the same ones.",
    "scenario": "What is taken to be true of the stock (a model), with how it is assessed.",
    "cell": "One rule in one scenario.",
    "metric": "A number that scores one replicate. Statistics are taken over the replicates.",
    "SSB_MSY, F_MSY": "The spawning biomass and the fishing mortality at the maximum sustainable "
    "yield (MSY), or their proxies.",
}
_STATISTICS = {
    **sheets.STATISTIC_WORDS,
    "se": "Monte Carlo error of the mean. The mean of endless replicates is likely to lie within "
    "twice this.",
    "n": "Count of the replicates in which the metric has a value. A blank cell has none.",
}


def _components(results: StoredResults) -> Iterator[list[Any]]:
    """Each entry in any words that the folder has for it, and as it was written."""
    manifest = results.manifest
    for kind in (*AXES, "predator", "economics"):
        described = manifest.get("descriptions", {}).get(kind, ())
        tables = inputs.renamed(manifest["experiment"].get(kind, []), {}, results._shortened)
        for place, table in enumerate(tables):
            if place < len(described) and described[place]["count"] == 1:
                for only in described[place]["described"].values():  # A predator has none.
                    yield [kind.capitalize(), table["label"], " ".join(only["words"])]
            settings = [f"use = {table['use']}", *settings_of(table)]
            yield [f"{kind.capitalize()} settings", table["label"], "; ".join(settings)]


def _rows(results: StoredResults, labels: Sequence[str], options: str) -> Iterator[list[Any]]:
    manifest, experiment = results.manifest, results.manifest["experiment"]
    run = {
        "title": experiment["title"],
        "years": phrases.years_text(manifest, [1, experiment["years"]]),
        "replicates": f"{experiment['replicates']:,}",
        "seed": str(experiment["seed"]),
        "weights": results._weights_note(),
        "chosen with": options,
    }
    yield from (["Experiment", name, text] for name, text in run.items() if text)
    for each in phrases.measures(results, labels):
        text = each.title + ". It is one number for all the replicates" * each.is_pooled
        yield ["Metric", each.label, text, each.unit, each.years, each.better]
    yield from _components(results)
    for kind, meanings in (("Sheet", _SHEETS), ("Term", _TERMS), ("Statistic", _STATISTICS)):
        yield from ([kind, *pair] for pair in meanings.items())
    sentences = {
        "Warning": [
            *manifest["warnings"],
            *unlike_yardsticks(manifest, labels),
            *troubles(manifest),
        ],
        "Assumption": manifest["assumptions"],
        "Source": manifest["citations"],
    }
    for kind, texts in sentences.items():
        yield from ([kind, None, results._shortened(text)] for text in texts)


def definitions(results: StoredResults, labels: Sequence[str], options: str) -> Sheet:
    """`options` are those that chose what the workbook shows, as they were typed."""
    header = ["Kind", "Name", "Meaning", "Unit", "Years", "Better"]
    return Sheet("definitions", header, _rows(results, labels, options))
