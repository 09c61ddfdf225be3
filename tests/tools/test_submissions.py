"""However a sheet was saved, named or packed, the same notebook reaches the grader."""

import copy
import json
import unicodedata
import zipfile

import pytest
from support import ROOT, SHEETS, on_disk

from course_lib import CourseError
from course_tools.grading import pile
from course_tools.grading.attempts import attempts_of
from course_tools.grading.homework import safe_id
from course_tools.grading.recognise import mend, read_cells, which_sheet
from course_tools.notebooks.reading import read_notebook

HANDOUTS = {name: read_notebook(ROOT / "exercises" / f"{name}.ipynb") for name in SHEETS}
SHEET = "06_momentum"
BLANK = (ROOT / "exercises" / f"{SHEET}.ipynb").read_text(encoding="utf-8")
ANSWERED = BLANK.replace('raise NotImplementedError()"', "return 'é'\"").replace("YOUR ANSWER HERE", "Voilà")


def resaved(change):
    notebook = json.loads(ANSWERED)
    for cell in notebook["cells"]:
        change(cell)
    return json.dumps(notebook | {"metadata": {"colab": {}}, "nbformat_minor": 0}).encode()


VARIANTS = {
    "byte-order mark": ANSWERED.encode("utf-8-sig"),
    "UTF-16": ANSWERED.encode("utf-16"),
    "UTF-16 with no mark": ANSWERED.encode("utf-16-be"),
    "CRLF": ANSWERED.replace("\n", "\r\n").replace('\\n"', '\\r\\n"').encode(),
    "Colab": resaved(lambda cell: cell["metadata"].update(id=cell.pop("id")[::-1])),
    "VS Code": resaved(
        lambda cell: cell.update(metadata={"metadata": cell["metadata"]}, source="".join(cell["source"]))
    ),
    "no metadata": resaved(lambda cell: cell.update(metadata={}, id="x")),
    "raised points": resaved(lambda cell: cell["metadata"]["nbgrader"].update(points=100)),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_way_of_saving_gives_the_clean_notebook(variant):
    cells, clean = read_cells(VARIANTS[variant]), mend(read_cells(ANSWERED.encode()), HANDOUTS[SHEET])
    assert which_sheet(cells, HANDOUTS) == SHEET
    assert mend(cells, HANDOUTS[SHEET]) == clean and clean.answered and not clean.notes


@pytest.mark.parametrize("name", SHEETS)
def test_no_sheet_is_taken_for_another(name):
    cells = read_cells((ROOT / "exercises" / f"{name}.ipynb").read_bytes())
    assert which_sheet(cells, HANDOUTS) == name
    assert which_sheet(cells, {other: HANDOUTS[other] for other in SHEETS if other != name}) is None


def test_shuffled_and_copied_cells_return_to_order_and_scratch_cells_stay():
    notebook, blank = json.loads(ANSWERED), json.loads(BLANK)
    scratch = {"cell_type": "code", "source": "helper = 1", "metadata": {}}
    notebook["cells"] = [scratch, *notebook["cells"][::-1], *copy.deepcopy(blank["cells"][3:5])]
    sources = [
        [cell.source for cell in mend(read_cells(text.encode()), HANDOUTS[SHEET]).notebook.cells]
        for text in (json.dumps(notebook), ANSWERED)
    ]
    assert sources[0] == ["helper = 1", *sources[1]]


def listing(tmp_path, files, packed):
    """Each student's name, with the notes on their attempt."""
    where = tmp_path / ("download.zip" if packed else "download")
    for name, text in files.items():
        if packed:
            with zipfile.ZipFile(where, "a") as archive:
                archive.writestr(name, text)
        else:
            path = where / on_disk(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
    with pile.students_in(where, "hw1") as students:
        return {
            each.name: "; ".join(attempts_of(each, {SHEET: HANDOUTS[SHEET]})[SHEET].notes)
            for each in students
        }


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("wrapper", ["", "week 3/"])
def test_folders_canvas_and_moodle(tmp_path, packed, wrapper):
    files = {
        unicodedata.normalize("NFD", "José Núñez/hw1/sheet.ipynb.txt"): ANSWERED,
        "José Núñez/.ipynb_checkpoints/old.ipynb": ANSWERED,
        "__MACOSX/._junk.ipynb": "junk",
        "leekim_101_9001_06_momentum.ipynb": ANSWERED,
        "leekim_LATE_101_9002_final.ipynb": ANSWERED,
        "Ada King_7_assignsubmission_file_06_momentum.ipynb": ANSWERED,
        "Ada King_8_assignsubmission_file_/scan.pdf": "%PDF",
        "bo/sheet (2).ipynb": ANSWERED,
        "bo/sheet.ipynb": ANSWERED,
        "bo/sheet (3).ipynb": BLANK,
    }
    assert listing(tmp_path, {wrapper + name: text for name, text in files.items()}, packed) == {
        "Ada King 7": "",
        "Ada King 8": "not submitted; 'scan.pdf' is not a notebook",
        "bo": "3 attempts: the latest answered one, 'sheet (2).ipynb', counts",
        "José Núñez": "",
        "leekim": "2 attempts: the latest answered one, 'final.ipynb', counts; late",
    }


@pytest.mark.parametrize("name", ["ann/sheet.ipynb", "ann/hw1/sheet.ipynb", "download/ann.ipynb"])
def test_a_class_of_one(tmp_path, name):
    assert listing(tmp_path, {name: ANSWERED}, packed=True) == {"ann": ""}


def test_a_zip_stays_inside_and_under_its_limit(tmp_path, monkeypatch, capsys):
    files = {"../out.ipynb": ANSWERED, f"{tmp_path}/out.ipynb": ANSWERED, "ann/a.ipynb": ANSWERED}
    assert listing(tmp_path, files, packed=True) == {"ann": ""}
    assert capsys.readouterr().out.count("points outside") == 2
    assert [path.name for path in tmp_path.iterdir()] == ["download.zip"]
    monkeypatch.setattr(pile, "MOST_ZIP_BYTES", 1000)
    with pytest.raises(CourseError, match="over the limit"):
        listing(tmp_path, {}, packed=True)


def test_ids_are_plain_and_distinct():
    ids = [safe_id(name) for name in ("Jose", "José", "Jos e", "Jos*e", "..", "李", "王")]
    assert len(set(ids)) == 7 and all(
        name.replace("-", "_").isidentifier() and name.isascii() for name in ids
    )
