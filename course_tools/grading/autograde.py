"""Put one student's sheets through nbgrader, skipping the work that an earlier run finished."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.api import MissingEntry
from nbgrader.converters import Autograde
from nbgrader.preprocessors import Execute

from course_lib._core.words import counted

from ..files import read_record, write_record, write_whole
from .attempts import Attempt
from .execute import GuardedExecute
from .feedback import write_sheet_page, write_student_page
from .gradesheet import Row
from .homework import Homework, Limits


@dataclass(frozen=True)
class Job:
    homework: Homework
    #: The student's id in nbgrader, and their name for people.
    student: str
    name: str
    attempts: Mapping[str, Attempt]
    limits: Limits
    again: bool


class _Autograde(Autograde):
    def __init__(self, *, guard: GuardedExecute, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._guard = guard

    def _init_preprocessors(self) -> None:
        self.exporter._preprocessors = []
        for step in self.sanitize_preprocessors if self._sanitizing else self.autograde_preprocessors:
            self.exporter.register_preprocessor(self._guard if step is Execute else step)


def grade_student(job: Job) -> list[Row]:
    rows = [_grade_sheet(job, sheet) for sheet in job.homework.sheets]
    write_student_page(job.homework, rows)
    return rows


def _grade_sheet(job: Job, sheet: str) -> Row:
    homework, attempt = job.homework, job.attempts[sheet]
    handout = homework.handout(sheet)
    points = {by_hand: sum(points for points, _ in _graded(handout, by_hand)) for by_hand in (False, True)}
    row = Row(
        student=job.name,
        assignment=sheet,
        status="; ".join(attempt.notes),
        feedback=f"feedback/{job.student}/{homework.name}/index.html",
        max_score=points[False],
        written_max=points[True],
    )
    ledger = homework.path(".descent", job.student, sheet, ".json")
    record = read_record(ledger)
    if attempt.notebook is None:
        earlier = "; an earlier submission and its marks remain in the gradebook" if record else ""
        return replace(row, status=row.status + earlier)
    try:
        _execute_if_changed(job, sheet, attempt.notebook, record)
        marks = _marks(job, sheet)
        page = _digest(record["ran"], marks)
        if record.get("page") != page or not homework.path("feedback", job.student, sheet, ".html").exists():
            write_sheet_page(homework, job.student, sheet)
            write_record(ledger, record | {"page": page})
    except Exception as failure:  # Whatever one sheet does, the batch goes on.
        return replace(row, status=f"not graded: {failure}")
    checked, written = ([marks[name] for _, name in _graded(handout, by_hand)] for by_hand in (False, True))
    awaiting = sum(mark["auto"] is None and mark["manual"] is None for mark in written)
    stale = [name for name, mark in record["marked_before_change"].items() if marks[name]["manual"] == mark]
    notes = [
        *attempt.notes,
        *record["notes"],
        *(f"'{name}' has changed since it was marked" for name in stale),
    ]
    if awaiting:
        notes = [*(notes or ["ok"]), f"{counted(awaiting, 'written answer')} awaiting marks"]
    return replace(
        row,
        graded=True,
        status="; ".join(notes) or "ok",
        score=sum(mark["score"] for mark in checked),
        written_score=sum(mark["score"] for mark in written),
        awaiting_marks=awaiting,
    )


def _execute_if_changed(job: Job, sheet: str, notebook: NotebookNode, record: dict[str, Any]) -> None:
    """Bring the record up to date. It claims a run only once nbgrader has saved that run's scores."""
    homework, text = job.homework, nbformat.writes(notebook)
    ran = _digest(text, vars(job.limits), homework.path("source", ".", sheet).read_text(encoding="utf-8"))
    if (
        not job.again
        and record.get("ran") == ran
        and homework.path("autograded", job.student, sheet).exists()
    ):
        return
    answers = {
        c.metadata.nbgrader.grade_id: _digest(c.source) for c in notebook.cells if _role(c).get("solution")
    }
    stale = record.get("marked_before_change", {})
    for name, mark in _marks(job, sheet).items():
        if mark["manual"] is not None and record.get("answers", answers).get(name) != answers.get(name):
            stale[name] = mark["manual"]
    ledger = homework.path(".descent", job.student, sheet, ".json")
    record.update(ran=None, page=None, answers=answers, marked_before_change=stale)
    write_record(ledger, record)
    write_whole(homework.path("submitted", job.student, sheet), text)
    guard = GuardedExecute(job.limits)
    homework.convert(_Autograde, job.student, sheet, guard=guard)
    record.update(ran=ran, notes=guard.notes)
    write_record(ledger, record)


def _marks(job: Job, sheet: str) -> dict[str, dict[str, Any]]:
    """What the gradebook holds for each cell."""
    with job.homework.gradebook() as gradebook:
        try:
            submission = gradebook.find_submission_notebook(sheet, job.homework.name, job.student)
        except MissingEntry:
            return {}
        marks = {c.name: {"manual": None, "comment": c.comment} for c in submission.comments}
        for grade in submission.grades:
            marks.setdefault(grade.name, {}).update(
                auto=grade.auto_score, manual=grade.manual_score, score=grade.score
            )
        return marks


def _graded(handout: NotebookNode, by_hand: bool) -> list[tuple[float, str]]:
    """The points and id of each cell that a person marks, or else of each test cell."""
    roles = [_role(cell) for cell in handout.cells if _role(cell).get("grade") or _role(cell).get("task")]
    return [
        (r["points"], r["grade_id"]) for r in roles if bool(r.get("solution") or r.get("task")) == by_hand
    ]


def _role(cell: NotebookNode) -> dict[str, Any]:
    return cell.metadata.get("nbgrader", {})


def _digest(*things: Any) -> str:
    return hashlib.sha256(json.dumps(things, sort_keys=True).encode("ascii")).hexdigest()
