"""List the files of each student, in a folder or a zip. Nothing is extracted, and nothing is written."""

import re
import time
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from course_lib import CourseError

MOST_ZIP_BYTES = 2 * 10**9
MOST_ZIP_ENTRIES = 50_000

_MOODLE = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<rest>.*)")
_CANVAS = re.compile(r"(?P<name>.+?)_(?P<late>(?i:late)_)?(?P<id>\d+)_(?P<upload>\d+)_(?P<rest>.+)")
_COPY = re.compile(r"(?: ?\((\d+)\)|-Copy(\d+)|-(\d))$")


@dataclass(frozen=True)
class Handed:
    """One file, or with `read=None` a folder."""

    parts: tuple[str, ...]
    size: int = 0
    modified: float = 0.0
    read: Callable[[], bytes] | None = None
    upload: int = 0
    late: bool = False

    @property
    def name(self) -> str:
        return self.parts[-1]

    @property
    def recency(self) -> tuple[int, int, float, tuple[str, ...]]:
        """Numbers in the name come before the date, which copying a folder resets."""
        copy = _COPY.search(Path(self.name).stem)
        return self.upload, int(copy[copy.lastindex or 0]) if copy else 0, self.modified, self.parts


@dataclass
class Student:
    name: str
    #: The name, with the number that Canvas or Moodle gave if there is one.
    key: str
    files: list[Handed] = field(default_factory=list)


@contextmanager
def students_in(pile: Path, assignment: str) -> Iterator[list[Student]]:
    """The students in order of name. Their files can be read while the context is open."""
    if pile.is_dir():
        yield _group(list(_walk(pile)), pile, assignment)
        return
    if not pile.exists():
        raise CourseError(f"There is no {pile}: give the folder or the zip of submissions.")
    try:
        archive = zipfile.ZipFile(pile)
    except zipfile.BadZipFile:
        raise CourseError(f"{pile} is neither a folder nor a whole zip: download it again.") from None
    with archive:
        yield _group(list(_members(archive, pile)), pile, assignment)


def _walk(folder: Path) -> Iterator[Handed]:
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        if path.is_dir():
            yield Handed(parts)
        elif path.is_file() and not path.is_symlink():
            yield Handed(parts, path.stat().st_size, path.stat().st_mtime, path.read_bytes)


def _members(archive: zipfile.ZipFile, pile: Path) -> Iterator[Handed]:
    entries = archive.infolist()
    if len(entries) > MOST_ZIP_ENTRIES or sum(entry.file_size for entry in entries) > MOST_ZIP_BYTES:
        raise CourseError(
            f"{pile} is over the limit of {MOST_ZIP_BYTES / 1e9:g} GB unpacked or {MOST_ZIP_ENTRIES:,} entries: "
            "if you trust it, unpack it yourself and give the folder."
        )
    for entry in entries:
        name = entry.filename
        if not entry.flag_bits & 0x800:
            # macOS writes UTF-8 names without saying so.
            name = _decode(name.encode("cp437", "replace"), otherwise=name)
        parts = tuple(part for part in re.split(r"[/\\]", name) if part not in ("", "."))
        if ".." in parts or re.match(r"[/\\]|[A-Za-z]:[/\\]", name):
            print(f"Skipped {name!r}: it points outside the zip.")
        elif entry.is_dir():
            yield Handed(parts)
        else:
            yield Handed(
                parts,
                entry.file_size,
                time.mktime((*entry.date_time, 0, 0, -1)),
                partial(archive.read, entry),
            )


def _decode(raw: bytes, *, otherwise: str) -> str:
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return otherwise


def _tidy(part: str) -> str:
    """One spelling for a name, whatever the locale and however the system composes accents."""
    raw = part.encode("utf-8", "surrogateescape")
    return unicodedata.normalize("NFC", _decode(raw, otherwise=raw.decode("latin-1")))


def _group(entries: list[Handed], pile: Path, assignment: str) -> list[Student]:
    entries = [
        replace(entry, parts=tuple(map(_tidy, entry.parts)))
        for entry in entries
        if entry.parts and not any(part.startswith(".") or part == "__MACOSX" for part in entry.parts)
    ]
    while _is_wrapped(entries, pile, assignment):
        entries = [replace(entry, parts=entry.parts[1:]) for entry in entries if len(entry.parts) > 1]
    students: dict[str, Student] = {}
    for entry in entries:
        top, loose = entry.parts[0], len(entry.parts) == 1 and entry.read is not None
        if match := _MOODLE.fullmatch(top) or (_CANVAS.fullmatch(top) if loose else None):
            name, key, found = match["name"], f"{match['name']} {match['id']}", match.groupdict()
            parts = (found["rest"] or top,) if loose else entry.parts
            entry = replace(
                entry, parts=parts, upload=int(found.get("upload", 0)), late=bool(found.get("late"))
            )
        elif not loose:
            name = key = top
        elif top.lower().endswith(".ipynb"):
            name = key = re.sub(r" ?\(\d+\)$", "", top[: -len(".ipynb")])
        else:
            continue
        student = students.setdefault(key, Student(name, key))
        if entry.read is not None:
            student.files.append(entry)
    if not any(student.files for student in students.values()):
        raise CourseError(
            f"{pile} holds no submissions: give each student a subfolder, or use Canvas's or Moodle's zip."
        )
    namesakes = Counter(student.name for student in students.values())
    for student in students.values():
        student.name = student.key if namesakes[student.name] > 1 else student.name
    return sorted(students.values(), key=lambda student: student.name.casefold())


def _is_wrapped(entries: list[Handed], pile: Path, assignment: str) -> bool:
    """Is everything inside one folder that is not a student's, as when a folder is zipped?"""
    tops = {entry.parts[0] for entry in entries}
    inside = [entry for entry in entries if len(entry.parts) > 1 and entry.read is not None]
    if len(tops) != 1 or not inside or _MOODLE.fullmatch(top := tops.pop()):
        return False
    if top.casefold() in (pile.stem.casefold(), "submissions", "submitted"):
        return True
    loose = [
        entry.name for entry in inside if len(entry.parts) == 2 and entry.name.lower().endswith(".ipynb")
    ]
    folders = {entry.parts[1] for entry in inside if len(entry.parts) > 2}
    if loose:
        return all(_MOODLE.fullmatch(name) or _CANVAS.fullmatch(name) for name in loose)
    return bool(folders) and not folders & {assignment, "exercises"}
