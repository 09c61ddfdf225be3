"""`descent export`: the course as static pages that need neither Python nor a network."""

import html
import re
from pathlib import Path
from typing import Any

from jinja2 import pass_context
from nbconvert import HTMLExporter
from nbformat import NotebookNode

from course_lib import CourseError

from ..files import write_whole
from ..markup import SIGNATURE, page, to_html
from ..notebooks.material import material
from ..notebooks.reading import read_notebook


class _Exporter(HTMLExporter):
    @pass_context
    def markdown2html(self, context: Any, source: str) -> str:
        return to_html(source, context.get("cell", {}).get("attachments"), trusted=True)


def export(folder: Path) -> None:
    notebooks = {name.replace(".ipynb", ".html"): read_notebook(path) for name, path in material().items()}
    for name in [*notebooks, "index.html"]:
        if (folder / name).exists() and SIGNATURE.encode("ascii") not in (folder / name).read_bytes():
            raise CourseError(f"{folder / name} was not written by this command: choose another folder.")
    exporter = _Exporter(template_name="basic", exclude_input_prompt=True, exclude_output_prompt=True)
    titles = {
        name: notebook.cells[0].source.splitlines()[0].lstrip("# ") for name, notebook in notebooks.items()
    }
    for name, notebook in notebooks.items():
        body, _ = exporter.from_notebook_node(_as_stills(notebook))
        body = re.sub(r'(href="(?![a-z]+:)[^"#]*)\.ipynb', r"\1.html", body)
        write_whole(
            folder / name,
            page(titles[name], f'<nav><a href="../index.html">Contents</a></nav>{body}'),
        )
    entries = []
    for name in filter(lambda name: name.startswith("notebooks/"), notebooks):
        sheet = name.replace("notebooks/", "exercises/")
        exercises = f' · <a href="{sheet}">exercises</a>' if sheet in notebooks else ""
        entries.append(f'<li><a href="{name}">{html.escape(titles[name])}</a>{exercises}</li>')
    about = (
        "A course on continuous optimization and its limits. In JupyterLab, each picture here has sliders."
    )
    write_whole(
        folder / "index.html",
        page("Descent", f"<h1>Descent</h1><p>{about}</p><ul>{''.join(entries)}</ul>"),
    )
    print(f"Wrote {len(notebooks)} pages. Open {folder / 'index.html'}.")


def _as_stills(notebook: NotebookNode) -> NotebookNode:
    """Give pictures their alt text, and drop what speaks of live controls."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            text = html.escape(data.get("text/plain", ""))
            if "image/png" in data:
                width = output.metadata.get("image/png", {}).get("width", "")
                source = f"data:image/png;base64,{data['image/png']}"
                output.data = {"text/html": f'<img src="{source}" alt="{text}" width="{width}">'}
            elif "descent-still" in data.get("text/html", ""):
                output.data = {"text/html": f'<p class="caption">{text}</p>'}
            else:
                data.pop("application/vnd.jupyter.widget-view+json", None)
    return notebook
