"""Submissions for the tests of grading. Most use exercises 1, 2 and 6 of sheet 04: 2 + 2 points, and a proof of 4."""

import base64
import copy
import csv
import io
import json
import re
import zipfile

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell
from PIL import Image
from support import ROOT, on_disk

from course_tools.cli import main
from course_tools.grading.gradebook import open_marks
from course_tools.grading.homework import Homework
from course_tools.notebooks.reading import read_notebook

SHEET = "04_gradient_descent"
CODE = ("descent", "best-step")
WRONG_STEP = "def best_step(B):\n    return 1 / np.linalg.norm(B, 2) ** 2"


def model(name, sheet=SHEET):
    source = cell(read_notebook(ROOT / "solutions" / f"{sheet}.ipynb"), name).source
    return re.sub(r".*(BEGIN|END) SOLUTION\n?", "", source)


def cell(notebook, name):
    return next(each for each in notebook.cells if each.get("id") == name)


def answered(folder, *names, sheet=SHEET, **sources):
    """The handout with these model answers, and with the keywords' sources."""
    notebook = read_notebook(next(folder.glob(f"hw 1/release/*/{sheet}.ipynb")))
    for name, source in ({name: model(name, sheet) for name in names} | sources).items():
        cell(notebook, name.replace("_", "-")).source = source
    return notebook


def after(notebook, name, *added):
    """Text that begins with "md " makes a Markdown cell, and other text a code cell."""
    made = [
        each
        if not isinstance(each, str)
        else new_markdown_cell(each[3:])
        if each[:3] == "md "
        else new_code_cell(each)
        for each in added
    ]
    index = notebook.cells.index(cell(notebook, name)) + 1
    notebook.cells[index:index] = made
    return notebook


def copied(notebook, name, source):
    twin = copy.deepcopy(cell(notebook, name))
    twin.update(id=f"copy-{len(notebook.cells)}", source=source)
    return twin


def photo(kind="png"):
    file = io.BytesIO()
    Image.new("RGB", (60, 30), "teal").save(file, kind)
    return file.getvalue()


def pasted(name="scan.png"):
    return nbformat.from_dict({name: {"image/png": base64.b64encode(photo()).decode()}})


def as_bytes(content):
    return (
        content
        if isinstance(content, bytes)
        else (content if isinstance(content, str) else json.dumps(content)).encode()
    )


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return file.getvalue()


def hand_in(folder, files):
    for name, content in files.items():
        path = folder / on_disk(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(as_bytes(content))


def descent(*words):
    return main([str(word) for word in words])


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def grade(folder, *flags, pile="pile", sheet=SHEET):
    assert descent("grade", folder / "hw 1", folder / pile, "--out", folder / "g.csv", *flags) == 0
    return {row["student"]: row for row in table(folder / "g.csv") if row["assignment"] == sheet}


def mark(folder, student, score, comment=None, *, sheet=SHEET, name="proof"):
    """As Formgrader's handlers do it."""
    homework = Homework.open(folder / "hw 1")
    with open_marks(homework) as marks:
        given = marks._book.find_grade(name, sheet, homework.name, student)
        given.manual_score, given.needs_manual_grade = score, False
        if comment:
            marks._book.find_comment(name, sheet, homework.name, student).manual_comment = comment
        marks._book.db.commit()


def shown_to_the_marker(folder, row):
    student, name = row["feedback"].split("/")[1:3]
    path = folder / "hw 1" / "autograded" / student / name / f"{row['assignment']}.ipynb"
    nbformat.validate(read_notebook(path))
    return json.dumps(read_notebook(path), ensure_ascii=False)


def feedback(folder, row):
    return (folder / "hw 1" / row["feedback"]).read_text(encoding="utf-8")


def snapshot(folder):
    return {
        path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()
    }


def own_sheet(*cells):
    """Each cell is (id, role, source). A role is "given", "answer", "text", "proof", or a test's points."""
    made = []
    for name, role, source in cells:
        roles = {"grade": role == "proof" or isinstance(role, int), "solution": role in ("answer", "proof")}
        roles |= {"points": 4 if role == "proof" else role} if roles["grade"] else {}
        about = {
            **roles,
            "locked": not roles["solution"],
            "grade_id": name,
            "schema_version": 3,
            "task": False,
        }
        make = new_markdown_cell if role in ("text", "proof") else new_code_cell
        made.append(make(source, id=name, metadata={"nbgrader": about}))
    return nbformat.v4.new_notebook(cells=made)
