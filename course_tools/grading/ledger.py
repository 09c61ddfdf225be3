"""The result of each student on each sheet, kept so that only what has changed is run again."""

import shutil
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ..files import digest, read_record, write_record, write_whole
from .attempts import Result, Work, files_for, grade_sheet
from .dossier import Dossier
from .gradebook import Marks
from .homework import Homework, Sheet
from .kernel import Limits
from .marking_copy import write_marking_copy
from .running import faults_of_the_key


@dataclass
class Entry:
    result: Result = field(default_factory=Result)
    #: Digests of what the result was made from, and of the marker's copy.
    ran: str | None = None
    copy: str = ""
    #: The result's digests when the marks were last entered, and the marks whose answers have changed since.
    answers: dict[str, list[str]] = field(default_factory=dict)
    marked_before_change: dict[str, float | None] = field(default_factory=dict)


def read_entry(homework: Homework, student: str, sheet: Sheet) -> Entry:
    record = read_record(_path(homework, student, sheet))
    if record.pop("format", 1) == 1:
        answers = {name: [each] for name, each in record.get("answers", {}).items()}
        return Entry(answers=answers, marked_before_change=record.get("marked_before_change", {}))
    result = record.pop("result")
    return Entry(Result(**result | {"work": [Work(**work) for work in result["work"]]}), **record)


def check_key(sheet: Sheet, homework: Homework, limits: Limits) -> dict[str, str]:
    """The faults of the instructor's copy, which is run once for each version of it that has none."""
    path = homework.root / ".descent" / f"{sheet.name}.json"
    if read_record(path).get("sound") == sheet.version:
        return {}
    faults = faults_of_the_key(sheet, limits)
    write_record(path, {"sound": None if faults else sheet.version})
    return faults


def bring_up_to_date(
    dossier: Dossier, sheet: Sheet, homework: Homework, limits: Limits, *, again: bool
) -> None:
    entry = read_entry(homework, dossier.id, sheet)
    files = [
        (file.name, file.digest, file.time, file.late, file.pile)
        for part in files_for(dossier, sheet)
        for file in part
    ]
    ran, copy = (
        digest(sheet.version, asdict(limits), files),
        homework.folder("autograded", dossier.id) / f"{sheet.name}.ipynb",
    )
    if not again and entry.ran == ran and entry.copy == (digest(copy.read_bytes()) if copy.exists() else ""):
        return
    result, run = grade_sheet(dossier, sheet, homework, limits)
    entry.result, entry.ran = result, ran
    entry.copy = write_marking_copy(result, run, sheet, dossier, homework) if run else ""
    if not run:
        copy.unlink(missing_ok=True)
    for file in (file for file in dossier.files if file.digest == result.attempt != ""):
        write_whole(
            homework.folder("submitted", dossier.id) / copy.name, dossier.copy_of(file, homework).read_bytes()
        )
    write_record(_path(homework, dossier.id, sheet), asdict(entry))


def enter_marks(dossier: Dossier, sheet: Sheet, homework: Homework, marks: Marks) -> None:
    entry, before = read_entry(homework, dossier.id, sheet), marks.read(dossier.id, sheet)
    marked = [name for name, mark in before.items() if mark.by_hand]
    changed = [
        name for name in marked if not _is_same(entry.answers.get(name), entry.result.digests.get(name))
    ]
    marks.enter(dossier.id, dossier.name, sheet, entry.result, changed)
    # The flag stays until the marker gives another mark, or presses Resolve.
    unseen = [
        name
        for name in marked
        if before[name].unresolved and entry.marked_before_change.get(name, -1) == before[name].score
    ]
    flagged = {name: before[name].score for name in sorted({*changed, *unseen})}
    if (entry.answers, entry.marked_before_change) != (entry.result.digests, flagged):
        entry.answers, entry.marked_before_change = entry.result.digests, flagged
        write_record(_path(homework, dossier.id, sheet), asdict(entry))


def hand_on(giver: Dossier, heirs: list[Dossier], homework: Homework, marks: Marks) -> None:
    """Dissolve a student whom an earlier reading of the pile made up, once every mark of theirs has found its owner."""
    stranded = False
    for sheet in homework.sheets:
        given = read_entry(homework, giver.id, sheet).answers
        for name, mark in marks.read(giver.id, sheet).items():
            if mark.by_hand or mark.comment:
                owners = [
                    heir
                    for heir in heirs
                    if (theirs := read_entry(homework, heir.id, sheet).result.digests.get(name))
                    and theirs[:1] == given.get(name, [])[:1]
                ]
                stranded |= not owners
                for owner in owners:
                    marks.carry(name, sheet, giver.id, owner.id)
    giver.dissolved = not stranded
    giver.notes = [
        f"this work is now counted under {', '.join(heir.name for heir in heirs)}: move these marks by hand"
    ]
    giver.save(homework)
    for step in ("autograded", "feedback") if giver.dissolved else ():
        shutil.rmtree(homework.folder(step, giver.id), ignore_errors=True)


def _is_same(then: list[str] | None, now: list[str] | None) -> bool:
    """Format 1 kept only the first digest, and none for a test."""
    return all(one == other for one, other in zip(then or [], now or []))


def _path(homework: Homework, student: str, sheet: Sheet) -> Path:
    return homework.folder(".descent", student) / f"{sheet.name}.json"
