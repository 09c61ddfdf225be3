"""The one page that goes back to a student. Whatever the student or the marker wrote stays text."""

import html
import re
from collections.abc import Mapping, Sequence
from functools import cache

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..markup import inline, page, picture, table, to_html, with_code
from ..notebooks.exercises import Exercise, is_answer, is_graded, is_written, name_of
from .attempts import Result, Work
from .gradebook import Mark
from .gradesheet import Row
from .handout import without_links
from .homework import Sheet


def feedback_page(title: str, sheets: Sequence[tuple[Sheet, Row, Result, Mapping[str, Mark]]]) -> str:
    rows = [row for _, row, _, _ in sheets]
    most = sum(row.max_score + row.written_max for row in rows)
    so_far = " so far. Some answers are not marked yet" * any(row.awaiting_marks for row in rows)
    total = f"{sum(row.total for row in rows):g} of {most:g} points"
    body = f"<h1>{html.escape(title)}</h1><p><strong>{total}</strong>{so_far}.</p>"
    return page(title, body + "".join(_sheet(*each) for each in sheets))


def _sheet(sheet: Sheet, row: Row, result: Result, marks: Mapping[str, Mark]) -> str:
    flags = {
        "late": row.is_late,
        "this sheet could not be graded yet, so its points are not final": row.has_failed,
    }
    remarks = "".join(f"<li>{html.escape(note)}</li>" for note in [*result.notes, *filter(flags.get, flags)])
    summary = [
        [f'<a href="#{sheet.name}-{each.number}">{inline(each.heading)}</a>', _points(each, marks)]
        for each in sheet.exercises
    ]
    parts = [
        f"<h2>{inline(sheet.title)}</h2>",
        f"<ul>{remarks}</ul>" * bool(remarks),
        table(["exercise", "points"], summary),
    ]
    for exercise in sheet.exercises if result.tests or result.awaited or result.work else []:
        parts.append(
            f'<h3 id="{sheet.name}-{exercise.number}">{inline(exercise.heading)}: {_points(exercise, marks)}</h3>'
        )
        for cell in exercise.cells:
            mark = marks.get(name_of(cell), Mark(0.0))
            if name_of(cell) in result.tests:
                points, diagnosis = result.tests[name_of(cell)]
                changed = (
                    f" The marker made this {mark.score:g} points." * (mark.score != points)
                    if mark.score is not None
                    else ""
                )
                parts.append(
                    f'<p class="{"good" if diagnosis.startswith("✓") else "bad"}">{with_code(diagnosis)}{changed}</p>'
                )
            elif is_written(cell) and name_of(cell) not in result.awaited and not mark.by_hand:
                parts.append('<p class="bad">○ No answer was found.</p>')
            if mark.comment:
                parts.append(
                    f"<blockquote><p><strong>The marker writes:</strong></p>{to_html(mark.comment)}</blockquote>"
                )
        parts.append(_task(sheet, exercise.number))
        if work := "".join(_work(each) for each in result.work if each.exercise == exercise.number):
            parts.append(f"<details open><summary>Your answer</summary>{work}</details>")
    return "".join(parts)


def _points(exercise: Exercise, marks: Mapping[str, Mark]) -> str:
    scores = [marks.get(name_of(cell), Mark(0.0)).score for cell in exercise.cells if is_graded(cell)]
    earned = f"{sum(filter(None, scores)):g} of {exercise.points:g}"
    if None in scores:
        earned = (
            "not marked yet" if scores.count(None) == len(scores) else f"{earned}, and a part not marked yet"
        )
    return f'<span class="points">{earned}</span>'


@cache
def _task(sheet: Sheet, number: int) -> str:
    """From the handout, which has no mark scheme. A link there would lead nowhere from this page."""
    given = [sheet.given[place] for place in sheet.exercises[number - 1].places]
    texts = [cell for cell in given if cell and cell.cell_type == "markdown" and not is_answer(cell)]
    shown = "".join(
        to_html(without_links(re.sub(r"\A\s*#.*", "", cell.source)), cell.get("attachments"), trusted=True)
        for cell in texts
    )
    return f"<details><summary>The task</summary>{shown}</details>" * bool(shown)


def _work(work: Work) -> str:
    label = f"<p>From '{html.escape(work.file)}':</p>" * bool(work.file)
    shown = (
        highlight(work.source, PythonLexer(), HtmlFormatter())
        if work.kind == "code"
        else to_html(work.source, work.pictures)
    )
    pictures = [picture(kinds, name) for name, kinds in work.pictures.items()]
    return label + shown + "".join(each for each in pictures if each not in shown)
