"""The manual's examples run as they are written, and its links lead somewhere."""

import re
import runpy

import pytest

from tests.product.manual import PAGES, examples, follow
from tests.support import ROOT

WITH_EXAMPLES = [page for page in PAGES if examples(page) and page.parent.name != "recipes"]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    follow(page)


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


def test_the_reference_is_that_of_the_code(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    made = runpy.run_path(str(ROOT / "docs/make_reference.py"))["reference"]()
    pages = [ROOT / "docs/reference.md", *ROOT.glob("docs/reference/*")]
    kept = {p.relative_to(ROOT / "docs").as_posix(): p.read_text("utf-8") for p in pages}
    stale = [name for name in made | kept if made.get(name) != kept.get(name)]
    assert stale == [], "python docs/make_reference.py"
