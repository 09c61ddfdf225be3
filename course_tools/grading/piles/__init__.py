"""Whose is each file? That is decided for the pile as a whole, by the layout that explains it."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from course_lib import CourseError

from ..homework import Homework
from . import blackboard, brightspace, canvas, gradescope, moodle, plain
from .claim import Claim, Claims, Tops
from .listing import Handed

# Canvas comes last, since its form is the easiest to meet by chance.
_SYSTEMS = {
    "gradescope": gradescope,
    "moodle": moodle,
    "blackboard": blackboard,
    "brightspace": brightspace,
    "canvas": canvas,
}
_WRAPPERS = ("submissions", "submitted")


@dataclass(frozen=True)
class Item:
    """One student's file: its path as they named it, its path in the pile, and what the layout said of it."""

    name: str
    origin: str
    file: Handed
    claim: Claim


@dataclass
class Student:
    claim: Claim
    system: str
    items: list[Item] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Pile:
    layout: str
    students: list[Student]
    #: The files of the system's own, which belong to no student.
    receipts: list[str]


def read_pile(
    entries: list[Handed], pile: Path, homework: Homework, layout: str | None, known: Collection[str]
) -> Pile:
    """`known` are the keys of the students whom this homework has met before."""
    wrappers, doubt = [], ""
    while (unwrapped := _unwrapped(entries, pile, homework, layout, known)) is not None:
        wrappers.append(entries[0].parts[0])
        entries, doubt = unwrapped
    tops = _tops(entries)
    claims, systems = _by_systems(tops, layout)
    if layout in _SYSTEMS and not claims:
        raise CourseError(f"No name in {pile} has the form that {layout.title()} gives: leave out --layout.")
    if layout is None:
        _require_one_reading(claims, systems, tops, homework)
    names = sorted({name.title() for name in systems.values()})
    rest = {top: tops[top] for top in tops if top not in claims}
    students: dict[str, Student] = {}
    receipts = []
    for top, found in (claims | plain.claims(rest, homework)).items():
        receipts += [top] * all(claim.own_name is None for claim in found)
        for claim in found:
            student = students.setdefault(claim.key, Student(claim, systems.get(top, "")))
            student.notes = list(dict.fromkeys(filter(None, [*student.notes, claim.note, doubt])))
            for entry in (entry for entry in tops[top] if entry.is_file and claim.own_name is not None):
                name = "/".join(filter(None, [claim.own_name, *entry.parts[1:]]))
                student.items.append(Item(name or top, "/".join([*wrappers, *entry.parts]), entry, claim))
    if not any(student.items for student in students.values()):
        raise CourseError(
            f"{pile} holds no submissions: give each student a subfolder, or use your system's download."
        )
    names += ["a folder or a file for each student"] * bool(rest)
    described = ", and ".join(names) + (f", inside '{'/'.join(wrappers)}'" if wrappers else "")
    return Pile(described, sorted(students.values(), key=lambda each: each.claim.key.casefold()), receipts)


def _tops(entries: list[Handed]) -> Tops:
    tops = defaultdict(list)
    for entry in entries:
        tops[entry.parts[0]].append(entry)
    return dict(tops)


def _by_systems(tops: Tops, layout: str | None) -> tuple[Claims, dict[str, str]]:
    claims: Claims = {}
    systems: dict[str, str] = {}
    for name, system in _SYSTEMS.items():
        if layout in (None, name):
            found = system.claims({top: tops[top] for top in tops if top not in claims})
            if system is canvas and layout is None and not canvas.is_consistent(found):
                continue
            claims |= found
            systems |= dict.fromkeys(found, name)
    return claims, systems


def _require_one_reading(claims: Claims, systems: dict[str, str], tops: Tops, homework: Homework) -> None:
    """`hw_1_2001_ann` and `hw_1_2002_bob` are two people, or two uploads to Canvas by one who is called hw."""
    found = {top: claims[top][0] for top in claims if systems[top] == "canvas"}
    if len({claim.name for claim in found.values()}) != 1 or any(claim.late for claim in found.values()):
        return
    named = {
        top: claim
        for top, claim in found.items()
        if not plain.is_impersonal(Path(claim.own_name or "").stem, homework)
    }
    sheets = [(named[top].key, sheet) for top in named for sheet in set(plain.sheets_of(tops[top], homework))]
    if len(sheets) > len(set(sheets)):
        raise CourseError(
            f"{' and '.join(map(repr, list(named)[:2]))} may be one student's uploads to Canvas, or two students' "
            "files: say which with --layout canvas or --layout files."
        )


def _unwrapped(
    entries: list[Handed], pile: Path, homework: Homework, layout: str | None, known: Collection[str]
) -> tuple[list[Handed], str] | None:
    """If everything is in one folder that is no student's, what is inside, and any doubt about that."""
    tops = _tops(entries)
    inside = [replace(entry, parts=entry.parts[1:]) for entry in entries if len(entry.parts) > 1]
    if len(tops) != 1 or not any(entry.is_file for entry in inside) or _by_systems(tops, layout)[0]:
        return None
    (top,), inner = tops, _tops(inside)
    name = re.sub(r"(?i)\.zip$", "", top)
    if layout == "files" or name.casefold() in _WRAPPERS or _by_systems(inner, layout)[0]:
        return inside, ""
    holders = {
        claim.key: (claim, sheets)
        for each, (claim,) in plain.claims(inner, homework).items()
        if (sheets := plain.sheets_of(inner[each], homework))
        and not plain.is_impersonal(claim.name, homework)
    }
    if not holders or name in known:
        return None
    if name.casefold() == pile.stem.casefold() or not any(claim.own_name for claim, _ in holders.values()):
        return inside, ""
    sheets = [sheet for _, found in holders.values() for sheet in set(found)]
    if layout == "folders" or len(sheets) == len(set(sheets)):
        return None
    return inside, f"the files in '{top}' were taken for different students' (if not, use --layout folders)"
