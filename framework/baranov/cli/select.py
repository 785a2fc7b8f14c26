"""`baranov select`"""

import baranov
from baranov.cli import options as o
from baranov.console import Format, FormatOption, note, print_rows

_MOST_ROWS = 20


def select(
    folder: o.Folder,
    require: o.Require = None,
    maximize: o.Maximize = None,
    minimize: o.Minimize = None,
    across: o.Across = None,
    where: o.Where = None,
    weight: o.Weight = None,
    format: FormatOption = Format.table,
) -> None:
    """List the rules that meet a set of objectives, best first.

    An option that is left out is taken from the experiment's `objectives`.
    """
    from baranov.cli.views import as_years, print_frame
    from baranov.results import selection
    from baranov.results.export import rows
    from baranov.results.naming import is_year, value_text

    highest, lowest = o.goal(maximize, minimize)
    results = baranov.open_results(folder)._weighted(weight or None, where)
    results._warn_of_failures()
    objectives = results._objectives(require or (), highest, lowest, across)
    table, scope = selection.select(results, objectives, where), objectives.scope
    if "objectives" in results.manifest["experiment"]:
        note(f"Objectives: {'; '.join(objectives.lines())}.")
    if not table["meets"].any():
        verdict = f"No rule meets every objective {scope}. These are the nearest."
    else:
        verdict = f"Rules that meet every objective {scope}: {len(table):,}."
    if "tied_with_best" in table and table["tied_with_best"][0]:
        others = int(table["tied_with_best"][1:].sum())
        verdict += (
            f" Others that cannot be told from the best, within Monte Carlo error: {others:,}."
        )
    if weights := results._weights_note():
        note(f"{weights}.")
    if format is not Format.table:
        note(verdict)
        print_frame(table, format)
        return
    top = table.head(_MOST_ROWS).drop(columns="meets").dropna(axis="columns", how="all")
    years = [about["label"] for about in results.manifest["metrics"] if is_year(about)]
    for name in top.columns:
        if name.removesuffix("_worst").removesuffix("_average") in years:
            top[name] = as_years(top[name])
        elif name.startswith("rule."):
            top[name] = [value_text(value) for value in top[name]]
        elif top[name].dtype == bool:
            top[name] = ["yes" if value else "" for value in top[name]]
    print(f"{verdict}\n")
    print_rows([name.removeprefix("rule.") for name in top.columns], rows(top))
    if table["borderline"].head(_MOST_ROWS).any():
        print("\nborderline: within Monte Carlo error of a limit. More replicates would settle it.")
    if len(table) > _MOST_ROWS:
        print(f"The first {_MOST_ROWS} are shown; --format csv gives all.")
