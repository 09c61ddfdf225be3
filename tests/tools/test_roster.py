"""A roster in any dress lists the same people, nobody is guessed at, and an upload changes one column."""

import csv
import io
import zipfile

import nbformat
import pytest
from tools.handing_in import CODE, answered, descent, grade, hand_in, mark, snapshot, table

from course_lib import CourseError
from course_tools.grading.dossier import Dossier
from course_tools.grading.homework import Homework
from course_tools.grading.roster import match, read_roster
from course_tools.grading.upload import find_column

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,HW 1 (501),hw 10 (510),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,8.00,10.00,(read only)
"Lee, Kim",101,00417,klee,A,,7.50,75.00
"Lee, Kim",102,00418,klee2,A,,EX,
"Müller, Zoë",103,00419,zm,B,,9.00,90.00
"Oh, Ann",104,00420,ao,B,EX,,
"Oh, Bo",105,00421,bo,B,,,
"""
MOODLE = """\
First name,Last name,ID number,Email address,Assignment: hw 1 (Real),Assignment: hw 1 (Percentage),Course total (Real)
Kim,Lee,00417,klee@example.org,-,-,7.50
Zoë,Müller,00419,zm@example.org,-,-,9.00
"""
WORKSHEET = """\
Identifier,Full name,Email address,Status,Grade,Maximum Grade,Last modified (grade),Feedback comments
Participant 7,Kim Lee,klee@example.org,Submitted for grading - 2 hours late,,100.00,-,
Participant 8,Kim Lee,klee2@example.org,Submitted for grading,,100.00,-,Good
"""
PLAIN = "Name,Student ID\nKim Lee,00417\nZoë Müller,00419\n"


def roster_of(tmp_path, content):
    hand_in(tmp_path, {"roster.csv": content})
    return read_roster(tmp_path / "roster.csv")


def separated(text, separator):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(csv.reader(io.StringIO(text)))
    return out.getvalue()


DRESSES = {
    "semicolons": lambda text: separated(text, ";"),
    "sep line": lambda text: "sep=;\n" + separated(text, ";"),
    "tabs in UTF-16": lambda text: separated(text, "\t").encode("utf-16"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "capitals": lambda text: text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2],
    "title": lambda text: "Students\nOptimization, autumn,,\n\n" + text,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n,,\n\n"),
    "spaces": lambda text: separated(text, ";").replace(";", "; "),
    "a rule below": lambda text: text + "-----\n",
    "decimal points": lambda text: text.replace(",101,", ",101.0,"),
    "trailing separators": lambda text: text.replace("\n", ",\n"),
}


@pytest.mark.parametrize("dress", DRESSES)
@pytest.mark.parametrize(
    ("text", "system"),
    [(CANVAS, "Canvas"), (MOODLE, "Moodle"), (WORKSHEET, "Moodle's worksheet"), (PLAIN, "")],
)
def test_every_dress_lists_the_same_people(tmp_path, text, system, dress):
    clean, dressed = (roster_of(tmp_path, each) for each in (text, DRESSES[dress](text)))
    assert clean.system == dressed.system == system and len(clean.people) == (5 if system == "Canvas" else 2)
    assert [(p.name, p.id, p.signs, p.late) for p in dressed.people] == [
        (p.name, p.id, p.signs, p.late) for p in clean.people
    ]
    assert "00417" in clean.people[0].signs["id"] or system == "Moodle's worksheet"


@pytest.mark.parametrize(
    ("text", "submitted", "expected"),
    [
        ("Lee, Kim\nMüller, Zoë\n", ["Kim Lee", "zoe_muller", "leek"], ["Lee, Kim", "Müller, Zoë", "nobody"]),
        ("00417\n0417\n", ["0417", "417"], ["0417", "nobody"]),
        (
            "Kim.Lee@example.org\nZoë M <zm@example.org>\n",
            ["Kim Lee", "ZM"],
            ["Kim.Lee@example.org", "Zoë M"],
        ),
        ("José Ruiz\nJose Ruiz\n", ["ruizjosé", "Ruiz"], ["José Ruiz", "nobody"]),
        (CANVAS, ["Kim Lee", "klee2", "Zoë Müller", "zm"], ["2 people", "Lee, Kim", "one of 2", "one of 2"]),
    ],
)
def test_a_submission_matches_one_person_or_is_listed(tmp_path, text, submitted, expected):
    matching = match([Dossier(id=name, name=name) for name in submitted], roster_of(tmp_path, text))
    for name, words in zip(submitted, expected, strict=True):
        assert (
            matching.people[name].name == words
            if name in matching.people
            else words in matching.doubts[name][1]
        )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Surname,Name\nLee,Kim\n", [("Kim Lee", "")]),
        ("No,Name,Student #\n1,Kim Lee,007\n", [("Kim Lee", "007")]),
        ("Name,Matriculation number\nKim Lee,007\n", [("Kim Lee", "007")]),
        ("Student Name (Last, First)\nLee, Kim\n", [("Kim Lee", "")]),
        ("Optimization, autumn\n007\n008\n", [("007", "007"), ("008", "008")]),
        ("a@example.org; b@example.org\n", [("a@example.org",) * 2, ("b@example.org",) * 2]),
    ],
)
def test_lists_as_people_type_them(tmp_path, text, expected):
    assert [(person.name, person.id) for person in roster_of(tmp_path, text).people] == expected


def test_a_namesake_with_another_id_is_not_matched(tmp_path):
    other = Dossier(id="x", name="Kim Lee", ids={"id": "111"})
    assert "but another id" in match([other], roster_of(tmp_path, PLAIN)).doubts["x"][1]


def test_a_systems_own_number_is_not_overruled_by_a_name(tmp_path):
    dropped = Dossier(id="x", name="ohann", ids={"canvas": "999"})
    assert "nobody" in match([dropped], roster_of(tmp_path, CANVAS)).doubts["x"][1]
    assert match([dropped], roster_of(tmp_path, "Ann Oh\n")).people["x"].name == "Ann Oh"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\x03\x04", "as CSV"),
        ("", "lists nobody"),
        ("Name,ID\n", "lists nobody"),
        ("ID\n1.23E+11\n", "rounded"),
        ("Name,ID\nLee, Kim,7\n", "more cells"),
    ],
)
def test_a_roster_that_cannot_be_trusted_is_refused(tmp_path, content, cause):
    with pytest.raises(CourseError, match=cause):
        roster_of(tmp_path, content)


def test_the_column_is_found_by_name_and_never_guessed(tmp_path):
    homework = Homework(tmp_path / "hw1", "hw1", ())
    assert [
        find_column(roster_of(tmp_path, text), homework, None) for text in (CANVAS, MOODLE, WORKSHEET, PLAIN)
    ] == [5, 4, 4, 2]
    assert find_column(roster_of(tmp_path, CANVAS), homework, "hw 10") == 6
    for text, asked, cause in [
        (CANVAS, "Current Score", "no column"),
        (CANVAS, "ID", "no column"),
        (CANVAS.replace("hw 10", "hw1"), None, "2 columns"),
    ]:
        with pytest.raises(CourseError, match=cause):
            find_column(roster_of(tmp_path, text), homework, asked)


def cells(path):
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


def test_a_round_with_canvas(course, capsys):
    files = {
        "leekim_101_9001_a.ipynb": answered(course, *CODE, proof="A proof"),
        "leekim_LATE_102_9002_a.ipynb": answered(course, "descent"),
        "müllerzoë_103_9003_a.ipynb": answered(course, *CODE, proof="Another"),
    }
    hand_in(course, {"roster.csv": CANVAS, **{f"pile/{name}": files[name] for name in files}})
    flags = ["--roster", course / "roster.csv", "--upload", course / "up.csv"]
    before = snapshot(course)
    assert descent("grade", course / "hw 1", course / "pile", *flags, "--column", "quiz") == 1
    assert "'HW 1 (501)', 'hw 10 (510)'" in capsys.readouterr().err and snapshot(course) == before
    grade(course, *flags)
    assert "2 students left empty" in capsys.readouterr().out
    rows = table(course / "g.csv")
    assert [(row["student"], row["id"], row["late"], row["status"][:13]) for row in rows] == [
        ("Lee, Kim", "101", "no", "ok; 1 written"),
        ("Lee, Kim", "102", "yes", "late"),
        ("Müller, Zoë", "103", "no", "ok; 1 written"),
        ("Oh, Ann", "104", "", "not submitted"),
        ("Oh, Bo", "105", "", "not submitted"),
    ]
    mark(course, rows[0]["feedback"].split("/")[1], 3.5)
    grade(course, *flags)
    sent, exported = cells(course / "up.csv"), cells(course / "roster.csv")
    assert [row.pop(5) for row in sent][3:] == ["7.5", "2", "", "EX", "0"]
    assert sent == [row[:5] + row[6:] for row in exported]
    with zipfile.ZipFile(course / "hw 1" / "feedback.zip") as archive:
        # Canvas takes the first two numbers in a name for the user and the upload.
        numbers = [[part for part in name.split("_") if part.isdecimal()][:2] for name in archive.namelist()]
        reply = nbformat.reads(archive.read("leekim_101_9001_a.ipynb").decode(), 4).cells[0].source
    assert "7.5 of 8 points" in reply and "$L$" in reply and "<math" not in reply
    assert sorted(numbers) == [["101", "9001"], ["102", "9002"], ["103", "9003"]]

    hand_in(course / "pile", {"stranger_999_9004_a.ipynb": answered(course)})
    assert "matches nobody" in grade(course, *flags)["stranger"]["status"]
    assert cells(course / "up.csv")[-1][5] == "" and "stranger 999 matches nobody" in capsys.readouterr().out


def test_a_round_with_moodles_worksheet(course, capsys):
    files = {
        f"pile/Kim Lee_{number}_assignsubmission_file/a.ipynb": answered(course, *CODE[: number - 6])
        for number in (7, 8)
    }
    hand_in(course, {"roster.csv": WORKSHEET.encode("utf-8-sig"), **files})
    grade(course, "--roster", course / "roster.csv", "--upload", course / "up.csv")
    assert [row["late"] for row in table(course / "g.csv")] == ["yes", "no"]
    assert [
        (row["Identifier"], row["Grade"], row["Feedback comments"]) for row in table(course / "up.csv")
    ] == [("Participant 7", "2", ""), ("Participant 8", "4", "Good")]
    assert "out of 100, but this homework is out of 8" in capsys.readouterr().out
    with zipfile.ZipFile(course / "hw 1" / "feedback.zip") as archive:
        assert [name.split("_")[1:4] for name in archive.namelist()] == [
            [n, "assignsubmission", "file"] for n in "78"
        ]


def test_a_renamed_file_takes_its_marks_along_and_an_excuse_stays(course):
    hand_in(
        course,
        {
            "roster.csv": "Name,hw 1\nBob Ray,\nCy Oh,EX\n",
            "pile/bobby.ipynb": answered(course, *CODE, proof="A proof"),
        },
    )
    (course / "pile" / "Cy Oh").mkdir()
    flags = ["--roster", course / "roster.csv", "--upload", course / "up.csv"]
    assert "matches nobody" in grade(course, *flags)["bobby"]["status"]
    mark(course, "bobby", 3)
    (course / "pile" / "bobby.ipynb").rename(course / "pile" / "Bob Ray.ipynb")
    assert list(grade(course, *flags)) == ["Bob Ray", "Cy Oh"]
    assert cells(course / "up.csv")[1:] == [["Bob Ray", "7"], ["Cy Oh", "EX"]]


def test_a_plain_list_gets_a_new_column_and_its_text_stays_text(course):
    hand_in(course, {"roster.csv": "Name;ID\n=SUM(A1);007\n", "pile/007.ipynb": answered(course, *CODE)})
    assert list(grade(course, "--roster", course / "roster.csv", "--upload", course / "up.csv")) == [
        "'=SUM(A1)"
    ]
    assert (course / "up.csv").read_text(encoding="utf-8").split("\n")[:2] == [
        "Name;ID;hw 1",
        "'=SUM(A1);007;4",
    ]
