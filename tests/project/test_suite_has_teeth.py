"""A fault planted in a chapter fails the suite."""

import shutil
import subprocess
import sys

import nbformat
from support import ROOT

from course_tools.notebooks.reading import execute

CELL = """
from course_lib.pictures import Explorer, Slider

def draw(ax, height):
    ax.plot([0, 1], [0, height])
    return f"slope {SLOPE}"

Explorer(lambda figure: figure.subplots(), draw, {"height": Slider(0.0, 1.0, 0.25)}, alt="a line", size=(2, 2))
"""


def test_planted_faults_fail_and_the_sound_notebook_passes(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL.replace("SLOPE", "height"))])
    execute(notebook, "sound", tmp_path)
    # The callback error is invisible at the default position, where it prints the same 0.25.
    for name, slope in {
        "sound": "height",
        "wrong_number": "2 * height",
        "callback_error": "1 / 16 / height",
    }.items():
        notebook.cells[0].source = CELL.replace("SLOPE", slope)
        (tmp_path / f"{name}.ipynb").write_text(nbformat.writes(notebook), encoding="utf-8")
    shutil.copy(ROOT / "conftest.py", tmp_path)
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-q", "-rf", "--color=no"]
    report = subprocess.run(
        command, cwd=tmp_path, capture_output=True, encoding="utf-8", errors="replace"
    ).stdout
    assert "2 failed, 4 passed" in report
    assert "FAILED wrong_number.ipynb::Cell 0" in report and "FAILED callback_error.ipynb::sweep" in report
