"""The manual's examples run as they are written, and its links lead somewhere."""

import doctest
import importlib
import re
import runpy

import pytest
import typer

from tests.product.manual import PAGES, examples, follow, shown
from tests.support import ROOT

PUBLIC_NAMES = (ROOT / "tests/product/public_names.txt").read_text("utf-8")
KINDS = ("models", "assessments", "rules", "predators", "economics", "metrics")
WITH_EXAMPLES = [page for page in PAGES if examples(page) and page.parent.name != "recipes"]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    follow(page, replicates=10)


def words_and_numbers(outputs):
    words = " ".join(outputs).replace(",", "").replace("─", "").split()
    return [float(word) if re.fullmatch(r"-?\d+(\.\d+)?", word) else word for word in words]


@pytest.mark.full
@pytest.mark.parametrize("page", [page for page in PAGES if shown(page)], ids=lambda p: p.name)
def test_a_page_shows_what_its_commands_print(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    # Another processor may change a last digit.
    expected = [
        pytest.approx(word, rel=1e-3, abs=2e-3) if isinstance(word, float) else word
        for word in words_and_numbers(shown(page))
    ]
    assert words_and_numbers(follow(page)) == expected, "python -m tests.product.manual"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.is_file(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    written = [page for page in PAGES[1:] if page.parent.name != "reference"]
    assert [p.name for p in written if f"({p.relative_to(ROOT).as_posix()})" not in readme] == []


def typer_drops_help():
    """An old typer loses the help of arguments when it runs with a new click."""
    application = typer.Typer(add_completion=False)

    @application.command()
    def only(name: str = typer.Argument(help="Kept.")):
        pass

    return typer.main.get_command(application).params[0].help is None


def test_the_reference_is_that_of_the_code(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    made = runpy.run_path(str(ROOT / "docs/make_reference.py"))["reference"]()
    pages = [ROOT / "docs/reference.md", *ROOT.glob("docs/reference/*")]
    kept = {p.relative_to(ROOT / "docs").as_posix(): p.read_text("utf-8") for p in pages}
    stale = [name for name in made | kept if made.get(name) != kept.get(name)]
    if typer_drops_help():
        stale = [name for name in stale if name != "reference/commands.md"]
    assert stale == [], "python docs/make_reference.py"


def test_every_public_python_name_has_a_docstring(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    library = importlib.import_module("reference_source.library")
    texts = {}
    for module in library.MODULES:
        for name, value in library.public(module).items():
            texts[f"{module}.{name}"] = library.named(name, value).text
            for member in library.members(value) if library.is_class(value) else ():
                texts[f"{module}.{name}.{member.name}"] = member.text
    promised = re.findall(r"(?m)^(baranov(?:\.[a-z]+)*\.\w+)(?:\(|$)", PUBLIC_NAMES)
    assert [name for name, text in texts.items() if not text] == []
    assert [name for name in promised if name not in texts] == []


def test_every_signal_has_a_meaning():
    page = (ROOT / "docs/reference/signals.md").read_text("utf-8")
    first_cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", page))
    names = re.findall(r"`(\w+)`", first_cells)
    # FLEET and SURVEY stand for users' own names, so they excuse no bundled signal.
    known = re.compile(re.sub("PREDATOR|GROUP", r"\\w+", "|".join(names)))
    signals = set(re.findall(r"(?m)^signal (\w+)", PUBLIC_NAMES))
    lacking = sorted(signal for signal in signals if not known.fullmatch(signal))
    assert lacking == [], "add these to docs/reference_source/signals.toml"


def test_every_option_and_parameter_has_help():
    pages = [ROOT / f"docs/reference/{name}.md" for name in ("commands", *KINDS)]
    rows = [row for page in pages for row in page.read_text("utf-8").splitlines()]
    assert [row for row in rows if re.match(r"\| `.*\| (\. \(.*)? \|$", row)] == []


def module_name(file):
    return ".".join(file.relative_to(ROOT / "framework").with_suffix("").parts)


@pytest.mark.parametrize(
    "module",
    [
        module_name(f)
        for f in sorted(ROOT.glob("framework/**/*.py"))
        if ">>> " in f.read_text("utf-8")
    ],
)
def test_the_examples_in_docstrings_give_what_they_show(module):
    failed, tried = doctest.testmod(importlib.import_module(module))
    assert (failed, tried > 0) == (0, True)
