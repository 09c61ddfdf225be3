"""The build refuses broken solutions, and never replaces what someone has typed."""

import shutil

import nbformat
import pytest
from support import ROOT

from course_lib import CourseError
from course_tools.notebooks.build import build
from course_tools.notebooks.reading import read_notebook

TEXT, SOLUTION, SHEET = (
    "solutions/text/06_momentum.md",
    "solutions/06_momentum.ipynb",
    "exercises/06_momentum.ipynb",
)


@pytest.fixture
def clone(tmp_path):
    for name in (TEXT, SOLUTION, SHEET):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    return tmp_path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_only_what_is_missing_or_stale_is_rebuilt(clone):
    assert list(build(clone)) == []
    (clone / SHEET).unlink()
    assert list(build(clone)) == [f"built {SHEET}"]
    assert (clone / SHEET).read_bytes() == (ROOT / SHEET).read_bytes()
    edit(clone / TEXT, "A fourth spelling", "Another spelling")
    assert list(build(clone)) == [f"built {SOLUTION}", f"built {SHEET}"]
    assert "Another spelling" in (clone / SHEET).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("### END SOLUTION", "", "has no `END SOLUTION`"),
        ("### BEGIN SOLUTION", "", "has no `BEGIN SOLUTION`"),
        ("### BEGIN SOLUTION", "### begin solution", "is not a marker"),
        ("### END SOLUTION", "### BEGIN SOLUTION", "comes before"),
        ("### END HIDDEN TESTS", "### END HIDDEN TEST", "is not a marker"),
        ('"solution": true', '"solution": false', "not marked as an answer"),
        ('"grade_id": "convert"', '"grade_id": "ball"', "metadata"),
    ],
)
def test_a_broken_marker_stops_generation(clone, old, new, words):
    edit(clone / TEXT, old, new)
    (clone / SHEET).unlink()
    (refusal,) = build(clone)
    assert isinstance(refusal, CourseError) and words in str(refusal)
    assert not (clone / SHEET).exists()


@pytest.mark.parametrize("name", [SHEET, SOLUTION])
@pytest.mark.parametrize("harm", ["typed", "cut off"])
def test_a_persons_work_is_never_replaced(clone, name, harm):
    notebook = read_notebook(clone / name)
    notebook.cells.append(nbformat.v4.new_markdown_cell("My notes"))
    saved = nbformat.writes(notebook)[: None if harm == "typed" else 900]
    (clone / name).write_text(saved, encoding="utf-8")
    (refusal,) = build(clone)
    assert isinstance(refusal, CourseError) and "move it away" in str(refusal)
    assert (clone / name).read_text(encoding="utf-8") == saved
