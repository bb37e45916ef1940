"""Users' text stays text in every format."""

import csv
import io
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

from ..helpers import fit, synthetic

TEXTS = [
    "<65 & frail",
    "5% dose_high",
    "a,b",
    "$x^{2}$",
    "=1+1",
    '"q"; \\input{x}',
    "≥2 µg β",
    "<b>~#|",
]


@pytest.fixture(scope="module")
def summaries():
    results = fit(synthetic(a=TEXTS), "a")
    named = dict.fromkeys([*TEXTS, "[1]", "*", "@x", "-x", "two\nlines"], "a")
    reports = results, results.multiple_comparisons(), results.multiple_comparisons(named)
    return [report.summary(title="=SUM(A1) <i>100%</i>") for report in reports]


class Collector(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_html(summaries):
    for html in (summaries[0].as_html(), summaries[0].tables[1].as_html()):
        page = Collector(html)
        assert not page.tags & {"b", "i"}
        assert {f"a[{text}]" for text in TEXTS} <= set(page.texts)
    assert "=SUM(A1) <i>100%</i>" in Collector(summaries[0].as_html()).texts


def test_csv(summaries):
    rows = list(csv.reader(io.StringIO(summaries[2].as_csv())))
    cells = {cell for row in rows for cell in row}
    assert {"a,b", "'=1+1", "'@x", "'-x", '"q"; \\input{x}', "two lines"} <= cells
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    header, *table = csv.reader(io.StringIO(summaries[1].tables[1].as_csv()))
    assert {len(row) for row in table} == {len(header)}
    assert min(float(row[1]) for row in table) < 0  # Negative numbers stay numbers.


def test_latex(summaries):
    latex = summaries[0].as_latex()
    for escaped in [
        r"\textless{}65 \& frail",
        r"5\% dose\_high",
        r"\$x\textasciicircum{}\{2\}\$",
        r"\textbackslash{}input\{x\}",
        r"\ensuremath{\geq}2 µg \ensuremath{\beta}",
        r"100\%",
    ]:
        assert escaped in latex
        assert escaped in summaries[0].tables[1].as_latex_tabular() or "100" in escaped


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_fits_the_page(summaries, colon_fit, tmp_path):
    everything = [
        *summaries,
        colon_fit.summary(),
        colon_fit.multiple_comparisons().summary(),
    ]
    body = "\n".join(summary.as_latex() for summary in everything)
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(head + body + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
    assert b"Overfull" not in done.stdout
