"""No system: a folder or a zip for each student, or files named after them."""

import re
from collections.abc import Iterable
from contextlib import suppress

from course_lib import CourseError

from ..answers import read_cells, sheets_in
from ..homework import Homework
from .claim import Claim, Claims, Tops
from .listing import Handed

_ENDINGS = re.compile(r"(\.ipynb)?( ?\(\d+\))?\.[A-Za-z]\w{0,4}$|\.ipynb$", re.IGNORECASE)
_COPY = re.compile(r"( ?\(\d+\)|-Copy\d+|( -)? [Cc]opy( \d+)?|-checkpoint)+$")
# Words that name a version or a part of the work, and never a person.
_IMPERSONAL = re.compile(
    r"(final|draft|old|new|copy|backup|latest|first|second|version|attempt|try|fixed|updated|untitled|sheet"
    r"|homework|hw|assignment|exercises?|notebooks?|solutions?|answers?|submission|work|course|descent|proof"
    r"|ipynb|checkpoints?|my|of|v|\d{1,2}|[\W_])*",
    re.IGNORECASE,
)


def claims(tops: Tops, homework: Homework) -> Claims:
    sheets = {
        top: sheets_of(entries, homework) for top, entries in tops.items() if not _is_folder(top, entries)
    }
    names = {top: _bare(top) if top in sheets else top for top in tops}
    # `ann_04` is Ann's sheet 04, unless it stands beside an `ann_05` that is sheet 04 as well.
    shapes = {
        (re.sub(r"\d+", "", names[top]), found[0])
        for top, found in sheets.items()
        if found and _owner(names[top], found, homework) == names[top]
    }
    for top, found in sheets.items():
        if not found or (re.sub(r"\d+", "", names[top]), found[0]) not in shapes:
            names[top] = _owner(names[top], found, homework)
    owners = sorted({names[top] for top in tops if sheets.get(top, True)}, key=len, reverse=True)
    made: Claims = {}
    for top, name in names.items():
        note = ""
        if top in sheets and not sheets[top]:
            name = next((owner for owner in owners if re.match(rf"{re.escape(owner)}($|[\W_])", name)), name)
        if top in sheets and is_impersonal(name, homework) and not name.isdecimal():
            # Files that were saved from several e-mails differ by a copy's number alone.
            name, note = _ENDINGS.sub(r"\2", top), "the file's name does not say whose it is"
        made[top] = [Claim(name=name, key=name, own_name=top if top in sheets else "", note=note)]
    return made


def sheets_of(entries: Iterable[Handed], homework: Homework) -> list[str]:
    found: list[str] = []
    for entry in (entry for entry in entries if entry.is_file):
        with suppress(CourseError):
            found += sheets_in(read_cells(entry.read()), homework.sheets)
    return found


def is_impersonal(name: str, homework: Homework) -> bool:
    for title in (*homework.sheet_names, homework.name):
        name = re.sub(_loosely(title), "", name, flags=re.IGNORECASE)
    return bool(_IMPERSONAL.fullmatch(name))


def _is_folder(top: str, entries: list[Handed]) -> bool:
    return not top.lower().endswith(".zip") and not any(
        entry.is_file and len(entry.parts) == 1 for entry in entries
    )


def _bare(top: str) -> str:
    return _COPY.sub("", _ENDINGS.sub("", top)) or top


def _owner(name: str, sheets: list[str], homework: Homework) -> str:
    """The name without the sheet's title or number at either end."""
    if is_impersonal(name, homework):
        return name
    numbers = [
        rf"(?:(?:sheet|ex|ch)[ _-]?0?{int(sheet[:2])}|{sheet[:2]})"
        for sheet in sheets
        if sheet[:2].isdecimal()
    ]
    for title in [*map(_loosely, (*homework.sheet_names, homework.name)), *numbers]:
        name = (
            re.sub(rf"^{title}[ _.-]+(?=.)|(?<=.)[ _.-]+{title}$", "", name, flags=re.IGNORECASE).strip(" _-")
            or name
        )
    return name


def _loosely(title: str) -> str:
    return r"[ _-]?".join(map(re.escape, re.split(r"[ _-]", title)))
