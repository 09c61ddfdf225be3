"""`descent grade`: from a pile of submissions to a grade sheet."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from course_lib import CourseError
from course_lib._core.words import counted

from ..files import digest, write_whole
from ..notebooks.sheets import check_roles
from .dossier import Dossier, enrol, stored_dossiers, take_in
from .feedback import feedback_page
from .gradebook import Marks, open_marks
from .gradesheet import KEY_FAILS, NOT_GRADED, Row, require_replaceable, write_gradesheet
from .homework import Homework, Sheet, safe_id
from .kernel import INTERRUPTED, Limits
from .ledger import bring_up_to_date, check_key, enter_marks, hand_on, read_entry
from .piles import Pile, Student, read_pile
from .piles.listing import files_in
from .report import Report
from .roster import Matching, Person, Roster, match, read_roster
from .upload import find_column, write_feedback_zip, write_upload

_OUR_FOLDERS = ("submitted", "autograded", "feedback", "source", "release", ".descent")


@dataclass(frozen=True, kw_only=True)
class Request:
    homework: Path
    submissions: Path
    out: Path
    limits: Limits
    jobs: int | None = None
    again: bool = False
    layout: str | None = None
    dry_run: bool = False
    roster: Path | None = None
    upload: Path | None = None
    column: str | None = None


def grade(request: Request) -> None:
    homework = Homework.open(request.homework)
    roster, column = _check(request, homework)
    dossiers = stored_dossiers(homework)
    with files_in(request.submissions) as entries:
        ours = {path.resolve() for path in (request.out, request.upload, request.roster) if path}
        entries = [
            entry for entry in entries if request.submissions.resolve().joinpath(*entry.parts) not in ours
        ]
        known = {dossier.known_as for dossier in dossiers.values() if not dossier.dissolved}
        pile = read_pile(entries, request.submissions, homework, request.layout, known)
        students = enrol(pile.students, dossiers)
        dossiers = {name: dossier for name, dossier in dossiers.items() if not dossier.dissolved}
        heirs = _heirs(students, dossiers, match(dossiers.values(), roster).doubts)
        matching = match([dossiers[name] for name in dossiers if name not in heirs], roster)
        _announce(pile, len(dossiers) - len(students) - len(heirs), matching, in_full=request.dry_run)
        if request.dry_run:
            return
        print(f"Grading on {', '.join(homework.sheet_names)}. This runs the students' code.", flush=True)
        with open_marks(homework) as marks:
            notes = _run_everyone(request, homework, dossiers, students, marks)
            for name, their_heirs in heirs.items():
                hand_on(dossiers[name], their_heirs, homework, marks)
            dossiers = {name: dossier for name, dossier in dossiers.items() if not dossier.dissolved}
            rows, report = _write_pages(homework, dossiers, matching, notes, marks)
    absent = [_absent(homework, person, matching) for person in matching.absent]
    table = sorted([*rows.values(), *absent], key=lambda each: each[0].student.casefold())
    write_gradesheet(request.out, (row for each in table for row in each))
    write_whole(homework.root / "report.html", report.page(len(absent)))
    print(f"Wrote {request.out}, and {request.homework / 'report.html'} on what the class got wrong.")
    write_feedback_zip(homework, dossiers.values(), rows, request.homework / "feedback.zip")
    if roster and request.upload:
        write_upload(
            request.upload, roster, column, matching, rows, homework, request.column or homework.title
        )
    if remarked := sum(bool(row.notes) for each in rows.values() for row in each):
        print(f"Rows whose status says more than ok: {remarked}. Read them before you return the grades.")
    if awaiting := sum(row.awaiting_marks for each in rows.values() for row in each):
        print(
            f"Written answers awaiting marks: {awaiting}. {request.homework / 'README.txt'} says how to mark them."
        )


def _check(request: Request, homework: Homework) -> tuple[Roster | None, int]:
    """Everything that can be refused before a file is written."""
    if not (homework.root / "gradebook.db").exists():
        raise CourseError(
            f"{request.homework} has lost gradebook.db, which holds the marks: restore it from a backup."
        )
    pile = request.submissions.resolve()
    outputs = {"--out": request.out} | ({"--upload": request.upload} if request.upload else {})
    if homework.root.is_relative_to(pile) or any(
        pile.is_relative_to(homework.root / name) for name in _OUR_FOLDERS
    ):
        raise CourseError(
            f"Grading would write inside {pile}: keep the submissions in a folder of their own."
        )
    if request.upload and not request.roster:
        raise CourseError("--upload fills in a copy of the roster: give --roster too.")
    if request.column and not request.upload:
        raise CourseError("--column says where --upload writes: give --upload too.")
    paths = [path.resolve() for path in (*outputs.values(), request.roster) if path]
    if len(set(paths)) < len(paths):
        raise CourseError("--out, --upload and --roster must be different files.")
    for flag, path in outputs.items():
        require_replaceable(path, flag, homework.root)
    for sheet in homework.sheets:
        check_roles(sheet.key, f"source/{homework.name}/{sheet.name}.ipynb")
    roster = read_roster(request.roster) if request.roster else None
    return roster, find_column(roster, homework, request.column) if roster and request.upload else 0


def _heirs(
    students: dict[str, Student], dossiers: dict[str, Dossier], unmatched: Collection[str]
) -> dict[str, list[Dossier]]:
    """For each earlier student all of whose files this pile gives to others, those others.

    A file is known by its path. Only for a student whom the roster does not know is it followed through a change of
    name: otherwise a copy that a classmate hands in would make its author vanish.
    """
    absent = [
        dossier
        for name, dossier in dossiers.items()
        if name not in students and (dossier.files or not dossier.key)
    ]
    renamed = {file.size for dossier in absent if dossier.id in unmatched for file in dossier.files}
    owners: dict[object, set[str]] = defaultdict(set)
    for name, student in students.items():
        for item in student.items:
            owners[item.origin, item.file.size].add(name)
            # Format 1 kept no paths, but named a student after a folder or a file.
            for part in item.origin.split("/"):
                owners[safe_id(re.sub(r"( ?\(\d+\))?\.ipynb$", "", part))].add(name)
            with suppress(CourseError):
                owners[digest(item.file.read()) if item.file.size in renamed else None].add(name)
    found = {}
    for dossier in absent:
        takers = [
            owners[file.origin, file.size] or (owners[file.digest] if dossier.id in unmatched else set())
            for file in dossier.files
            if file.origin
        ] or [owners[dossier.id]]
        if all(takers):
            found[dossier.id] = [dossiers[name] for name in sorted(set.union(*takers))]
    return found


def _announce(pile: Pile, earlier: int, matching: Matching, *, in_full: bool) -> None:
    files = len({item.origin for student in pile.students for item in student.items})
    print(f"Layout: {pile.layout}. {counted(len(pile.students), 'student')}, {counted(files, 'file')}.")
    for student in pile.students if in_full else []:
        print(f"  {student.claim.key}: {', '.join(item.name for item in student.items) or 'no files'}")
    for doubt, count in Counter(note for student in pile.students for note in student.notes).items():
        print(f"For {counted(count, 'student')}: {doubt}.")
    if pile.receipts:
        print(
            f"The system's own, and not graded: {', '.join(pile.receipts[:3])}{', …' * (len(pile.receipts) > 3)}."
        )
    if earlier:
        print(f"From earlier piles: {counted(earlier, 'more student')}.")
    for name, doubt in matching.doubts.values():
        print(f"Roster: {name} {doubt}.")
    if matching.absent:
        print(f"Roster: nothing from {counted(len(matching.absent), 'student')}.")


def _run_everyone(
    request: Request,
    homework: Homework,
    dossiers: dict[str, Dossier],
    students: dict[str, Student],
    marks: Marks,
) -> dict[tuple[str, str], list[str]]:
    """Returns what only this run knows, by student and sheet."""
    faults = {sheet.name: _faults(sheet, homework, request) for sheet in homework.sheets}
    for sheet in homework.sheets:
        marks.define(sheet)

    def run(dossier: Dossier) -> Iterator[tuple[Sheet, str]]:
        take_in(dossier, students[dossier.id].items if dossier.id in students else [], homework)
        for sheet in homework.sheets:
            try:
                bring_up_to_date(dossier, sheet, homework, request.limits, again=request.again)
                yield sheet, ""
            except Exception as failure:  # Whatever one sheet does, the batch goes on.
                yield sheet, f"{NOT_GRADED}: {failure if isinstance(failure, CourseError) else repr(failure)}"

    notes = {}
    INTERRUPTED.clear()
    with ThreadPoolExecutor(request.jobs or min(os.cpu_count() or 1, 8)) as pool:
        try:
            running = {pool.submit(list, run(dossier)): dossier for dossier in dossiers.values()}
            for count, done in enumerate(as_completed(running), 1):
                dossier = running[done]
                for sheet, note in done.result():
                    notes[dossier.id, sheet.name] = [*[note] * bool(note), *faults[sheet.name]]
                    if not note.startswith(NOT_GRADED):
                        enter_marks(dossier, sheet, homework, marks)
                    row = Row.of(
                        sheet, read_entry(homework, dossier.id, sheet), marks.read(dossier.id, sheet)
                    )
                    status = replace(row, notes=(*notes[dossier.id, sheet.name], *row.notes)).status
                    progress = f"[{count}/{len(running)}] {dossier.name}, {sheet.name}"
                    print(f"{progress}: {row.score:g}/{row.max_score:g}, {status}", flush=True)
        except BaseException:
            INTERRUPTED.set()
            pool.shutdown(cancel_futures=True)
            INTERRUPTED.clear()
            raise
    return notes


def _faults(sheet: Sheet, homework: Homework, request: Request) -> list[str]:
    """A test that was edited into one that nobody can pass must not cost the class its points unnoticed."""
    faults = check_key(sheet, homework, request.limits)
    for fault in faults.values():
        print(f"The key of {sheet.name} does not earn full marks. {fault}")
    return [f"{KEY_FAILS} '{name}'" for name in faults]


def _write_pages(
    homework: Homework,
    dossiers: dict[str, Dossier],
    matching: Matching,
    notes: dict[tuple[str, str], list[str]],
    marks: Marks,
) -> tuple[dict[str, list[Row]], Report]:
    rows, report = {}, Report(homework)
    names = {
        name: matching.people[name].name if name in matching.people else dossiers[name].name
        for name in dossiers
    }
    namesakes = Counter(names.values())
    for name, dossier in dossiers.items():
        person, folder = matching.people.get(name), homework.folder("feedback", name)
        shown = names[name] if namesakes[names[name]] == 1 or (person and person.id) else dossier.key or name
        doubts = [*dossier.notes, *matching.doubts.get(name, ())[1:]]
        sheets = []
        for sheet in homework.sheets:
            entry, given = read_entry(homework, name, sheet), marks.read(name, sheet)
            row = Row.of(sheet, entry, given)
            row = replace(
                row,
                student=shown,
                id=person.id if person else next(iter(dossier.ids.values()), ""),
                notes=(*notes[name, sheet.name], *row.notes, *doubts),
                feedback=(folder / "index.html").relative_to(homework.root).as_posix(),
                is_late=_is_late(row, homework.due, person.late if person else None),
            )
            sheets.append((sheet, row, entry.result, given))
            (folder / f"{sheet.name}.html").unlink(
                missing_ok=True
            )  # Format 1's page, whose marks would go stale.
        write_whole(folder / "index.html", feedback_page(f"{homework.title}: {shown}", sheets))
        report.add(
            shown,
            sheets,
            dossier.files[0].origin if dossier.system == "gradescope" and dossier.files else name,
        )
        rows[name] = [row for _, row, _, _ in sheets]
    return rows, report


def _is_late(row: Row, due: str, by_the_roster: bool | None) -> bool | None:
    """The system's own word comes first, since only it knows of extensions."""
    for said in (row.is_late, by_the_roster):
        if said is not None and not row.is_absent:
            return said
    if not (due and row.submitted_at):
        return None
    handed, deadline = map(datetime.fromisoformat, (row.submitted_at, due))
    if handed.tzinfo is None:
        return handed > deadline.replace(tzinfo=None)
    return handed > deadline.astimezone()


def _absent(homework: Homework, person: Person, matching: Matching) -> list[Row]:
    perhaps = " or ".join(f"'{name}'" for name in matching.perhaps.get(person, []))
    notes = ("not submitted" + f", unless {perhaps} is theirs" * bool(perhaps),)
    return [
        replace(Row.empty(sheet), student=person.name, id=person.id, notes=notes) for sheet in homework.sheets
    ]
