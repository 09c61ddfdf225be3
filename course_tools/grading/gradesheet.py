"""The CSV of grades."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from course_lib import CourseError

from ..files import write_whole

COLUMNS = (
    *("student", "assignment", "score", "max_score", "status"),
    *("written_score", "written_max", "awaiting_marks", "total", "feedback"),
)


@dataclass(frozen=True, kw_only=True)
class Row:
    student: str
    assignment: str
    status: str
    feedback: str
    max_score: float
    written_max: float
    graded: bool = False
    score: float = 0.0
    written_score: float = 0.0
    awaiting_marks: int = 0

    @property
    def total(self) -> float:
        return self.score + self.written_score


def require_replaceable(path: Path) -> None:
    """An earlier grade sheet may be replaced. Anything else, or one with columns added, is somebody's work."""
    if path.exists() and path.stat().st_size:
        header = path.read_bytes().splitlines()[0].decode("utf-8-sig", "replace")
        if header != ",".join(COLUMNS):
            raise CourseError(f"{path} is not a grade sheet as this command writes it: choose another --out.")


def write_gradesheet(path: Path, rows: Iterable[Row]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows(
        [COLUMNS, *([_as_text(getattr(row, name)) for name in COLUMNS] for row in rows)]
    )
    write_whole(path, text.getvalue())


def _as_text(value: str | float) -> str:
    if not isinstance(value, str):
        return f"{value:g}"
    # A spreadsheet would run these as formulas.
    return (
        f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r") else value
    )
