"""`descent assign` and `descent grade`, from solutions to a grade sheet."""

import csv
import json
import shutil
import signal
import subprocess
import sys

import pytest
from nbgrader.api import Gradebook
from support import ROOT, on_disk

from course_tools.cli import main

SHEET, FULL = "06_momentum", 13
COMMAND = [sys.executable, "-m", "course_tools"]
HEADER = "def from_physics(mass, friction, tau):\n    "


def sheet_with(solved=True, scratch=(), **sources):
    """The student's sheet with the model answers. A keyword replaces that cell, or with None deletes it."""
    sheet, model = (
        json.loads((ROOT / f / f"{SHEET}.ipynb").read_bytes()) for f in ("exercises", "solutions")
    )
    cells = [{"cell_type": "code", "metadata": {}, "source": source, "outputs": []} for source in scratch]
    for cell, answer in zip(sheet["cells"], model["cells"]):
        if solved and cell["metadata"]["nbgrader"]["solution"]:
            cell["source"] = [line for line in answer["source"] if "SOLUTION" not in line]
        cell["source"] = sources.get(cell["id"].replace("-", "_"), cell["source"])
        cells += [] if cell["source"] is None else [cell]
    return json.dumps(sheet | {"cells": cells})


def hand_in(pile, files):
    for name, text in files.items():
        path = pile / on_disk(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def grade(folder, *flags):
    assert (
        main(["grade", str(folder / "hw 1"), str(folder / "pile"), "--out", str(folder / "g.csv"), *flags])
        == 0
    )
    with (folder / "g.csv").open(encoding="utf-8", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def snapshot(folder):
    return {
        path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()
    }


@pytest.fixture(scope="module")
def assigned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assigned") / "hw 1"
    assert main(["assign", "6", "--out", str(folder)]) == 0
    return folder


@pytest.fixture
def course(assigned, tmp_path):
    shutil.copytree(assigned, tmp_path / "[fall]" / "hw 1")
    return tmp_path / "[fall]"


def test_the_handout_is_the_blank_sheet_and_nothing_else(assigned, capsys):
    (handout,) = [path for path in (assigned / "release").rglob("*") if path.is_file()]
    ours, theirs = (
        json.loads(path.read_bytes())["cells"] for path in (handout, ROOT / "exercises" / handout.name)
    )
    assert [cell["source"] for cell in ours] == [cell["source"] for cell in theirs]
    assert main(["assign", "04", "--out", str(assigned)]) == 1 and "already exists" in capsys.readouterr().err
    assert (
        main(["assign", "77", "--out", str(assigned.parent / "x")]) == 1
        and "choose from" in capsys.readouterr().err
    )


def test_each_fault_costs_only_its_own_points(course):
    attack = "<script>alert(1)</script>"
    files = {
        "=Zoë <b>/any name.ipynb": sheet_with(
            proof=attack, scratch=[f"from IPython.display import HTML\nHTML({attack!r})"]
        ),
        "blank/a.ipynb": sheet_with(solved=False),
        "cheat/a.ipynb": sheet_with(
            ball="ball = cl.methods.heavy_ball",
            convert=HEADER + "return 0.1, 0.5",
            convert_check="pass",
            stable=None,
        ),
        "cut/a.ipynb": sheet_with()[:3000],
        "wrong/a.ipynb": (ROOT / "exercises" / "04_gradient_descent.ipynb").read_text(encoding="utf-8"),
        "loop/a.ipynb": sheet_with(
            convert=HEADER + "while True:\n        try: print('x' * 99)\n        except: pass"
        ),
        "hog/a.ipynb": sheet_with(convert=HEADER + "return [np.ones(10**7) for _ in range(300)]"),
        "crash/a.ipynb": sheet_with(convert=HEADER + "import os; os._exit(1)", scratch=["exit()", "input()"]),
    }
    hand_in(course / "pile", files)
    before = snapshot(course / "pile")
    rows = grade(course, "--timeout", "20", "--memory", "700")
    expected = {
        "'=Zoë <b>": (FULL, "ok; 1 written answer awaiting marks"),
        "blank": (0, "blank"),
        "cheat": (
            FULL - 7,
            "'stable' is missing; edited or deleted test cells were restored: 'convert-check'",
        ),
        "cut": (0, "cut off"),
        "wrong": (0, "wrong sheet"),
        "loop": (FULL - 2, "'convert-check' timed out"),
        "hog": (FULL - 2, "memory limit"),
        "crash": (FULL - 2, "'convert-check' crashed the kernel"),
    }
    assert rows.keys() == expected.keys()
    for student, (score, words) in expected.items():
        row = rows[student]
        assert (int(row["score"]), int(row["max_score"]), row["assignment"]) == (score, FULL, SHEET), row
        assert words in row["status"] and (course / "hw 1" / row["feedback"]).exists(), row
    assert snapshot(course / "pile") == before
    pages = (course / "hw 1" / rows["'=Zoë <b>"]["feedback"]).parent
    assert "Zoë &lt;b&gt;" in (pages / "index.html").read_text(encoding="utf-8")
    page = (pages / f"{SHEET}.html").read_text(encoding="utf-8")
    assert attack not in page and "&lt;script&gt;alert(1)" in page


def test_an_interrupted_run_resumes_and_marks_are_kept(course):
    hand_in(course / "pile", {f"{name}/a.ipynb": sheet_with() for name in ("ann", "bob")})
    command = [*COMMAND, "grade", "hw 1", "pile", "--out", "g.csv", "--jobs", "1"]
    with subprocess.Popen(command, cwd=course, stdout=subprocess.PIPE, encoding="utf-8") as process:
        assert any(line.startswith("[1/2] ann") for line in process.stdout)
        process.send_signal(signal.SIGTERM)
    finished = snapshot(course / "hw 1" / "autograded" / "ann")
    assert finished and not (course / "g.csv").exists()

    with Gradebook(f"sqlite:///{course / 'hw 1' / 'gradebook.db'}", "descent") as gradebook:
        (assignment,) = gradebook.assignments
        gradebook.find_grade("proof", SHEET, assignment.name, "ann").manual_score = 2.5
        gradebook.find_comment("proof", SHEET, assignment.name, "ann").manual_comment = "Nearly there"
        gradebook.db.commit()
    rows = grade(course)
    assert snapshot(course / "hw 1" / "autograded" / "ann") == finished
    assert (rows["ann"]["status"], rows["ann"]["total"], rows["bob"]["awaiting_marks"]) == ("ok", "15.5", "1")
    page = (course / "hw 1" / rows["ann"]["feedback"]).with_name(f"{SHEET}.html")
    assert "Nearly there" in page.read_text(encoding="utf-8")

    hand_in(course / "pile", {"ann/a (1).ipynb": sheet_with(proof="A new proof", uphill="")})
    ann = grade(course)["ann"]
    assert (ann["score"], ann["written_score"]) == (str(FULL - 3), "2.5")
    assert "2 attempts" in ann["status"] and "'proof' has changed since it was marked" in ann["status"]


def test_an_instructors_own_notebook(tmp_path):
    def cell(name, source, **role):
        role = {
            "grade": False,
            "solution": False,
            "locked": False,
            "grade_id": name,
            "schema_version": 3,
        } | role
        return {
            "cell_type": "code",
            "metadata": {"nbgrader": role},
            "source": source,
            "outputs": [],
            "execution_count": None,
        }

    cells = [
        cell(
            "twice",
            "def twice(x):\n    ### BEGIN SOLUTION\n    return 2 * x\n    ### END SOLUTION",
            solution=True,
        ),
        cell(
            "test",
            "assert twice(2) == 4\n### BEGIN HIDDEN TESTS\nassert twice(3) == 6\n### END HIDDEN TESTS",
            grade=True,
            points=5,
        ),
    ]
    hand_in(
        tmp_path,
        {"mine.ipynb": json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 2})},
    )
    assert main(["assign", str(tmp_path / "mine.ipynb"), "--out", str(tmp_path / "hw 1")]) == 0
    handout = next((tmp_path / "hw 1" / "release").rglob("mine.ipynb")).read_text(encoding="utf-8")
    answers = {"right": "return x + x", "fitted": "return 4"}
    hand_in(
        tmp_path / "pile",
        {f"{n}.ipynb": handout.replace("raise NotImplementedError()", a) for n, a in answers.items()},
    )
    assert {name: row["score"] for name, row in grade(tmp_path).items()} == {"right": "5", "fitted": "0"}


def test_grading_writes_over_nobodys_files(course, capsys):
    hand_in(course, {"pile/ann/a.ipynb": sheet_with(), "roster.csv": "name,email\n"})
    homework = str(course / "hw 1")
    assert main(["grade", homework, str(course / "pile"), "--out", str(course / "roster.csv")]) == 1
    assert "choose another --out" in capsys.readouterr().err
    assert main(["grade", homework, str(course)]) == 1 and "would write inside" in capsys.readouterr().err
