"""`descent export`: the course as static pages that need neither Python nor a network."""

import html
import re
from pathlib import Path
from typing import Any

from jinja2 import pass_context
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter

from course_lib import CourseError

from ..files import write_whole
from ..notebooks.material import material
from ..notebooks.reading import read_notebook

_SIGNATURE = '<meta name="generator" content="descent">'


class _MathAsMarkup(IPythonRenderer):
    """Formulas become MathML, which browsers draw by themselves."""

    def inline_math(self, body: str) -> str:
        return _mathml(body)

    def block_math(self, body: str) -> str:
        tag = re.search(r"\\tag\{(.*?)\}", body)
        formula = _mathml(body.replace(tag[0], "") if tag else body, display="block")
        number = f"<span>({html.escape(tag[1])})</span>" if tag else ""
        return f'<span class="formula">{formula}{number}</span>'


class _Exporter(HTMLExporter):
    @pass_context
    def markdown2html(self, context: Any, source: str) -> str:
        # A summary is raw HTML to Markdown, so a formula inside one needs converting here.
        source = re.sub(r"<summary>.*?</summary>", lambda tag: _inline_formulas(tag[0]), source)
        return MarkdownWithMath(renderer=_MathAsMarkup(escape=False, exclude_anchor_links=True)).render(
            source
        )


def export(folder: Path) -> None:
    notebooks = {name.replace(".ipynb", ".html"): read_notebook(path) for name, path in material().items()}
    for name in [*notebooks, "index.html"]:
        if (folder / name).exists() and _SIGNATURE.encode("ascii") not in (folder / name).read_bytes():
            raise CourseError(f"{folder / name} was not written by this command: choose another folder.")
    exporter = _Exporter(template_name="basic", exclude_input_prompt=True, exclude_output_prompt=True)
    titles = {
        name: notebook.cells[0].source.splitlines()[0].lstrip("# ") for name, notebook in notebooks.items()
    }
    style = Path(__file__).with_name("export.css").read_text(
        encoding="utf-8"
    ) + HtmlFormatter().get_style_defs(".highlight")
    for name, notebook in notebooks.items():
        body, _ = exporter.from_notebook_node(_as_stills(notebook))
        body = re.sub(r'(href="(?![a-z]+:)[^"#]*)\.ipynb', r"\1.html", body)
        write_whole(
            folder / name,
            _page(titles[name], f'<nav><a href="../index.html">Contents</a></nav>{body}', style),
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
        _page("Descent", f"<h1>Descent</h1><p>{about}</p><ul>{''.join(entries)}</ul>", style),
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


def _mathml(tex: str, display: str = "inline") -> str:
    # The converter knows neither `aligned`, nor a size before a delimiter that is itself a command.
    tex = re.sub(r"\\[bB]igg?[lr]?(?=\\)", "", tex).replace("{aligned}", "{align*}")
    return convert(tex, display=display)


def _inline_formulas(text: str) -> str:
    return re.sub(r"\$(.+?)\$", lambda formula: _mathml(formula[1]), text)


def _page(title: str, body: str, style: str) -> str:
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">{_SIGNATURE}'
        f'<meta name="viewport" content="width=device-width"><title>{html.escape(title)}</title>'
        f"<style>{style}</style></head><body>{body}</body></html>\n"
    )
