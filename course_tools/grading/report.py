"""One page on the whole class: the totals, what went wrong in each exercise, answers that match, and the contest."""

import html
import math
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from course_lib._core.words import counted

from ..markup import inline, page, table, with_code
from ..notebooks.exercises import Exercise, is_answer, is_graded, is_written, name_of
from . import contest
from .attempts import Result
from .gradebook import Mark
from .gradesheet import Row
from .homework import Homework, Sheet
from .likeness import fingerprints

_MOST_DIAGNOSES = 5
_MOST_BARS = 12
# Two diagnoses are one if they differ only in what the student's answer came to.
_PARTICULARS = re.compile(
    r"\[[^\]]*\]|(?<![\w^_])[-+]?(\d+\.?\d*(e[-+]?\d+)?|nan|inf)\b| at `[^`]*`| This was on the hidden.*"
)


@dataclass
class _Tally:
    """One exercise, over those who handed in its sheet."""

    scores: list[float] = field(default_factory=list)
    unmarked: int = 0
    diagnoses: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    alike: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))


class Report:
    def __init__(self, homework: Homework) -> None:
        self._homework = homework
        self._tallies = {
            (sheet, each.number): _Tally() for sheet in homework.sheets for each in sheet.exercises
        }
        self._teams: dict[str, str] = {}
        self._totals: list[float] = []
        self._unmarked = self._empty = 0
        self._entrants: list[tuple[float, str, str]] = []

    def add(
        self, student: str, sheets: Sequence[tuple[Sheet, Row, Result, Mapping[str, Mark]]], team: str
    ) -> None:
        """Those who handed in one piece of work together share a `team`."""
        self._teams[student] = team
        handed = [each for each in sheets if each[2].attempt or each[2].awaited]
        if not handed:
            self._empty += 1
            return
        self._totals.append(sum(row.total for _, row, _, _ in sheets))
        self._unmarked += any(row.awaiting_marks for _, row, _, _ in sheets)
        for sheet, _, result, marks in handed:
            for exercise in sheet.exercises:
                _count(self._tallies[sheet, exercise.number], student, exercise, result, marks)
            if result.worst_case is not None:
                arena = next(cell for cell in sheet.key.cells if contest.measuring_code(cell.source))
                passes = result.tests[name_of(arena)][0] > 0
                self._entrants.append((result.worst_case, student, "yes" if passes else "no"))

    def page(self, absent: int) -> str:
        title = f"{self._homework.title}: what the class got wrong"
        parts = [f"<h1>{html.escape(title)}</h1>", self._spread(absent + self._empty)]
        parts += [self._exercises(sheet) for sheet in self._homework.sheets]
        return page(title, "".join([*parts, self._contest(), self._likenesses()]))

    def _spread(self, absent: int) -> str:
        totals, most = (
            self._totals,
            sum(each.points for sheet in self._homework.sheets for each in sheet.exercises),
        )
        facts = [
            f"{counted(len(totals), 'student')} handed in work"
            + f", and {absent} did not" * bool(absent)
            + "."
        ]
        if not totals:
            return f"<p>{facts[0]}</p>"
        facts.append(
            f"Out of {most:g}, the median is {statistics.median(totals):g}, and the mean {statistics.mean(totals):.1f}."
        )
        facts += [
            f"For {self._unmarked}, a written answer is not marked yet, and counts for nothing here."
        ] * bool(self._unmarked)
        width = max(math.ceil((most + 1) / _MOST_BARS), 1)
        counts = Counter(int(min(max(total, 0), most) // width) for total in totals)
        rows = [
            [
                _span(band * width, min((band + 1) * width - 1, most)),
                _bar(counts[band] / max(counts.values()), str(counts[band])),
            ]
            for band in range(int(most // width), -1, -1)
        ]
        return f"<p>{' '.join(facts)}</p><h2>Totals</h2>{table(['points', 'students'], rows)}"

    def _exercises(self, sheet: Sheet) -> str:
        summary, details = [], []
        for exercise in sheet.exercises:
            tally = self._tallies[sheet, exercise.number]
            full, count = sum(score >= exercise.points for score in tally.scores), len(tally.scores)
            rate = _bar(full / count, f"{100 * full / count:.0f}% ({full} of {count})") if count else ""
            waiting = f'<div class="caption">{tally.unmarked} not marked yet</div>' * bool(tally.unmarked)
            mean = (
                f'<span class="points">{statistics.mean(tally.scores):.1f} of {exercise.points:g}</span>'
                if count
                else ""
            )
            summary.append([inline(exercise.heading), rate + waiting, mean])
            common = sorted(tally.diagnoses.values(), key=len, reverse=True)
            rows = [[str(len(each)), with_code(statistics.mode(each))] for each in common[:_MOST_DIAGNOSES]]
            if rest := sum(map(len, common[_MOST_DIAGNOSES:])):
                rows.append([str(rest), "Something else."])
            details += [
                f"<h3>{inline(exercise.heading)}</h3>{table(['students', 'diagnosis'], rows)}"
            ] * bool(rows)
        note = '<p class="caption">Diagnoses that differ only in their numbers are counted together.</p>'
        head = table(["exercise", "full marks", "mean"], summary)
        return f"<h2>{inline(sheet.title)}</h2>{head}{''.join(details)}{note * bool(details)}"

    def _contest(self) -> str:
        if not any(
            contest.measuring_code(cell.source) for sheet in self._homework.sheets for cell in sheet.key.cells
        ):
            return ""
        # The solver settles four digits, so entries that agree in those share a place.
        entrants = [(float(f"{value:.4g}"), student, passes) for value, student, passes in self._entrants]
        values = sorted(value for value, _, _ in entrants)
        rows = [
            (value, [str(values.index(value) + 1), html.escape(student), passes])
            for value, student, passes in entrants
        ]
        rows += [
            (float(f"{value:.4g}"), ["", f"<em>{name}</em>", ""]) for name, value in contest.rivals().items()
        ]
        ranked = [[place, name, f"{value:.4g}", passes] for value, (place, name, passes) in sorted(rows)]
        return (
            f"<h2>The contest</h2><p>Each method's exact worst case after {contest.HORIZON} gradients, in units of "
            "LR². A method that is missing, takes more gradients, or does not fix its steps in advance has none.</p>"
            + table(["place", "method", "worst case", "passes the exercise"], ranked)
        )

    def _likenesses(self) -> str:
        rows = []
        for (sheet, number), tally in self._tallies.items():
            exercise = sheet.exercises[number - 1]
            published = set(
                fingerprints((cell.cell_type, cell.source) for cell in exercise.cells if is_answer(cell))
            )
            for fingerprint, students in tally.alike.items():
                if fingerprint in published or len({self._teams[each] for each in students}) > 1:
                    what = "the published solution" if fingerprint in published else "each other"
                    rows.append(
                        [inline(f"{sheet.name}, {exercise.heading}"), what, html.escape("; ".join(students))]
                    )
        about = (
            "<p>Long answers that are the same once names, comments and layout are set aside. "
            "These are places to look, and not findings: people who follow one hint can write one program. "
            "Short answers are not compared.</p>"
        )
        listed = table(["exercise", "matches", "students"], rows) if rows else "<p>None.</p>"
        return f"<h2>Places to look</h2>{about}{listed}"


def _count(
    tally: _Tally, student: str, exercise: Exercise, result: Result, marks: Mapping[str, Mark]
) -> None:
    scores = [marks.get(name_of(cell), Mark(0.0)).score for cell in exercise.cells if is_graded(cell)]
    if None in scores:
        tally.unmarked += 1
    else:
        tally.scores.append(sum(filter(None, scores)))
    for cell in exercise.cells:
        is_blank = is_written(cell) and name_of(cell) not in result.awaited
        diagnosis = result.tests.get(name_of(cell), (0, "○ Not attempted." if is_blank else "✓"))[1]
        if not diagnosis.startswith("✓"):
            words = (
                "Not attempted."
                if diagnosis.startswith("○")
                else diagnosis.removeprefix("✗ ").removeprefix("Not yet. ")
            )
            tally.diagnoses[_PARTICULARS.sub("", words)].append(words)
    theirs = [
        (work.kind, work.source) for work in result.work if work.exercise == exercise.number and not work.file
    ]
    for fingerprint in set(fingerprints(theirs)):
        tally.alike[fingerprint].append(student)


def _bar(share: float, label: str) -> str:
    return f'<span class="bar" style="width:{6 * share:.2f}em"></span><span class="points">{label}</span>'


def _span(low: float, high: float) -> str:
    return f"{low:g}" if high <= low else f"{low:g} to {high:g}"
