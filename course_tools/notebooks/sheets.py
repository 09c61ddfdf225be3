"""Turn a solution into the sheet that a student gets."""

import copy
import difflib
import re
from itertools import takewhile
from urllib.parse import unquote

from nbformat import NotebookNode
from nbgrader.nbgraderformat import MetadataValidator, ValidationError
from nbgrader.preprocessors import ClearHiddenTests, ClearMarkScheme, ClearOutput, ClearSolutions, LockCells

from course_lib import CourseError

from .exercises import is_answer, is_graded

#: The version of what a sheet stores under `metadata.descent`.
FORMAT = 1

_REGIONS = ("SOLUTION", "HIDDEN TESTS", "MARK SCHEME")
_MARKERS = [f"{edge} {region}" for region in _REGIONS for edge in ("BEGIN", "END")]
# The words of which a marker, misspelt or from another tool, is made.
_EDGES = ("begin", "beginning", "start", "end", "stop", "finish")
_SECRETS = (
    "solution",
    "sol",
    "soln",
    "hidden",
    "hide",
    "secret",
    "scheme",
    "rubric",
    "autotest",
    "instructor",
    "private",
)
_SUBJECTS = (*_SECRETS, "test", "answer", "mark", "marking", "key", "grading")
_FILLERS = (
    "of",
    "the",
    "here",
    "region",
    "block",
    "section",
    "model",
    "case",
    "code",
    "hashed",
    "below",
    "only",
)
_SIGNS = re.compile(r"#|<!--|==|--|%|//|\*\*|\"\"\"")


def make_sheet(solution: NotebookNode, name: str) -> NotebookNode:
    """A copy with no answers, no hidden tests, no mark scheme and no outputs."""
    check_solution(solution, name)
    sheet = copy.deepcopy(solution)
    schemes = ClearMarkScheme(enforce_metadata=False, check_attachment_leakage=False)
    for step in (ClearSolutions(), ClearHiddenTests(), schemes, LockCells(), ClearOutput()):
        sheet, _ = step.preprocess(sheet, {})
    for number, cell in enumerate(sheet.cells, 1):
        for line in cell.source.splitlines():
            if _is_like_a_marker(line, even_unpaired=True):
                raise CourseError(f"{name}, cell {number}: {_not_a_marker(line)}.")
        # A picture stays in its cell after the text that showed it has gone.
        pasted = cell.pop("attachments", {})
        if shown := {file: pasted[file] for file in pasted if f"attachment:{file}" in unquote(cell.source)}:
            cell.attachments = shown
    sheet.metadata.pop("celltoolbar", None)
    sheet.metadata["descent"] = {"format": FORMAT, "sheet": name}
    return sheet


def check_solution(solution: NotebookNode, name: str) -> None:
    """Refuse a notebook whose markers or grading metadata would leak an answer or lose marks."""
    for number, cell in enumerate(solution.cells, 1):
        if fault := _marker_fault(cell):
            raise CourseError(f"{name}, cell {number}: {fault}.")
    check_roles(solution, name)


def check_roles(solution: NotebookNode, name: str) -> None:
    try:
        MetadataValidator().validate_nb(solution)
    except ValidationError as error:
        raise CourseError(f"{name} has faulty nbgrader metadata: {error.message}.") from None


def _marker_fault(cell: NotebookNode) -> str | None:
    opened = None
    for line in cell.source.splitlines():
        marker = next((marker for marker in _MARKERS if marker in line), None)
        if marker is None:
            if _is_like_a_marker(line):
                return _not_a_marker(line)
            continue
        action, region = marker.split(" ", 1)
        if action == "BEGIN" and opened:
            return f"`{marker}` comes before `END {opened}`"
        if action == "END" and opened != region:
            return f"`{marker}` has no `BEGIN {region}` before it"
        if region == "SOLUTION" and not is_answer(cell):
            return "it holds a solution, but is not marked as an answer cell"
        if region == "HIDDEN TESTS" and not is_graded(cell):
            return "it holds hidden tests, but is not marked as a test cell"
        opened = region if action == "BEGIN" else None
    return f"`BEGIN {opened}` has no `END {opened}` after it" if opened else None


def _not_a_marker(line: str) -> str:
    return (
        f"`{line.strip()}` is not a marker, though it looks like one, so students would see what it was to hide. "
        f"Reword it, or use BEGIN and END with {', '.join(_REGIONS)}"
    )


def _is_like_a_marker(line: str, *, even_unpaired: bool = False) -> bool:
    """Whether the line, or its comment, opens with nothing but a marker's words, in any order or spelling."""
    sign = _SIGNS.search(line)
    text = line[sign.start() :] if sign else line
    glued = re.sub(rf"(?i)\b({'|'.join(_EDGES)})?(hidden|mark)?(?=solution|test|scheme)", r" \1 \2 ", text)
    words = re.findall(r"[^\W\d_]+", glued)
    every = [_kind(word.casefold().removesuffix("s")) for word in words]
    kinds, whole = list(takewhile(bool, every)), all(every)
    if not (sign or (whole and "(" not in line and "=" not in line) or text.isupper()):
        return False
    # Ordinary prose may begin "Start the test with", so more words are allowed only after capitals.
    shouted = bool(re.match(r"[\W_]*[A-Z]{3}", text))
    paired = "edge" in kinds and ("secret" in kinds or "subject" in kinds) and (whole or shouted)
    # Whatever stands between, as in "BEGIN PRIVATE TESTS" or "begin reference solution".
    ends = {every[0], every[-1]} if 1 < len(words) <= 4 else set()
    framed = "edge" in ends and (
        bool(ends & {"secret", "subject"}) or (text.isupper() and "HERE" not in words)
    )
    return paired or framed or (even_unpaired and "secret" in kinds and bool(sign) and (whole or shouted))


def _kind(word: str) -> str | None:
    for kind, words in {"edge": _EDGES, "secret": _SECRETS, "subject": _SUBJECTS, "filler": _FILLERS}.items():
        if word in words or (len(word) > 3 and difflib.get_close_matches(word, words, cutoff=0.8)):
            return kind
    return None
