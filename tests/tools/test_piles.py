"""Every file of a pile reaches the student who handed it in, however it was named, saved or packed."""

import json
import random
import struct
import unicodedata
import zipfile
import zlib

import pytest
from support import ROOT, SHEETS
from tools.handing_in import CODE, SHEET, answered, as_bytes, descent, hand_in, snapshot, zipped

from course_lib import CourseError
from course_tools.grading.answers import arrange, read_cells, sheets_in
from course_tools.grading.dossier import enrol
from course_tools.grading.homework import Homework, Sheet
from course_tools.grading.piles import listing, read_pile
from course_tools.notebooks.reading import read_notebook

OTHER = "06_momentum"
A, B = ((ROOT / "exercises" / f"{name}.ipynb").read_bytes() for name in (SHEET, OTHER))
NOTEBOOK = f"{SHEET}.ipynb"


def sheet(name):
    return Sheet(
        name, *(read_notebook(ROOT / part / f"{name}.ipynb") for part in ("solutions", "exercises")), {}
    )


HOMEWORK = Homework(ROOT, "hw1", (SHEET, OTHER))
vars(HOMEWORK)["sheets"] = [sheet(SHEET), sheet(OTHER)]


def read(tmp_path, files, *, packed=True, layout=None, known=()):
    where = tmp_path / ("download.zip" if packed else "download")
    where.write_bytes(files if isinstance(files, bytes) else zipped(files)) if packed else hand_in(
        where, files
    )
    with listing.files_in(where) as entries:
        return read_pile(entries, where, HOMEWORK, layout, known)


def owners(*arguments, **options):
    return {
        each.claim.key: sorted(item.name for item in each.items)
        for each in read(*arguments, **options).students
    }


def canvas(who, number, name, rng):
    return f"{who.lower()}_{rng.choice(['', 'LATE_'])}{100 + number}_{rng.randrange(10**6, 10**9)}_{name}"


# How each system names a file. They are written out here from the systems' sources and users' scripts.
SYSTEMS = {
    "folders": lambda who, number, name, rng: f"{who}/{rng.choice(['', 'hw1/', 'exercises/'])}{name}",
    "canvas": canvas,
    "anonymous": lambda who, number, name, rng: (
        f"{'LATE_' * (number % 2)}anon_aB{number}xZ_{rng.randrange(1, 10**9)}_{name}"
    ),
    "moodle": lambda who, number, name, rng: (
        f"{who}_{number + 7}_assignsubmission_file{rng.choice(['/', '_/', '_'])}{name}"
    ),
    "blackboard": lambda who, number, name, rng: (
        f"HW_1 (a)_u{number}_attempt_2026-02-0{rng.randint(1, 9)}-21-26-03_{name}"
    ),
    "brightspace": lambda who, number, name, rng: (
        f"{number}1-900 - {who} - Feb {rng.randint(1, 9)}, 2026 926 PM{rng.choice(['/', ' - '])}{name}"
    ),
    "gradescope": lambda who, number, name, rng: f"submission_{number}/{name}",
}
PEOPLE = ["Ann", "ann", "Zoë", "Müller", "学生甲", "CON", "lee_kim", "x2y"]
NAMES = [
    NOTEBOOK,
    "final (2).ipynb",
    "hw_1_2_mine.ipynb",
    "sheet.ipynb.txt",
    "proof.pdf",
    "steps.py",
    "a - b.png",
    "all.zip",
]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("system", SYSTEMS)
def test_every_file_of_a_random_pile_has_its_true_owner(tmp_path, system, seed):
    rng, files, truth = random.Random(f"{system}{seed}"), {}, []
    people = rng.sample(PEOPLE, rng.randint(2, 6))
    for number, who in enumerate(people):
        truth.append(set())
        for name in rng.sample(NAMES, rng.randint(1, 4)):
            content = (A if ".ipynb" in name else b"%") + b" " * (1 + len(files))
            files[SYSTEMS[system](who, number, name, rng)] = (
                zipped({"in/x.txt": content}) if ".zip" in name else content
            )
            truth[-1].add(len(content))
    if system == "gradescope":
        rows = (
            f"submission_{n}:\n  :submitters:\n  - :name: {who}\n    :sid: '0{n}'\n"
            for n, who in enumerate(people)
        )
        files["submission_metadata.yml"] = "".join(rows)
    files |= rng.choice([{}, {"__MACOSX/._a": "x", ".DS_Store": "x"}])
    wrapper = rng.choice(["", "submissions/", "week 3/"])
    students = read(
        tmp_path, {wrapper + name: files[name] for name in files}, packed=seed % 3 > 0 or "Ann" in people
    ).students
    assert sorted(sorted(item.file.size for item in each.items) for each in students) == sorted(
        map(sorted, truth)
    )
    ids = list(enrol(students, {}))
    assert len({each.casefold() for each in ids}) == len(people) and "CON" not in ids
    assert all(each.isascii() and each.replace("-", "").replace("_", "").isalnum() for each in ids)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            {
                "s1.ipynb": A,
                "s1_proof.pdf": "%",
                "s2.ipynb.txt": A,
                "s3.json": A,
                "s4.zip": zipped({"a.ipynb": A}),
                "s5.pdf": "%",
            },
            {
                "s1": ["s1.ipynb", "s1_proof.pdf"],
                "s2": ["s2.ipynb.txt"],
                "s3": ["s3.json"],
                "s4": ["s4.zip/a.ipynb"],
                "s5": ["s5.pdf"],
            },
        ),
        (
            {
                "ann_04.ipynb": A,
                "ann_06.ipynb": B,
                f"{OTHER}-bo.ipynb": B,
                "bo (2).ipynb": A,
                "bo-Copy1.ipynb": A,
            },
            {
                "ann": ["ann_04.ipynb", "ann_06.ipynb"],
                "bo": [f"{OTHER}-bo.ipynb", "bo (2).ipynb", "bo-Copy1.ipynb"],
            },
        ),
        ({"s_04.ipynb": A, "s_06.ipynb": A}, {"s_04": ["s_04.ipynb"], "s_06": ["s_06.ipynb"]}),
        ({"a.lee.ipynb": A, "a.kim.ipynb": A}, {"a.lee": ["a.lee.ipynb"], "a.kim": ["a.kim.ipynb"]}),
        ({NOTEBOOK: A, f"{SHEET} (1).ipynb": A}, {SHEET: [NOTEBOOK], f"{SHEET} (1)": [f"{SHEET} (1).ipynb"]}),
        (
            {"hw_1_04_a.ipynb": A, "hw_1_04_b.ipynb": A},
            {"hw_1_04_a": ["hw_1_04_a.ipynb"], "hw_1_04_b": ["hw_1_04_b.ipynb"]},
        ),
        (
            {"x_1_14_a.ipynb": A, "x_1_14_b.ipynb": A},
            {"x_1_14_a": ["x_1_14_a.ipynb"], "x_1_14_b": ["x_1_14_b.ipynb"]},
        ),
        (
            {"lee--kim_101_9001_a.ipynb": A, "lee--kim_101_9001_a (1).ipynb": A, "cho_102_9002_a.ipynb": A},
            {"lee--kim 101": ["a (1).ipynb", "a.ipynb"], "cho 102": ["a.ipynb"]},
        ),
        ({"Blatt 1_ab_Versuch_2026-02-01-21-26-03_a.ipynb": A}, {"ab": ["a.ipynb"]}),
        ({"Cat Doe/my stuff/exercises/a.ipynb": A}, {"Cat Doe": ["my stuff/exercises/a.ipynb"]}),
        ({"ann/hw_1_2_mine.ipynb": A}, {"ann": ["hw_1_2_mine.ipynb"]}),
        (
            {"week3/00417.ipynb": A, "week3/00418.ipynb": A},
            {"00417": ["00417.ipynb"], "00418": ["00418.ipynb"]},
        ),
        (
            {"al.ipynb": A, "late/cy.ipynb": A, "late/di.ipynb": A},
            {name: [f"{name}.ipynb"] for name in ("al", "cy", "di")},
        ),
        (
            {f"section {part}/{name}/a.ipynb": A for part, name in ("Aw", "Ax", "By", "Bz")},
            {name: ["a.ipynb"] for name in "wxyz"},
        ),
        (
            {"submissions/lee_101_9001_a.ipynb": A, "cy.ipynb": A},
            {"lee 101": ["a.ipynb"], "cy": ["cy.ipynb"]},
        ),
        (
            {f"group{n}/{name}.ipynb": A for n in "12" for name in "ab"},
            {f"group{n}": ["a.ipynb", "b.ipynb"] for n in "12"},
        ),
        (
            {
                "Ann Lee.ipynb": A,
                "proof_ann_lee.pdf": "%",
                "bo_code.ipynb": A,
                "Bo page 2.jpg": "%",
                "s_1.ipynb": A,
                "s_2.pdf": "%",
            },
            {
                "Ann Lee": ["Ann Lee.ipynb", "proof_ann_lee.pdf"],
                "bo_code": ["Bo page 2.jpg", "bo_code.ipynb"],
                "s_1": ["s_1.ipynb"],
                "s_2": ["s_2.pdf"],
            },
        ),
        ({"week3/s1.ipynb": A, "week3/s2.ipynb": A}, {"s1": ["s1.ipynb"], "s2": ["s2.ipynb"]}),
        ({"all.zip": zipped({"ann/a.ipynb": A, "bo/a.ipynb": A})}, {"ann": ["a.ipynb"], "bo": ["a.ipynb"]}),
        ({"ann/draft.ipynb": A, "ann/final v2.ipynb": A}, {"ann": ["draft.ipynb", "final v2.ipynb"]}),
        ({f"ann/hw1/{NOTEBOOK}": A}, {"ann": [f"hw1/{NOTEBOOK}"]}),
        ({"download/ann.ipynb": A}, {"ann": ["ann.ipynb"]}),
        ({"week3/ann/a.ipynb": A}, {"ann": ["a.ipynb"]}),
        ({"../out.ipynb": A, "ann/../../a.ipynb": A}, {"out": ["out.ipynb"], "ann": ["a.ipynb"]}),
        (
            {"ann/a.ipynb": A, "ann/.ipynb_checkpoints/a.ipynb": A, "bo/.ipynb_checkpoints/b.ipynb": A},
            {"ann": ["a.ipynb"], "bo": [".ipynb_checkpoints/b.ipynb"]},
        ),
        (
            {
                "leekim_101_9001_a.ipynb": A,
                "cho_LATE_102_text.html": "<p>",
                unicodedata.normalize("NFD", "José/a.ipynb"): A,
            },
            {"leekim 101": ["a.ipynb"], "cho 102": ["text.html"], "José": ["a.ipynb"]},
        ),
    ],
)
def test_plain_piles(tmp_path, files, expected):
    assert owners(tmp_path, files) == expected


def test_two_readings_are_never_chosen_between_silently(tmp_path):
    files = {"hw_1_2001_ann.ipynb": A, "hw_1_2002_bob.ipynb": A, "hw_2_2003_cy.ipynb": A}
    with pytest.raises(CourseError, match="--layout canvas or --layout files"):
        read(tmp_path, files)
    assert [len(owners(tmp_path, files, layout=layout)) for layout in ("canvas", "files")] == [2, 3]
    with pytest.raises(CourseError, match="No name .* Moodle"):
        read(tmp_path, files, layout="moodle")
    files = {"cy/a.ipynb": A, "cy/b.ipynb": A}
    assert all("--layout folders" in each.notes[0] for each in read(tmp_path, files).students)
    assert (
        list(owners(tmp_path, files, layout="folders"))
        == list(owners(tmp_path, files, known={"cy"}))
        == ["cy"]
    )


@pytest.mark.parametrize(
    "pair",
    [("li.ipynb", "li_wei.pdf"), ("ann_hw1.ipynb", "ann_final.ipynb"), ("ann/a.ipynb", "ann (1)/a.ipynb")],
)
def test_names_that_may_be_one_students_are_kept_apart_and_named(tmp_path, pair):
    one, _ = read(tmp_path, {name: A if name.endswith("nb") else "%" for name in pair}).students
    assert "may be this student's too" in one.notes[0]


def test_what_the_systems_say_of_time_and_people(tmp_path):
    receipt = "Name: Ann Lee (a_lee)\nAssignment: HW_1\n\nSubmission Field:\n{}\n\n"
    receipt += "Comments:\nThere are no student comments."
    stem = "HW_1_a_lee_attempt_2026-02-0{}-21-26-03"
    nothing = "There is no student submission text data for this assignment."
    files = {
        stem.format(1) + "_a.ipynb": A,
        stem.format(1) + ".txt": receipt.format(nothing),
        stem.format(2) + ".txt": receipt.format("My proof"),
    }
    (ann,) = read(tmp_path, files).students
    assert (ann.claim.key, ann.claim.ids["name"]) == ("a_lee", "Ann Lee")
    assert [(item.name, item.claim.time) for item in ann.items] == [
        ("a.ipynb", "2026-02-01T21:26:03"),
        ("typed in Blackboard.txt", "2026-02-02T21:26:03"),
    ]
    times = {
        "Feb 1, 2026 1205 AM": "2026-02-01T00:05:00",
        "3 February 2026 1215 PM": "2026-02-03T12:15:00",
        "2 févr. 2026 2130": "",
    }
    pile = read(
        tmp_path, {f"11-9 - Mary-Ann Oh - {when}/a.ipynb": A for when in times} | {"index.html": "<p>"}
    )
    assert [item.claim.time for item in pile.students[0].items] == list(times.values()) and pile.receipts == [
        "index.html"
    ]
    group = "submission_7:\n  :submitters:\n  - :name: Al\n    :sid: 007\n  - :name: Bo\n"
    group += "  :created_at: 2026-02-01 17:34:00.86 Z\n"
    al, bo = read(tmp_path, {"submission_7/a.ipynb": A, "submission_metadata.yml": group}).students
    assert (al.claim.ids, bo.claim.time, len(bo.items)) == ({"id": "007"}, "2026-02-01T17:34:00Z", 1)


def test_a_zips_true_names_are_read_on_every_python(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for number, name in enumerate(["学生甲", "学生乙"]):
            entry, true = zipfile.ZipInfo(f"_{number}/a.ipynb"), f"{name}/a.ipynb".encode()
            entry.extra = (
                struct.pack("<HHBL", 0x7075, 5 + len(true), 1, zlib.crc32(entry.filename.encode())) + true
            )
            archive.writestr(entry, A)
    assert set(owners(tmp_path, (tmp_path / "a.zip").read_bytes())) == {"学生甲", "学生乙"}


def test_zips_are_opened_one_level_deep_and_within_the_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(listing, "MOST_ZIP_BYTES", 100_000)
    huge = tmp_path / "huge.zip"
    with zipfile.ZipFile(huge, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a", b" " * 200_000)
    files = {"ann.zip": zipped({"in.zip": zipped({"a": "x"})}), "bo.zip": huge.read_bytes(), "cy.zip": b"PK"}
    ann, bo, cy = (each.items[0] for each in read(tmp_path, files).students)
    assert ann.name == "ann.zip/in.zip" and "limit" in bo.file.fault and "damaged" in cy.file.fault
    with pytest.raises(CourseError, match="over the limit"):
        read(tmp_path, huge.read_bytes())


def test_a_dry_run_shows_the_pile_and_writes_nothing(course, capsys):
    hand_in(
        course / "pile", {"lee_101_9001_a.ipynb": A, "cho_102_9002_a.ipynb": A, "cho_102_9003_b.pdf": "%"}
    )
    before = snapshot(course)
    assert descent("grade", course / "hw 1", course / "pile", "--out", course / "g.csv", "--dry-run") == 0
    said = capsys.readouterr().out
    assert "Layout: Canvas. 2 students, 3 files." in said and "cho 102: a.ipynb, b.pdf" in said
    assert snapshot(course) == before


def resaved(text, change):
    notebook = json.loads(text)
    for each in notebook["cells"]:
        change(each)
    return as_bytes(notebook | {"metadata": {"colab": {}}, "nbformat_minor": 0})


WAYS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\\n", "\\r\\n").replace("\\r\\nabla", "\\nabla").encode(),
    "Colab": lambda text: resaved(text, lambda each: each["metadata"].update(id=each.pop("id")[::-1])),
    "VS Code": lambda text: resaved(text, lambda each: each.update(metadata={"metadata": each["metadata"]})),
    "no metadata": lambda text: resaved(text, lambda each: each.update(metadata={}, id="x")),
    "raised points": lambda text: resaved(text, lambda each: each["metadata"]["nbgrader"].update(points=100)),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_cells(assigned, way):
    text, sheets = (
        json.dumps(answered(assigned, *CODE, proof="Voilà"), ensure_ascii=False),
        Homework.open(assigned / "hw 1").sheets,
    )
    found = [
        [(row.place, row.is_theirs, row.cell.source) for row in arrange(read_cells(each), sheets[0])]
        for each in (text.encode(), WAYS[way](text))
    ]
    assert found[0] == found[1] and sum(is_theirs for _, is_theirs, _ in found[0]) == 3
    assert sheets_in(read_cells(WAYS[way](text)), sheets) == [SHEET]


def test_no_sheet_is_taken_for_another():
    sheets = [sheet(name) for name in SHEETS]
    for name in SHEETS:
        assert sheets_in(read_cells((ROOT / "exercises" / f"{name}.ipynb").read_bytes()), sheets) == [name]
