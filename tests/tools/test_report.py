"""The report counts what went wrong, points at long answers that match, and ranks the contest."""

import re

from bs4 import BeautifulSoup
from tools.handing_in import CODE, WRONG_STEP, answered, descent, grade, hand_in, model, zipped

from course_tools.grading.likeness import fingerprints

DISGUISED = '''\
def descent(oracle, y: list, *, step):
    """My own work."""
    # A rule for each step.
    rule = step if callable(step) else (lambda i: step)

    i = 0
    while True:
        y = y - rule(i) * oracle.grad(y); i += 1
        yield y
'''
LONG = "def descent(f, x, *, step):\n    k = -1\n    while True:\n        k = k + 1\n        g = f.grad(x)\n"
LONG += "        h = step(k) if callable(step) else step\n        x = x - h * g\n        yield x"


def tables(folder):
    page = BeautifulSoup((folder / "hw 1" / "report.html").read_text(encoding="utf-8"), "html.parser")
    assert not page.select("script, link, b")
    return {
        each.find_previous(["h2", "h3"]).text: [
            [cell.text for cell in row.select("td")] for row in each.select("tbody tr")
        ]
        for each in page.select("table")
    }


def test_only_long_answers_have_a_fingerprint_and_names_do_not_change_it():
    def prints(source, kind="code"):
        return list(fingerprints([(kind, source)]))

    assert prints(DISGUISED) == prints(model("descent")) != prints(LONG) != []
    assert prints(model("descent").replace("x - ", "x + ")) != prints(model("descent"))
    assert prints(model("best-step")) == prints("By the descent lemma.", "markdown") == []
    assert prints(model("proof").upper(), "markdown") == prints(model("proof"), "markdown") != []


def test_the_report_counts_diagnoses_and_lists_places_to_look(course):
    files = {
        "ann": answered(course, "best-step", descent=DISGUISED),
        "bo": answered(course, descent=LONG, best_step=WRONG_STEP),
        "<b>cy": answered(
            course, descent=LONG.replace(" h ", " size "), best_step=WRONG_STEP.replace("1 /", "1.0 /")
        ),
        "di": answered(course, CODE[1], proof="A proof"),
    }
    hand_in(course, {"pile.zip": zipped({f"{name}/a.ipynb": files[name] for name in files})})
    grade(course, pile="pile.zip")
    found = tables(course)
    assert {band: count for band, count in found["Totals"] if count != "0"} == {"4": "1", "2": "3"}
    assert [row[1] for row in found["Exercises 4. Gradient descent"]] == [
        "75% (3 of 4)",
        "50% (2 of 4)",
        "0% (0 of 3)1 not marked yet",
    ]
    ((count, diagnosis),) = found["2. The best constant step"]
    assert count == "2" and "1/L" in diagnosis
    assert sorted(row[1:] for row in found["Places to look"]) == [
        ["each other", "<b>cy; bo"],
        ["the published solution", "ann"],
    ]


def test_the_contest_ranks_by_exact_worst_case(tmp_path):
    sheet = "22_worst_case"
    assert descent("assign", "22:5", "--out", tmp_path / "hw 1") == 0
    plain = "def contender(f, x, *, L):\n    while True:\n        x = x - {} * f.grad(x) / L\n        yield x"
    entries = {
        "model": model("arena", sheet),
        "longer": plain.format(1.5),
        "greedy": plain.format("f.grad(x - f.grad(x) / L) / L - 1"),
        "steering": plain.format("np.linalg.norm(x)"),
    }
    hand_in(
        tmp_path / "pile",
        {f"{name}/a.ipynb": answered(tmp_path, sheet=sheet, arena=entries[name]) for name in entries},
    )
    grade(tmp_path, "--timeout", "120", sheet=sheet)
    ranking = tables(tmp_path)["The contest"]
    assert [(place, re.split(r"\W", name)[0], passes) for place, name, _, passes in ranking] == [
        ("", "The", ""),
        ("1", "model", "yes"),
        ("", "Nesterov", ""),
        ("2", "longer", "no"),
        ("", "Gradient", ""),
    ]
    # Drori and Teboulle's 1/(4Kh + 2), and Kim and Fessler's value for ten steps.
    for row, exact in ((3, 1 / 62), (4, 1 / 42), (0, 1 / 159.07)):
        assert abs(float(ranking[row][2]) / exact - 1) < 1e-3
