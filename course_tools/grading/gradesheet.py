"""The CSV of grades, and the rule that a spreadsheet which somebody has edited is never overwritten."""

import csv
import html
import io
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from course_lib import CourseError
from course_lib._core.words import counted

from ..files import decoded, digest, read_record, write_record, write_whole
from ..markup import SIGNATURE
from ..notebooks.exercises import is_test, is_written, name_of, points_of
from .gradebook import Mark
from .homework import Sheet
from .ledger import Entry

_FORMAT_1 = [
    *("student", "assignment", "score", "max_score", "status"),
    *("written_score", "written_max", "awaiting_marks", "total", "feedback"),
]
COLUMNS = [*_FORMAT_1, "id", "submitted_at", "late", "comments"]
NOT_GRADED, KEY_FAILS = "not graded", "the instructor's key itself fails"


@dataclass(frozen=True, kw_only=True)
class Row:
    student: str = ""
    assignment: str
    max_score: float
    written_max: float
    notes: tuple[str, ...] = ("not submitted",)
    score: float = 0.0
    written_score: float = 0.0
    awaiting_marks: int = 0
    feedback: str = ""
    id: str = ""
    submitted_at: str = ""
    is_late: bool | None = None
    comments: str = ""

    @classmethod
    def empty(cls, sheet: Sheet) -> "Row":
        most = [
            sum(points_of(cell) for cell in sheet.key.cells if has_role(cell))
            for has_role in (is_test, is_written)
        ]
        return cls(assignment=sheet.name, max_score=most[0], written_max=most[1])

    @classmethod
    def of(cls, sheet: Sheet, entry: Entry, marks: Mapping[str, Mark]) -> "Row":
        checked, written = (
            [marks.get(name_of(cell), Mark(0.0)).score for cell in sheet.key.cells if has_role(cell)]
            for has_role in (is_test, is_written)
        )
        result = entry.result
        notes = [
            *result.notes,
            *(f"'{name}' has changed since it was marked" for name in entry.marked_before_change),
        ]
        notes += [
            f"'{name_of(cell)}' was given {mark.score:g} of {points_of(cell):g} points"
            for cell in sheet.key.cells
            if (mark := marks.get(name_of(cell))) and mark.score and not 0 <= mark.score <= points_of(cell)
        ]
        comments = [(name_of(cell), marks.get(name_of(cell), Mark()).comment) for cell in sheet.key.cells]
        return replace(
            cls.empty(sheet),
            notes=tuple(notes),
            score=sum(filter(None, checked)),
            written_score=sum(filter(None, written)),
            awaiting_marks=written.count(None),
            submitted_at=result.time,
            is_late=result.late,
            comments=" | ".join(f"{name}: {text}" for name, text in comments if text),
        )

    @property
    def total(self) -> float:
        return self.score + self.written_score

    @property
    def is_absent(self) -> bool:
        return any(note == "not submitted" for note in self.notes)

    @property
    def has_failed(self) -> bool:
        return any(note.startswith((NOT_GRADED, KEY_FAILS)) for note in self.notes)

    @property
    def late(self) -> str:
        return {True: "yes", False: "no", None: ""}[self.is_late]

    @property
    def status(self) -> str:
        waiting = f"; {counted(self.awaiting_marks, 'written answer')} awaiting marks" * bool(
            self.awaiting_marks
        )
        return ("; ".join([*self.notes, *["late"] * bool(self.is_late)]) or "ok") + waiting


def write_gradesheet(path: Path, rows: Iterable[Row]) -> None:
    write_spreadsheet(path, [COLUMNS, *([as_text(getattr(row, name)) for name in COLUMNS] for row in rows)])


def write_spreadsheet(path: Path, rows: list[list[str]], *, separator: str = ",", mark: str = "") -> None:
    """With a record beside it of what it held. A file that has no such record is first copied."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    if path.exists() and path.stat().st_size and not _record(path).exists():
        shutil.copyfile(path, path.with_name(f"{path.stem}-{digest(path.read_bytes())[:6]}{path.suffix}"))
    # Both contents are recorded first, so that an interruption leaves neither looking edited.
    contents = [
        digest(_cells(text.getvalue())),
        *([digest(_cells(decoded(path.read_bytes())))] if path.exists() else []),
    ]
    write_record(_record(path), {"contents": contents})
    write_whole(path, mark + text.getvalue())
    write_record(_record(path), {"contents": contents[:1]})


def require_replaceable(path: Path, flag: str, homework: Path) -> None:
    if path.is_dir():
        raise CourseError(f"{path} is a folder: give {flag} the name of a file.")
    if not path.exists() or not path.stat().st_size:
        return
    rows = _cells(decoded(path.read_bytes()))
    if record := read_record(_record(path)):
        if digest(rows) in record["contents"]:
            return
    elif rows[:1] != [_FORMAT_1]:
        raise CourseError(f"{path} was not written by this command: choose another {flag}.")
    elif all(_agrees_with_its_page(dict(zip(_FORMAT_1, row)), homework) for row in rows[1:]):
        return
    raise CourseError(
        f"{path} has been edited since it was written, and is left as it is: choose another {flag}, or move it away. "
        "Marks that are entered in Formgrader are kept from run to run."
    )


def as_text(value: str | float) -> str:
    if not isinstance(value, str):
        return f"{value:g}"
    # A spreadsheet would run these as formulas.
    return (
        f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r") else value
    )


def _agrees_with_its_page(row: dict[str, str], homework: Path) -> bool:
    """Format 1 kept no record of its CSV, but wrote the same scores and status into each student's page."""
    try:
        adds_up = abs(float(row["score"]) + float(row["written_score"]) - float(row["total"])) < 1e-3
        page = (homework / row["feedback"]).read_text(encoding="utf-8")
    except OSError:
        return adds_up
    except (KeyError, ValueError):
        return False
    written = (
        "awaiting marks" if row["awaiting_marks"] != "0" else f"{row['written_score']} / {row['written_max']}"
    )
    status = html.escape(row["status"].removeprefix("'"))
    cells = f"<td>{row['score']} / {row['max_score']}</td><td>{written}</td><td>{status}</td>"
    return adds_up and (SIGNATURE in page or cells in page.replace("<td>&#x27;", "<td>"))


def _cells(text: str) -> list[list[str]]:
    try:
        return [row for row in csv.reader(io.StringIO(text, newline="")) if any(row)]
    except csv.Error:
        return [[text]]


def _record(path: Path) -> Path:
    return path.with_name(f".descent-{path.name}.json")
