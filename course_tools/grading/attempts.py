"""Choose, among a student's files, the attempt that counts for each sheet."""

import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass

from nbformat import NotebookNode

from course_lib import CourseError

from .pile import Handed, Student
from .recognise import Cell, Mended, mend, read_cells, which_sheet

MOST_FILE_BYTES = 50 * 10**6


@dataclass(frozen=True)
class Attempt:
    """The notebook to grade, or None, with what the status should say."""

    notebook: NotebookNode | None
    notes: list[str]


def attempts_of(student: Student, handouts: Mapping[str, NotebookNode]) -> dict[str, Attempt]:
    found: dict[str, list[tuple[Handed, Mended]]] = {sheet: [] for sheet in handouts}
    damaged, strays = [], []
    for file in student.files:
        try:
            cells = _read(file)
        except CourseError as fault:
            if file.name.lower().endswith(".ipynb"):
                damaged.append(f"'{file.name}' {fault}")
            else:
                strays.append(f"'{file.name}' is not a notebook")
            continue
        if sheet := which_sheet(cells, handouts):
            found[sheet].append((file, mend(cells, handouts[sheet])))
        else:
            strays.append(f"'{file.name}' is the wrong sheet")
    return {
        sheet: _latest(candidates, damaged)
        if candidates
        else Attempt(None, ["not submitted", *damaged, *strays[:3]])
        for sheet, candidates in found.items()
    }


def _read(file: Handed) -> list[Cell]:
    if file.size > MOST_FILE_BYTES or file.read is None:
        raise CourseError(f"is over the size limit of {MOST_FILE_BYTES / 1e6:g} MB")
    try:
        content = file.read()
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise CourseError(f"cannot be read ({error})") from None
    return read_cells(content)


def _latest(candidates: list[tuple[Handed, Mended]], damaged: list[str]) -> Attempt:
    file, mended = max(candidates, key=lambda pair: (pair[1].answered, pair[0].recency))
    notes = [*mended.notes, *(f"another file, {fault}" for fault in damaged)]
    if len(candidates) > 1:
        notes.append(f"{len(candidates)} attempts: the latest answered one, '{file.name}', counts")
    if not mended.answered:
        notes.append("blank")
    if file.late:
        notes.append("late")
    return Attempt(mended.notebook, notes)
