"""A homework folder: an ordinary nbgrader course with one assignment."""

import hashlib
import logging
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.converters.base import NbGraderException
from nbgrader.coursedir import CourseDirectory
from sqlalchemy import URL

from course_lib import CourseError

from ..files import read_record
from ..notebooks.reading import read_notebook

COURSE_ID = "descent"
MANIFEST = "descent.json"


@dataclass(frozen=True)
class Limits:
    seconds: int
    megabytes: int


@dataclass(frozen=True)
class Homework:
    root: Path
    name: str
    sheets: tuple[str, ...]

    @classmethod
    def open(cls, folder: Path) -> "Homework":
        record = read_record(folder / MANIFEST)
        if not record or not (folder / "gradebook.db").exists():
            raise CourseError(
                f"{folder} is not a homework folder: make one with `descent assign 04 --out hw1`."
            )
        return cls(folder.resolve(), record["assignment"], tuple(record["sheets"]))

    @property
    def database(self) -> str:
        # Workers take turns at the file, so wait well beyond SQLite's five seconds.
        return URL.create(
            "sqlite", database=str(self.root / "gradebook.db"), query={"timeout": "300"}
        ).render_as_string()

    def gradebook(self) -> Gradebook:
        return Gradebook(self.database, COURSE_ID)

    def path(self, step: str, student: str, sheet: str, suffix: str = ".ipynb") -> Path:
        """Where nbgrader keeps a sheet at this step. For `source` and `release` the student is "."."""
        return self.root / step / student / self.name / f"{sheet}{suffix}"

    def handout(self, sheet: str) -> NotebookNode:
        return read_notebook(self.path("release", ".", sheet))

    def convert(self, converter: type, student: str, sheet: str, **traits: Any) -> None:
        """Run one of nbgrader's converters on one sheet. Its failure becomes a `CourseError`."""
        course = CourseDirectory(
            root=str(self.root),
            db_url=self.database,
            course_id=COURSE_ID,
            assignment_id=self.name,
            student_id=student,
            notebook_id=sheet,
        )
        log, errors = logging.Logger("nbgrader"), _Errors(logging.ERROR)
        log.addHandler(errors)
        step = converter(coursedir=course, force=True, log=log, **traits)

        def find_sheet() -> None:
            # nbgrader would glob for it, and so miss a folder with brackets in its path.
            folder = step._format_source(self.name, student)
            step.assignments = {folder: [os.path.join(folder, f"{sheet}.ipynb")]}

        step.init_notebooks = find_sheet
        try:
            step.start()
        except NbGraderException as error:
            raise CourseError(f"nbgrader failed on {sheet}: {errors.cause or error}") from None


class _Errors(logging.Handler):
    """Keeps the last line of the traceback that nbgrader logs before it raises something vaguer."""

    cause = ""

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()).startswith("Traceback"):
            self.cause = text.strip().splitlines()[-1]


def safe_id(name: str) -> str:
    """A name fit for a folder and for nbgrader on any system. Different names stay different."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode("ascii")
    slug = re.sub(r"[^A-Za-z0-9_-]+", "_", plain).strip("_-")[:60]
    if slug == name:
        return name
    return f"{slug or 'x'}-{hashlib.sha256(name.encode('utf-8', 'replace')).hexdigest()[:6]}"
