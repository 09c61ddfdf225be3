"""Read a handed-in file, tell which sheet it is, and rebuild that sheet around the student's answers."""

import copy
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass

import nbformat
from nbformat import NotebookNode

from course_lib import CourseError

_HIDDEN_TESTS = re.compile(r"#+ BEGIN HIDDEN TESTS.*?END HIDDEN TESTS", re.DOTALL)


@dataclass(frozen=True)
class Cell:
    """All that is taken from a student's cell. Outputs and grading metadata are not trusted."""

    kind: str
    source: str
    grade_id: str | None


@dataclass(frozen=True)
class Mended:
    notebook: NotebookNode
    notes: list[str]
    answered: bool


def read_cells(content: bytes) -> list[Cell]:
    try:
        # Given bytes, json detects a byte-order mark, UTF-16 and UTF-32 by itself.
        document = json.loads(content)
    except UnicodeDecodeError:
        return read_cells(content.decode("cp1252", "replace").encode("utf-8"))
    except (ValueError, RecursionError):
        raise CourseError("is cut off or damaged" if content.strip() else "is empty") from None
    try:
        return [_cell(cell) for cell in document["cells"]]
    except (KeyError, TypeError, AttributeError):
        raise CourseError("is not a notebook") from None


def _cell(cell: dict) -> Cell:
    source = re.sub(r"\r\n?", "\n", "".join(cell.get("source") or ""))
    metadata = cell.get("metadata") or {}
    # Some versions of VS Code save the metadata one level down.
    holders = [metadata, metadata.get("metadata") or {}, (metadata.get("custom") or {}).get("metadata") or {}]
    names = [(holder.get("nbgrader") or {}).get("grade_id") for holder in holders]
    grade_id = next((name for name in names if isinstance(name, str)), None)
    return Cell(
        "code" if cell["cell_type"] == "code" else "markdown",
        source.encode("utf-8", "replace").decode(),
        grade_id,
    )


def which_sheet(cells: list[Cell], handouts: Mapping[str, NotebookNode]) -> str | None:
    """The sheet whose fixed text the file shares most, or failing that its cell ids."""
    texts, names = {_squeezed(cell.source) for cell in cells}, {cell.grade_id for cell in cells}

    def likeness(handout: NotebookNode) -> tuple[float, float]:
        fixed = [_squeezed(cell.source) for cell in handout.cells if not _is_answer(cell)]
        ids = [name for cell in handout.cells if (name := _grade_id(cell))]
        return sum(len(t) for t in fixed if t in texts) / max(sum(map(len, fixed)), 1), len(
            names & {*ids}
        ) / len(ids)

    scores = {sheet: likeness(handout) for sheet, handout in handouts.items()}
    likely = [sheet for sheet, (text, ids) in scores.items() if text >= 0.3 or ids >= 0.7]
    return max(likely, key=lambda sheet: sum(scores[sheet]), default=None)


def mend(cells: list[Cell], handout: NotebookNode) -> Mended:
    """The handout, with the student's answers in it and their own cells after whatever they followed."""
    places = _places(cells, handout)
    own: dict[int, list[NotebookNode]] = {}
    copies = {_squeezed(cell.source) for cell in handout.cells} | {""}
    locked = {_grade_id(cell) for cell in handout.cells if not _is_answer(cell)} - {None}
    place_of, after = {index: place for place, index in places.items()}, -1
    for index, cell in enumerate(cells):
        if index in place_of:
            after = place_of[index]
        elif _squeezed(cell.source) not in copies and cell.grade_id not in locked:
            make = nbformat.v4.new_code_cell if cell.kind == "code" else nbformat.v4.new_markdown_cell
            own.setdefault(after, []).append(make(cell.source))

    notebook, notes, answered = copy.deepcopy(handout), [], False
    restored: list[str] = []
    originals, notebook.cells = notebook.cells, own.get(-1, [])
    for place, original in enumerate(originals):
        theirs = cells[places[place]].source if place in places else None
        differs = theirs is None or _squeezed(theirs) != _squeezed(original.source)
        if _is_answer(original) and theirs is None:
            notes.append(f"answer cell '{_grade_id(original)}' is missing")
        elif _is_answer(original) and differs and theirs and theirs.strip():
            original.source, answered = theirs, True
        elif differs and original.metadata.get("nbgrader", {}).get("grade") and not _is_answer(original):
            restored.append(f"'{_grade_id(original)}'")
        elif theirs and differs and not _grade_id(original) and original.cell_type == "code":
            original.source = theirs
        notebook.cells += [original, *own.get(place, [])]
    if restored:
        notes.append(f"edited or deleted test cells were restored: {', '.join(restored)}")
    notebook.nbformat_minor = 5
    for index, each in enumerate(notebook.cells):
        each.id = f"cell-{index}"
    return Mended(notebook, notes, answered)


def _places(cells: list[Cell], handout: NotebookNode) -> dict[int, int]:
    """For each cell of the handout that can be found, its index among the student's cells."""
    places: dict[int, int] = {}
    for place, original in enumerate(handout.cells):
        name, blank = _grade_id(original), _squeezed(original.source)
        found = [index for index, cell in enumerate(cells) if name and cell.grade_id == name]
        if not found and not _is_answer(original):
            found = [
                i
                for i, cell in enumerate(cells)
                if _squeezed(cell.source) == blank and i not in places.values()
            ]
            found = found[:1]
        if found:
            # Copying a cell copies its id. The last one that was worked on is the one that ran last.
            worked = [
                index for index in found if _is_answer(original) and _squeezed(cells[index].source) != blank
            ]
            places[place] = worked[-1] if worked else found[0]
    for place, original in enumerate(handout.cells):
        lost = _is_answer(original) and place not in places
        if lost and (index := _lost_answer(cells, original, places, place)) is not None:
            places[place] = index
    return places


def _lost_answer(cells: list[Cell], original: NotebookNode, places: dict[int, int], place: int) -> int | None:
    """An answer that lost its id: the cell that defines its function, or else the one under its task."""
    free = [i for i, cell in enumerate(cells) if i not in places.values() and cell.kind == original.cell_type]
    start = max((places[before] for before in places if before < place), default=-1)
    end = min((index for index in places.values() if index > start), default=len(cells))
    under_task = [index for index in free if start < index < end and cells[index].source.strip()]
    if original.cell_type == "code" and (function := re.search(r"^def (\w+)", original.source, re.MULTILINE)):
        defines = re.compile(rf"^(def {function[1]}\b|{function[1]} *=)", re.MULTILINE)
        found = [index for index in free if defines.search(cells[index].source)]
        return max([index for index in found if index in under_task] or found, default=None)
    return max(under_task, key=lambda index: len(cells[index].source), default=None)


def _grade_id(cell: NotebookNode) -> str | None:
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def _is_answer(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbgrader", {}).get("solution"))


def _squeezed(source: str) -> str:
    """The words of a cell. Hidden tests do not count: an instructor may hand in the solution as a trial."""
    return " ".join(_HIDDEN_TESTS.sub("", source).split())
