"""`descent assign`: from solutions to a homework folder."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.converters import GenerateAssignment

from course_lib import CourseError

from ..files import write_record, write_whole
from ..notebooks.material import CHECKOUT
from ..notebooks.reading import KERNEL, read_notebook
from ..notebooks.sheets import FORMAT, check_solution
from .homework import COURSE_ID, MANIFEST, Homework, safe_id

_GUIDE = """\
Hand out only the notebooks in  release/{name}/

Everything else here is for the instructor: source/ holds the answers, and gradebook.db the marks.

To grade:        descent grade THIS_FOLDER SUBMISSIONS --out grades.csv
To mark proofs:  start `jupyter lab` in this folder, open Nbgrader > Formgrader > Manual Grading, then grade again.
"""


def assign(requests: Sequence[str], out: Path) -> None:
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise CourseError(f"{out} already exists, and may hold marks: choose a new folder.")
    sources: dict[str, NotebookNode] = {}
    for path in dict.fromkeys(_find(request).resolve() for request in requests):
        if safe_id(path.stem) in sources:
            raise CourseError(f"Two sheets are both called {path.stem}: rename one.")
        sources[safe_id(path.stem)] = _prepare(path)
    target = out.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    # Built to one side and then moved, so that a failure leaves nothing half made.
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".descent-") as scratch:
        homework = Homework(Path(scratch) / "course", safe_id(target.name), tuple(sources))
        for sheet, notebook in sources.items():
            write_whole(homework.path("source", ".", sheet), nbformat.writes(notebook))
            homework.convert(GenerateAssignment, ".", sheet)
        write_whole(homework.root / "nbgrader_config.py", f'c.CourseDirectory.course_id = "{COURSE_ID}"\n')
        write_whole(homework.root / "README.txt", _GUIDE.format(name=homework.name))
        write_record(homework.root / MANIFEST, {"assignment": homework.name, "sheets": list(sources)})
        target.mkdir(exist_ok=True)
        for part in homework.root.iterdir():
            part.rename(target / part.name)
    print(f"Hand out the sheets in {out / 'release' / homework.name}: {', '.join(sources)}.")
    print(f"Keep the rest of {out} to yourself: it holds the answers.")


def _find(request: str) -> Path:
    if request.endswith(".ipynb"):
        if not Path(request).is_file():
            raise CourseError(f"There is no notebook {request}.")
        return Path(request)
    for clone in (CHECKOUT, Path.cwd()):
        if solutions := sorted((clone / "solutions").glob("[0-9][0-9]_*.ipynb")):
            for path in solutions:
                if request.zfill(2) in (path.stem, path.stem[:2]):
                    return path
            numbers = ", ".join(path.stem[:2] for path in solutions)
            raise CourseError(
                f"There is no sheet {request!r}: choose from {numbers}, or give an .ipynb file."
            )
    raise CourseError(
        "The solutions are not installed with the package: run this inside a clone of the course."
    )


def _prepare(path: Path) -> NotebookNode:
    notebook = read_notebook(path)
    check_solution(notebook, path.name)
    roles = [cell.metadata.get("nbgrader", {}) for cell in notebook.cells]
    if not any(role.get("grade") or role.get("task") for role in roles):
        raise CourseError(
            f"{path.name} has no graded cell: give it nbgrader metadata, as the course's solutions have."
        )
    if "sheet" in notebook.metadata.get("descent", {}) and not any(
        "BEGIN SOLUTION" in c.source for c in notebook.cells
    ):
        raise CourseError(f"{path.name} is a student's sheet, with no hidden tests: assign its solution.")
    stamp = {"format": FORMAT, "sheet": safe_id(path.stem)}
    notebook.metadata = nbformat.from_dict(
        {"kernelspec": KERNEL, "language_info": {"name": "python"}, "descent": stamp}
    )
    return notebook
