"""HTML in which text stays text: only what is made here is left unescaped."""

from collections.abc import Iterable, Sequence
from html import escape


class Html(str):
    """Text that is already HTML."""


def joined(parts: Iterable[str]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, *content: str, kind: str = "") -> Html:
    """An element, whose `kind` is its class."""
    opening = f'{name} class="{kind}"' if kind else name
    return Html(f"<{opening}>{joined(content)}</{name}>")


def bullets(lines: Sequence[str]) -> Html:
    return tag("ul", *(tag("li", line) for line in lines)) if lines else tag("p", "None.")


def table(heads: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "") -> Html:
    """A cell may be a whole `td`. On a phone the cells are stacked, each with its heading."""

    def cell(head: str, content: str) -> Html:
        whole = isinstance(content, Html) and content.startswith("<td")
        made = content if whole else tag("td", content)
        return Html(f'<td data-head="{escape(head)}"{made.removeprefix("<td")}')

    body = (tag("tr", *map(cell, heads, row)) for row in rows)
    head = tag("thead", tag("tr", *(tag("th", head) for head in heads)))
    return tag("table", head, tag("tbody", *body), kind=f"stacking {kind}".strip())
