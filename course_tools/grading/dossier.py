"""What each student has handed in so far. It is kept, so that a later pile adds to it and takes nothing away."""

import html
import re
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path

from course_lib import CourseError

from ..files import digest, read_record, write_record, write_whole
from .answers import arrange, read_cells, sheets_in
from .homework import Homework, safe_id
from .piles import Item, Student
from .piles.claim import Claim
from .piles.listing import Handed

_RECORD = "student.json"
WRONG_SHEET = "is the wrong sheet"


@dataclass(kw_only=True)
class Kept:
    """One file. `digest` names its copy, and is empty if it could not be read."""

    name: str
    origin: str
    size: int
    modified: float
    time: str
    upload: int
    late: bool | None
    digest: str = ""
    fault: str = ""
    #: The sheets of which it is a copy, and those of them in which something is answered.
    sheets: list[str] = field(default_factory=list)
    answered: list[str] = field(default_factory=list)
    #: Digests of the cells that the student wrote, and whether it still holds the hidden tests.
    cells: list[str] = field(default_factory=list)
    is_key: bool = False
    #: It rises with each pile that brings something new, so that grading an old pile again brings nothing back.
    pile: int = 0

    @property
    def when(self) -> float | None:
        return datetime.fromisoformat(self.time).timestamp() if self.time else None


@dataclass(kw_only=True)
class Dossier:
    """`id` is the student's in nbgrader and in folders. The next fields are as in their `Claim`."""

    id: str
    name: str
    key: str = ""
    ids: dict[str, str] = field(default_factory=dict)
    reply: str = ""
    system: str = ""
    notes: list[str] = field(default_factory=list)
    files: list[Kept] = field(default_factory=list)
    #: Whether a better reading of the pile has given all of this work to others.
    dissolved: bool = False

    @property
    def known_as(self) -> str:
        """Format 1 kept no key."""
        return self.key or self.name

    def copy_of(self, file: Kept, homework: Homework) -> Path:
        return homework.root / ".descent" / self.id / "files" / file.digest

    def save(self, homework: Homework) -> None:
        write_record(homework.root / ".descent" / self.id / _RECORD, asdict(self))


def stored_dossiers(homework: Homework) -> dict[str, Dossier]:
    """By id. A student whom format 1 graded has no record yet, and no files until `take_in`."""
    found = {}
    for folder in sorted(path for path in homework.root.glob(".descent/*") if path.is_dir()):
        if record := read_record(folder / _RECORD):
            del record["format"]
            files = [Kept(**file) for file in record.pop("files")]
            found[folder.name] = Dossier(**record, files=files)
        elif homework.folder("submitted", folder.name).is_dir():
            page = homework.folder("feedback", folder.name) / "index.html"
            title = page.exists() and re.search(r"<h1>[^:]*: (.*)</h1>", page.read_text(encoding="utf-8"))
            found[folder.name] = Dossier(
                id=folder.name, name=html.unescape(title[1]) if title else folder.name
            )
    return found


def enrol(students: list[Student], dossiers: dict[str, Dossier]) -> dict[str, Student]:
    """Each student of the pile by their id, with a dossier for each. Nothing is written."""
    by_key = {dossier.key: dossier for dossier in dossiers.values()}
    # A name can change during a term, and a system's number cannot.
    keys = {student.claim.key for student in students}
    by_number = {
        _number(each.ids): each for each in dossiers.values() if _number(each.ids) and each.key not in keys
    }
    taken, enrolled = {name.casefold() for name in dossiers}, {}
    for student in students:
        claim = student.claim
        earlier = next((dossiers[name] for name in (claim.key, safe_id(claim.key)) if name in dossiers), None)
        dossier = by_key.get(claim.key) or by_number.pop(_number(claim.ids), None)
        dossier = dossier or (earlier if earlier and not earlier.key else None)
        if dossier is None:
            # `Ann` and `ann` would share one folder on macOS and Windows.
            name = safe_id(claim.key, marked=safe_id(claim.key).casefold() in taken)
            dossier = dossiers[name] = Dossier(id=name, name=claim.name)
            taken.add(name.casefold())
        dossier.name, dossier.key, dossier.ids, dossier.dissolved = claim.name, claim.key, claim.ids, False
        dossier.system, dossier.notes = student.system, student.notes
        replies = [item.claim.reply for item in student.items]
        dossier.reply = max(
            reversed(replies), key=lambda name: (name.endswith(".ipynb"), bool(name)), default=""
        )
        enrolled[dossier.id] = student
    return enrolled


def _number(ids: dict[str, str]) -> tuple[str, str] | None:
    return next(((kind, ids[kind]) for kind in ("canvas", "participant", "id") if kind in ids), None)


def take_in(dossier: Dossier, items: list[Item], homework: Homework) -> None:
    """Add this pile's files. An earlier one goes only if it came again, mended or not, or is format 1's copy."""
    if not (homework.root / ".descent" / dossier.id / _RECORD).exists():
        for path in sorted(homework.folder("submitted", dossier.id).glob("*.ipynb")):
            item = Item(path.name, "", Handed((path.name,), opener=path.read_bytes), Claim(name="", key=""))
            dossier.files.append(_keep(item, dossier, homework))
    earlier = {_identity(file): file.pile for file in dossier.files}
    pile, number = [_keep(item, dossier, homework) for item in items], max(earlier.values(), default=0) + 1
    renewed = {sheet for file in pile if _identity(file) not in earlier for sheet in file.sheets}
    for file in pile:
        file.pile = number if renewed & {*file.sheets} else earlier.get(_identity(file), number)
    dossier.files = [
        old
        for old in dossier.files
        if not any(
            _identity(new) == _identity(old)
            or (old.fault and new.name == old.name)
            or (not old.origin and new.sheets == old.sheets and {*old.cells} <= {*new.cells})
            for new in pile
        )
    ] + pile
    dossier.save(homework)


def _identity(file: Kept) -> tuple[str, str]:
    return file.digest or file.name, file.time


def _keep(item: Item, dossier: Dossier, homework: Homework) -> Kept:
    handed, claim = item.file, item.claim
    file = Kept(
        name=item.name,
        origin=item.origin,
        size=handed.size,
        modified=handed.modified,
        time=claim.time,
        upload=claim.upload,
        late=claim.late,
    )
    try:
        content = handed.read()
        file.digest = digest(content)
        if not (copy := dossier.copy_of(file, homework)).exists():
            write_whole(copy, content)
        cells = read_cells(content)
    except CourseError as fault:
        if not file.digest or ".ipynb" in file.name.lower():
            file.fault = str(fault)
        return file
    file.sheets, file.is_key = (
        sheets_in(cells, homework.sheets),
        any("BEGIN HIDDEN TESTS" in c.source for c in cells),
    )
    for sheet in (sheet for sheet in homework.sheets if sheet.name in file.sheets):
        theirs = [row.cell for row in arrange(cells, sheet) if row.cell and row.is_theirs]
        file.answered += [sheet.name] * bool(theirs)
        file.cells += [
            digest(cell.source, cell.pictures if cell.kind != "code" else {})[:16] for cell in theirs
        ]
    if not file.sheets:
        file.fault = (
            WRONG_SHEET
            if any(cell.grade_id for cell in cells)
            else "is a notebook, but not one of the sheets"
        )
    return file
