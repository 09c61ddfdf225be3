"""Open the folders that hold a class, or a part of one, and are no student's own."""

import re
from collections.abc import Collection
from dataclasses import replace

from ..homework import Homework
from . import plain
from .listing import Handed
from .systems import by_systems, tops_of


def unwrapped(
    entries: list[Handed], title: str, homework: Homework, layout: str | None, known: Collection[str]
) -> list[Handed]:
    """`title` is the pile's own name, and `known` the students whom this homework has met."""
    tops = tops_of(entries)
    claimed = by_systems(tops, layout)[0]
    for top in (top for top in tops if top not in claimed):
        name, is_alone = re.sub(r"(?i)\.zip$", "", top), len(tops) == 1
        is_label = name.casefold() == title.casefold() or plain.is_impersonal(name, homework)
        if not (is_alone or is_label):
            continue
        inside = [
            replace(each, parts=each.parts[1:], within=(*each.within, top))
            for each in tops[top]
            if each.parts[1:]
        ]
        # Teams that each call a file by the same name must not become one student.
        elsewhere = {part for each in entries if each.parts[0] != top for part in each.parts[:2]}
        if not any(each.is_file for each in inside) or elsewhere & {each.parts[0] for each in inside}:
            continue
        if _is_a_download(inside, layout, is_label=is_label):
            is_sure: bool | None = True
        elif name in known and not is_label and layout != "files":
            continue
        else:
            is_sure = _holds_a_class(inside, homework, layout, is_alone=is_alone, is_label=is_label)
        if is_sure is not None:
            doubt = f"what is in '{top}' was taken for different students' (if not, use --layout folders)"
            inside = [each if is_sure else replace(each, doubt=doubt) for each in inside]
            return unwrapped(
                [*inside, *(each for each in entries if each.parts[0] != top)], title, homework, layout, known
            )
    return entries


def _is_a_download(inside: list[Handed], layout: str | None, *, is_label: bool) -> bool:
    """One name of Canvas's form proves little: a student may have given it to a file by chance."""
    claims, systems = by_systems(tops_of(inside), layout)
    students = {each.key for found in claims.values() for each in found}
    return bool(claims) and (is_label or len(students) > 1 or "canvas" not in systems.values())


def _holds_a_class(
    inside: list[Handed], homework: Homework, layout: str | None, *, is_alone: bool, is_label: bool
) -> bool | None:
    """True if it surely does, False if that is only the likelier reading, and None if it is a student's own."""
    inner = tops_of(inside)
    holders = {
        claim.key: (claim, set(sheets))
        for top, (claim,) in plain.claims(inner, homework).items()
        if not plain.is_impersonal(claim.name, homework) and (sheets := plain.sheets_of(inner[top], homework))
    }
    sheets = [sheet for _, found in holders.values() for sheet in found]
    are_several, are_folders = (
        len(sheets) > len(set(sheets)),
        not any(claim.own_name for claim, _ in holders.values()),
    )
    if layout == "files" or (holders and is_alone and is_label and (are_folders or not layout)):
        return True
    if not are_several or (layout == "folders" and not (are_folders and is_alone)):
        return None
    return layout == "folders"
