"""What goes back to the school's system: the roster with one column filled in, and a zip of the feedback."""

import os
import re
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from course_lib import CourseError
from course_lib._core.words import counted

from ..markup import as_notebook
from .dossier import Dossier
from .gradesheet import Row, as_text, write_spreadsheet
from .homework import Homework
from .roster import Matching, Roster, plain

# Canvas writes "hw1 (1234)", and Moodle "Assignment: hw1 (Real)".
_DRESS = re.compile(r"^Assignment: |\s*\((\d+|Real)\)\s*$", re.IGNORECASE)
_COMPUTED = re.compile(
    r"\((Percentage|Letter|Feedback)\)\s*$|\btotal\b.*\(Real\)|(Current|Final) (Score|Points|Grade)", re.I
)


def find_column(roster: Roster, homework: Homework, asked: str | None) -> int:
    """Where the totals go. In a plain list that may be a new column, one past the last."""
    identities = {
        index
        for kind in ("name", "first", "last", "email", "id", "participant")
        for index in roster.columns(kind)
    }
    grades = {
        index: heading
        for index, heading in enumerate(roster.header)
        if index not in identities
        and not _COMPUTED.search(heading)
        and (not roster.system or _takes_grades(heading, roster))
    }
    names = [asked] if asked else ["Grade"] if roster.system == "Moodle's worksheet" else [homework.title]
    found = [index for index, heading in grades.items() if heading.strip() in names] or [
        index
        for index, heading in grades.items()
        if {plain(heading), plain(_DRESS.sub("", heading))} & {*map(plain, names)}
    ]
    if len(found) == 1:
        return found[0]
    if (
        not found
        and not roster.system
        and not any(plain(names[0]) == plain(roster.header[i]) for i in identities)
    ):
        return max(map(len, [roster.header, *roster.rows]))
    choices = ", ".join(repr(grades[index]) for index in found or grades) or "it has none"
    fault = f"{len(found)} columns" if found else "no column of grades"
    raise CourseError(f"{roster.path} has {fault} called {names[0]!r}: name one with --column ({choices}).")


def write_upload(
    path: Path,
    roster: Roster,
    column: int,
    matching: Matching,
    rows: Mapping[str, list[Row]],
    homework: Homework,
    title: str,
) -> None:
    """Every other cell stays as it was exported."""
    table = [row + [""] * (column + 1 - len(row)) for row in roster.rows]
    header = roster.header and roster.header + [""] * (column - len(roster.header)) + [title] * (
        column >= len(roster.header)
    )
    uses_commas = roster.separator != "," and any(
        re.fullmatch(r"\d+,\d+", cell) for row in table for cell in row
    )
    unmarked = failed = zeros = 0
    present = {
        name: person
        for name, person in matching.people.items()
        if not all(row.is_absent for row in rows[name])
    }
    absent = [*matching.absent, *(person for name, person in matching.people.items() if name not in present)]
    for name, person in present.items():
        is_unmarked = any(row.awaiting_marks for row in rows[name])
        has_failed = any(row.has_failed for row in rows[name])
        total = as_text(sum(row.total for row in rows[name])).replace(".", "," if uses_commas else ".")
        table[person.row][column] = "" if is_unmarked or has_failed else total
        unmarked, failed = unmarked + is_unmarked, failed + has_failed
    for person in absent:
        # An unmatched submission may be theirs, and what the cell holds may be an excuse or an earlier grade.
        if not matching.doubts and table[person.row][column].strip() in ("", "-"):
            table[person.row][column], zeros = "0", zeros + 1
    texts = (
        [index for kind in ("name", "first", "last") for index in roster.columns(kind)]
        if header
        else range(column)
    )
    for person in roster.people:
        for index in texts:
            text = table[person.row][index]
            table[person.row][index] = as_text(text) if plain(text) else text
    write_spreadsheet(
        path, [*[header] * bool(header), *table], separator=roster.separator, mark="\ufeff" * roster.has_mark
    )
    print(f"Wrote {path}, with the totals under {header[column] if header else 'the last column'!r}.")
    for count, what in (
        (unmarked, "left empty, with a written answer still unmarked"),
        (failed, "left empty, since grading failed"),
        (zeros, "given 0, having handed in nothing"),
        (len(absent) - zeros, "left unchanged, with no submission that is surely theirs"),
    ):
        if count:
            print(f"  {counted(count, 'student')} {what}.")
    most = sum(exercise.points for sheet in homework.sheets for exercise in sheet.exercises)
    if (possible := _points_possible(roster, column)) not in (None, most):
        print(
            f"  That column is out of {possible:g}, but this homework is out of {most:g}: "
            "make them agree before you import."
        )


def write_feedback_zip(
    homework: Homework, dossiers: Iterable[Dossier], rows: Mapping[str, list[Row]], shown: Path
) -> None:
    """Each page under the name that its student's system expects, or else under the student's."""
    draft = homework.root / ".feedback.zip.draft"
    with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for dossier in dossiers:
            page = (homework.root / rows[dossier.id][0].feedback).read_text(encoding="utf-8")
            is_notebook = dossier.reply.endswith(".ipynb")
            archive.writestr(
                dossier.reply or f"{dossier.id}.html", as_notebook(page) if is_notebook else page
            )
    os.replace(draft, homework.root / "feedback.zip")
    print(f"Wrote {shown}, with {counted(len(rows), 'page')} of feedback.")


def _takes_grades(heading: str, roster: Roster) -> bool:
    return (
        plain(heading) == "grade" if roster.system == "Moodle's worksheet" else bool(_DRESS.search(heading))
    )


def _points_possible(roster: Roster, column: int) -> float | None:
    cells = [row[column] for row in roster.rows if plain(row[0]) == "pointspossible"]
    cells += [
        row[i]
        for i, heading in enumerate(roster.header)
        if plain(heading) == "maximumgrade"
        for row in roster.rows
    ]
    number = re.fullmatch(r"\d+([.,]\d+)?", cells[0].strip()) if cells else None
    return float(number[0].replace(",", ".")) if number else None
