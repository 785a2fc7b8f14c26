"""The examples of docs/your-own-stock.md run as they are written."""

import re
import shlex

from tests.support import ROOT, command


def test_the_examples_run(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "your-own-stock.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    lines = []
    for language, text in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page):
        if language == "sh":
            lines += text.splitlines()
        else:
            name = "sole.json" if language == "json" else re.match(r"# (\S+)", text)[1]
            (tmp_path / name).write_text(text, encoding="utf-8")
    replies = []
    for line in lines:
        words = shlex.split(line)[1:]
        replies.append(command(*words, *(["--workers", 1] if "run" in words else [])))
        assert replies[-1].status == 0, (line, replies[-1].err)
    assert "120,000" in replies[-2].out
    assert "sole.json is our JSON" in replies[-1].out
