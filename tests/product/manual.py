"""Follows a page of the manual, as its reader would.

A block that starts with `# NAME.EXT`, or that follows "`NAME.EXT` is:", is a file. Other `sh` and
`python` blocks are run. A block with no language is too slow, or needs more than one terminal.
An `output` block is what the command before it prints, and `python -m tests.product.manual [PAGE]`
writes those blocks again.
"""

import contextlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support import ROOT, command

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"(?ms)(?:`(\S+)` is:\n\n)?^```(\w*)\n(.*?)^```")
OUTPUT = re.compile(r"(?ms)^```output\n(.*?)^```")


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block[1] not in ("", "text")]


def shown(page):
    return OUTPUT.findall(page.read_text(encoding="utf-8"))


def in_r(*words):
    if not shutil.which("Rscript"):
        pytest.skip("Rscript is not on the PATH")
    done = subprocess.run(["Rscript", *words], capture_output=True, encoding="utf-8", check=False)
    if "no package called" in done.stderr:
        pytest.skip("R lacks the package arrow")
    assert done.returncode == 0, done.stderr
    return done.stdout


def typed(line, replicates):
    """What a line prints."""
    program, *words = shlex.split(line, comments=True)
    if program == "Rscript":
        return in_r(*words)
    words = [ROOT / word if word.startswith("plugins/") else word for word in words]
    if words[0] in ("run", "tune"):
        words += ["--workers", 1, *(["--replicates", replicates] if replicates else [])]
    reply = command(*words)
    assert (program, reply.status) == ("baranov", 0), (line, reply.err)
    return reply.out


def follow(page, replicates=None):
    """Run a page's examples in the working folder, and give what belongs in each `output` block."""
    steps, printed, outputs = [], "", []
    for name, language, text in examples(page):
        if name or (first := re.match(r"# (\S+\.\w+)\n", text)):
            Path(name or first[1]).write_text(text, encoding="utf-8")
        else:
            steps.append((language, text))
    for language, text in steps:
        if language == "python":
            exec(compile(text, page.name, "exec"), {"__name__": "__main__"})
        elif language == "sh":
            *_, printed = (typed(x, replicates) for x in text.replace("\\\n", "").splitlines())
        elif language == "output":
            outputs.append("".join(f"{line.rstrip()}\n" for line in printed.rstrip().splitlines()))
    return outputs


def write_outputs(page):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sys.path.insert(0, folder)
        outputs = iter(follow(page))
    text = OUTPUT.sub(lambda _: f"```output\n{next(outputs)}```", page.read_text("utf-8"))
    page.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    for each in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        if shown(each):
            write_outputs(each)
