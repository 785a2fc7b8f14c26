"""Pieces of Markdown that the reference's pages share."""

import re


def table(heads, rows):
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(
        f"| {' | '.join(' '.join(cell.replace('|', '/').split()) for cell in line)} |"
        for line in lines
    )


def code(names):
    return ", ".join(f"`{name}`" for name in names)


def link(name, before=""):
    """A link to the heading that is this name, with any word `before` it."""
    anchor = re.sub(r"[^\w -]", "", (before + name).lower()).replace(" ", "-")
    return f"[`{name}`](#{anchor})"


def page(title, *parts):
    notice = "<!-- Written by `python docs/make_reference.py`. Change the code, not this page. -->"
    return "\n\n".join(filter(None, [f"# {title}", notice, *parts])) + "\n"
