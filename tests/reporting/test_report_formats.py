"""Each format of a report holds the same table, and its labels stay text."""

import csv
import io
import shutil
import subprocess
import sys

import docx
import pytest

from ..helpers import fit, synthetic
from .test_escaping import TEXTS, Collector

LEVELS = [*TEXTS, "a|b", "*x*", "ομάδα", "Dąbrowa", "Hà Nội"]


@pytest.fixture(scope="module")
def family():
    results = fit(synthetic(a=["base", *LEVELS], b=["left", "right"]))
    options = {"factor": "a", "by": "b", "control": "base", "adjust": "bonferroni"}
    return results.multiple_comparisons("dunnett", **options)


@pytest.fixture(scope="module")
def report(family):
    return family.report(title="<i>100%</i>")


NAMES = {f"{level} vs base" for level in LEVELS}


def test_word(report, tmp_path):
    report.to_docx(tmp_path / "table.docx")
    document = docx.Document(tmp_path / "table.docx")
    table = [[cell.text for cell in row.cells] for row in document.tables[0].rows]
    frame = report.to_frame()
    assert table[0] == list(frame)
    assert {row[0] for row in table} >= NAMES
    assert [row[-1] for row in table if row[0] in NAMES] == [
        p for p in frame["Adjusted p"] if p
    ]
    assert document.paragraphs[0].text == "<i>100%</i>"


def test_word_names_the_missing_package(report, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "docx", None)
    with pytest.raises(ImportError, match="pip install python-docx"):
        report.to_docx(tmp_path / "table.docx")


def test_html(report):
    page = Collector(report.as_html())
    assert not page.tags & {"b", "i"}
    assert set(page.texts) >= NAMES


def test_csv(report):
    cells = {row[0] for row in csv.reader(io.StringIO(report.as_csv())) if row}
    assert NAMES - cells == {"=1+1 vs base"}
    assert "'=1+1 vs base" in cells


@pytest.mark.skipif(not shutil.which("pandoc"), reason="needs pandoc")
@pytest.mark.parametrize("dialect", ["markdown", "gfm"])
def test_markdown(report, family, dialect):
    def rendered(printed):
        command = ["pandoc", "-f", dialect, "-t", "html", "--wrap=none"]
        text = printed.as_markdown()
        return Collector(subprocess.check_output(command, input=text, encoding="utf-8"))

    assert set(rendered(report).texts) >= NAMES
    assert set(rendered(family.summary()).texts) >= set(family.params.index)


def test_latex_has_a_caption_and_a_label(report, family):
    latex = report.as_latex(caption="Gains in %", label="tab:gains")
    assert "\\caption{Gains in \\%}\n\\label{tab:gains}" in latex
    bare = family.summary().tables[1].as_latex_tabular(center=False)
    assert bare.startswith(r"\begin{tabular}")
    assert bare.endswith(r"\end{tabular}")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_fits_the_page(report, colon_fit, tmp_path):
    others = [colon_fit, colon_fit.equivalence_test(100, factor="rx")] + [
        colon_fit.equivalence_test([100, 120, 130.5, 140], factor="rx", by="sex", kind=kind)
        for kind in ("equivalence", "noninferiority")
    ]
    body = "".join(r.as_latex() for r in (report, *(x.report() for x in others)))
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(head + body + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
    assert b"Overfull" not in done.stdout
    assert b"too large" not in done.stdout
