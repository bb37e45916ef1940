"""The Python code in the README and the manual runs, and prints what they show."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)
PAGES = {
    page.name: examples
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if (examples := EXAMPLE.findall(page.read_text(encoding="utf-8")))
}


@pytest.mark.parametrize("page", PAGES)
def test_examples(page, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code, shown in PAGES[page]:
        exec(code, names)
        assert capsys.readouterr().out.split() == shown.split()


def test_the_calls_in_the_translation_tables():
    names = {}
    exec(PAGES["from-r.md"][0][0], names)
    text = (ROOT / "docs" / "from-r.md").read_text(encoding="utf-8")
    calls = re.findall(r"`((?:res|arms)\.[^`]+)`", text)
    assert len(calls) > 20
    assert all(eval(call, names) is not None for call in calls)
