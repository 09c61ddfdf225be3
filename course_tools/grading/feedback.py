"""The pages that go back to a student. Whatever the student wrote or printed stays text."""

import html
from collections.abc import Sequence
from typing import Any

from jinja2 import pass_context
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from nbgrader.converters import GenerateFeedback

from ..files import write_whole
from .gradesheet import Row
from .homework import Homework


class _TextStaysText(HTMLExporter):
    @pass_context
    def markdown2html(self, context: Any, source: str) -> str:
        instructors = context.get("cell", {}).get("metadata", {}).get("nbgrader", {}).get("locked", False)
        return MarkdownWithMath(renderer=IPythonRenderer(escape=not instructors)).render(source)

    def from_notebook_node(self, nb: NotebookNode, resources: Any = None, **keywords: Any) -> Any:
        for cell in nb.cells:
            for output in cell.get("outputs", []):
                if "data" in output:
                    output.data = {
                        kind: output.data[kind] for kind in ("image/png", "text/plain") if kind in output.data
                    }
                    output.metadata = {}
        return super().from_notebook_node(nb, resources, **keywords)


def write_sheet_page(homework: Homework, student: str, sheet: str) -> None:
    homework.convert(GenerateFeedback, student, sheet, exporter_class=_TextStaysText)


def write_student_page(homework: Homework, rows: Sequence[Row]) -> None:
    """One page for all of a student's sheets, including those that could not be graded."""
    lines = []
    for row in rows:
        title = f'<a href="{row.assignment}.html">{row.assignment}</a>' if row.graded else row.assignment
        written = "awaiting marks" if row.awaiting_marks else f"{row.written_score:g} / {row.written_max:g}"
        cells = [title, f"{row.score:g} / {row.max_score:g}", written, html.escape(row.status)]
        lines.append("<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>")
    heading = html.escape(f"{homework.name}: {rows[0].student}")
    write_whole(
        homework.root / rows[0].feedback,
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{heading}</title>'
        "<style>body{font-family:sans-serif;margin:2em}td,th{padding:.4em 1em;text-align:left}</style>"
        f"<h1>{heading}</h1><table><tr><th>sheet</th><th>checks</th><th>written answers</th><th>status</th></tr>"
        f"{''.join(lines)}</table></html>\n",
    )
