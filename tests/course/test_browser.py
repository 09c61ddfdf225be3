"""The course in real JupyterLab and Chromium."""

import re
import shutil
from importlib.metadata import distribution

import pytest
from lab import CHROMIUM, NO_CHROMIUM, PATIENCE_MS, open_lab
from playwright.sync_api import expect
from support import ROOT, needs, prose, without_code

PIXELS = """async image => {
  await image.decode();
  const canvas = Object.assign(document.createElement('canvas'), {width: image.width, height: image.height});
  canvas.getContext('2d').drawImage(image, 0, 0);
  return canvas.toDataURL();
}"""
# MathJax paints an unknown command red, and JupyterLab leaves a formula that it did not find between its dollars.
MATHJAX_FAULTS = """async source => {
  const registry = jupyterapp.shell.currentWidget.content.rendermime;
  const view = registry.createRenderer('text/markdown');
  await view.renderModel(registry.createModel({data: {'text/markdown': source}, trusted: true}));
  document.body.append(view.node);
  await registry.latexTypesetter.typeset(view.node);
  view.node.querySelectorAll('pre, code').forEach(code => code.remove());
  const bad = [...view.node.querySelectorAll('mjx-merror, mjx-mtext[style*="red"]')];
  const faults = bad.map(node => node.title || node.closest('mjx-container').textContent || 'an unknown command');
  faults.push(...(view.node.textContent.match(/\\$.{0,60}/g) ?? []));
  const count = view.node.querySelectorAll('mjx-container').length;
  view.node.remove();
  return {faults, count};
}"""
KATEX_FAULTS = """formulas => formulas.flatMap(([shown, inline]) => {
  try {
    katex.renderToString(shown || inline, {displayMode: Boolean(shown), strict: 'error'});
    return [];
  } catch (error) {
    return [error.message];
  }
})"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    for name in ("00_start", "06_momentum"):
        shutil.copy(ROOT / "notebooks" / f"{name}.ipynb", folder)
    return folder


@pytest.fixture(scope="module")
def lab(folder):
    needs(CHROMIUM, NO_CHROMIUM)
    with open_lab(folder) as lab:
        yield lab


def formulas(text):
    return re.findall(r"\$\$(.+?)\$\$|\$(.+?)\$", without_code(text), re.DOTALL)


def test_every_formula_renders_in_jupyterlab(lab):
    lab.open("00_start.ipynb")
    for planted in (r"$\frac{1}$", r"$\nosuch x$", "a lone $ sign"):
        assert lab.page.evaluate(MATHJAX_FAULTS, planted)["faults"]
    for path, texts in prose().items():
        text = "\n\n".join(texts)
        assert lab.page.evaluate(MATHJAX_FAULTS, text) == {"faults": [], "count": len(formulas(text))}, path


def test_every_formula_suits_katex(lab):
    lab.page.goto("about:blank")
    lab.page.set_content("<!doctype html>")
    lab.page.add_script_tag(
        path=distribution("sphinxcontrib-katex").locate_file("sphinxcontrib/katex.min.js")
    )
    assert (
        len(lab.page.evaluate(KATEX_FAULTS, formulas(r"$\frac{1}$ $\nosuch$ $x \tag{1}$ $$x \tag{1}$$"))) == 3
    )
    for path, texts in prose().items():
        assert lab.page.evaluate(KATEX_FAULTS, [each for text in texts for each in formulas(text)]) == [], (
            path
        )


def test_a_student_runs_drags_clicks_saves_and_reopens(lab, folder):
    expect.set_options(timeout=PATIENCE_MS)
    page = lab.page
    lab.open("06_momentum.ipynb")
    still = page.locator(".jp-RenderedImage img").first
    expect(still).to_be_visible()

    lab.run_all()
    explorer = page.locator(".descent-explorer").first
    picture, line = explorer.locator("img"), explorer.locator(".descent-line")
    expect(line).to_contain_text("0.592")
    expect(still).to_be_hidden()
    first = picture.evaluate(PIXELS)

    handle = explorer.locator(".noUi-handle").first
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"], steps=25)
    page.mouse.up()
    # The last position wins: momentum 0.99 has rate 0.995.
    expect(line).to_contain_text("0.995")
    assert picture.evaluate(PIXELS) != first
    dragged = picture.get_attribute("src")

    picture.click(position={"x": 330, "y": 90})
    expect(picture).not_to_have_attribute("src", dragged)
    explorer.get_by_role("button", name="Reset").click()
    expect(line).to_contain_text("0.592")
    assert picture.evaluate(PIXELS) == first

    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    assert "widget-view" in (folder / "06_momentum.ipynb").read_text(encoding="utf-8")
    lab.stop_kernels()
    lab.open("06_momentum.ipynb")
    complaint = page.get_by_text("model not found").first
    expect(complaint).to_be_attached()
    expect(complaint).to_be_hidden(timeout=10_000)
    expect(still).to_be_visible()
