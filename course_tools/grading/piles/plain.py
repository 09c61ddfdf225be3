"""No system: a folder or a zip for each student, or files named after them."""

import re
from collections import defaultdict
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
    r"(final|draft|old|new|copy|backup|latest|first|second|version|attempt|try|fixed|updated|untitled|sheet|code"
    r"|homework|hw|assignment|exercises?|notebooks?|solutions?|answers?|submissions?|submitted|work|course|descent"
    r"|proofs?|written|scan|photo|page|image|img|part|main|master|late|downloads?|all|ipynb|checkpoints?|my|of|v"
    r"|(week|section|group|class|lab|batch)([\W_][a-z]\b)?|(?<!\d)\d{1,2}(?!\d)|[\W_])*",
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
    # A scan or a module goes to the owner of a notebook whose name has the same personal words.
    words = {top: _personal_words(name, homework) for top, name in names.items()}
    owners: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for top in (top for top in tops if sheets.get(top, True)):
        owners[tuple(map(str.casefold, words[top]))].add(names[top])
    for top in (top for top in sheets if not sheets[top] and words[top]):
        alike = owners.get(tuple(map(str.casefold, words[top])), set())
        names[top] = min(alike) if len(alike) == 1 else names[top]
    sharers: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for top in (top for top in tops if words[top]):
        sharers[words[top]].add(names[top])
    strays = [top for top in sheets if not sheets[top] and tuple(map(str.casefold, words[top])) not in owners]
    made: Claims = {}
    for top, name in names.items():
        twins = sorted(sharers[words[top]] - {name})
        near = [
            each for each in strays if top not in strays and words[top] and _within(words[top], words[each])
        ]
        note = f"{' and '.join(map(repr, twins + near))} may be this student's too" if twins or near else ""
        if is_impersonal(name, homework) and not re.search(r"^\d+$|group", name, re.IGNORECASE):
            # Files that were saved from several e-mails differ by a copy's number alone.
            name, note = (
                _ENDINGS.sub(r"\2", top) if top in sheets else top,
                "the name does not say whose this is",
            )
        made[top] = [Claim(name=name, key=name, own_name=top if top in sheets else "", note=note)]
    return made


def _personal_words(name: str, homework: Homework) -> tuple[str, ...]:
    """A number right after the name is part of it, as in `student_7`."""
    words = re.findall(r"[^\W_]+", _COPY.sub("", name))
    return tuple(
        word
        for before, word in zip(["", *words], words)
        if not is_impersonal(word, homework) or (word.isdecimal() and not is_impersonal(before, homework))
    )


def _within(some: tuple[str, ...], words: tuple[str, ...]) -> bool:
    return set(map(str.casefold, some)) <= set(map(str.casefold, words))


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
