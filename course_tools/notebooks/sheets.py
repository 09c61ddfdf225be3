"""Turn a solution into the sheet that a student gets."""

import copy
import re

from nbformat import NotebookNode
from nbgrader.nbgraderformat import MetadataValidator, ValidationError
from nbgrader.preprocessors import ClearHiddenTests, ClearOutput, ClearSolutions, LockCells

from course_lib import CourseError

#: The version of what a sheet stores under `metadata.descent`.
FORMAT = 1

_MARKERS = ("BEGIN SOLUTION", "END SOLUTION", "BEGIN HIDDEN TESTS", "END HIDDEN TESTS")
# Wider than the true markers, to catch a misspelt one that would otherwise let its answer through.
_LIKE_A_MARKER = re.compile(
    r"^\s*#+\s*(begin|end|start)[\s_-]*(sol\w*|hid\w*([\s_-]*\w*)?)\s*#*\s*$", re.IGNORECASE
)


def make_sheet(solution: NotebookNode, name: str) -> NotebookNode:
    """A copy with no answers, no hidden tests and no outputs."""
    check_solution(solution, name)
    sheet = copy.deepcopy(solution)
    for step in (ClearSolutions(), ClearHiddenTests(), LockCells(), ClearOutput()):
        sheet, _ = step.preprocess(sheet, {})
    sheet.metadata.pop("celltoolbar", None)
    sheet.metadata["descent"] = {"format": FORMAT, "sheet": name}
    return sheet


def check_solution(solution: NotebookNode, name: str) -> None:
    """Refuse a notebook whose markers or grading metadata would leak an answer or lose marks."""
    for number, cell in enumerate(solution.cells, 1):
        if fault := _marker_fault(cell):
            raise CourseError(f"{name}, cell {number}: {fault}.")
    try:
        MetadataValidator().validate_nb(solution)
    except ValidationError as error:
        raise CourseError(f"{name} has faulty nbgrader metadata: {error.message}.") from None


def _marker_fault(cell: NotebookNode) -> str | None:
    role = cell.metadata.get("nbgrader", {})
    opened = None
    for line in cell.source.splitlines():
        marker = next((marker for marker in _MARKERS if marker in line), None)
        if marker is None:
            if _LIKE_A_MARKER.match(line):
                return f"`{line.strip()}` is not a marker; they are {', '.join(_MARKERS)}"
            continue
        action, region = marker.split(" ", 1)
        if action == "BEGIN" and opened:
            return f"`{marker}` comes before `END {opened}`"
        if action == "END" and opened != region:
            return f"`{marker}` has no `BEGIN {region}` before it"
        if region == "SOLUTION" and not role.get("solution"):
            return "it holds a solution, but is not marked as an answer cell"
        if region == "HIDDEN TESTS" and not role.get("grade"):
            return "it holds hidden tests, but is not marked as a test cell"
        opened = region if action == "BEGIN" else None
    return f"`BEGIN {opened}` has no `END {opened}` after it" if opened else None
