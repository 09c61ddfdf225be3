"""Bring the generated notebooks up to date, without replacing anything that a person has typed."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from course_lib import CourseError

from .reading import execute, fingerprint, is_edited, read_notebook, read_text, same_content, write_notebook
from .sheets import check_solution, make_sheet


def build(root: Path, chapters: Sequence[str] = ()) -> Iterator[str | CourseError]:
    """Rebuild what is out of date, or else all of the named chapters. Yields what was done or refused."""
    texts = [
        text for kind in ("notebooks", "solutions") for text in sorted((root / kind / "text").glob("*.md"))
    ]
    if not texts:
        raise CourseError(f"{root} has no notebooks/text folder: run this in a clone of the course.")
    for chapter in chapters:
        if not any(text.name.startswith(chapter) for text in texts):
            raise CourseError(f"No chapter begins with {chapter!r}: name chapters by number, as in 04.")
    for text in texts:
        if not chapters or text.name.startswith(tuple(chapters)):
            try:
                yield from _build_one(root, text, again=bool(chapters))
            except CourseError as refusal:
                yield refusal


def _build_one(root: Path, text: Path, *, again: bool) -> Iterator[str]:
    folder = text.parent.parent
    target, name = folder / f"{text.stem}.ipynb", f"{folder.name}/{text.stem}.ipynb"
    notebook = read_text(text)
    sheet = None
    if folder.name == "solutions":
        check_solution(notebook, name)
        sheet = make_sheet(notebook, text.stem)
    current = read_notebook(target) if target.exists() else None
    if current is not None and is_edited(current) and fingerprint(current) != fingerprint(notebook):
        raise CourseError(
            f"{name} has edits of its own, so it was left alone: move it away, or carry them over with "
            f"`jupytext --to md {name} -o {folder.name}/text/{text.name}`."
        )
    if again or current is None or is_edited(current) or not same_content(current, notebook):
        execute(notebook, name, folder)
        write_notebook(notebook, target)
        yield f"built {name}"
    if sheet is None:
        return
    target, name = root / "exercises" / target.name, f"exercises/{target.name}"
    current = read_notebook(target) if target.exists() else None
    if current is not None and is_edited(current):
        raise CourseError(
            f"{name} has been answered, so it was left alone: move it away to get a fresh sheet."
        )
    if current is None or not same_content(current, sheet):
        write_notebook(sheet, target)
        yield f"built {name}"
