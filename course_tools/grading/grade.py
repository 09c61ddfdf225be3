"""`descent grade`: from a pile of submissions to a grade sheet."""

import contextlib
import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import psutil

from course_lib import CourseError

from .attempts import attempts_of
from .autograde import Job, grade_student
from .gradesheet import Row, require_replaceable, write_gradesheet
from .homework import Homework, Limits, safe_id
from .pile import students_in

_OUR_FOLDERS = ("submitted", "autograded", "feedback", "source", "release")


def grade(folder: Path, pile: Path, out: Path, limits: Limits, *, jobs: int | None, again: bool) -> None:
    homework = Homework.open(folder)
    _require_apart(homework, pile)
    require_replaceable(out)
    handouts = {sheet: homework.handout(sheet) for sheet in homework.sheets}
    with students_in(pile, homework.name) as students:
        work = [
            Job(homework, safe_id(student.key), student.name, attempts_of(student, handouts), limits, again)
            for student in students
        ]
    print(f"Grading {len(work)} students on {', '.join(homework.sheets)}. This runs their code.", flush=True)
    results: dict[str, list[Row]] = {}
    for rows in _in_parallel(work, jobs or min(os.cpu_count() or 1, 8)):
        results[rows[0].student] = rows
        for row in rows:
            progress = f"[{len(results)}/{len(work)}] {row.student}, {row.assignment}"
            print(f"{progress}: {row.score:g}/{row.max_score:g}, {row.status}", flush=True)
    table = [row for job in work for row in results[job.name]]
    write_gradesheet(out, table)
    print(f"Wrote {out}, and feedback pages under {folder / 'feedback'}.")
    if awaiting := sum(row.awaiting_marks for row in table):
        print(f"Written answers awaiting marks: {awaiting}. {folder / 'README.txt'} says how to mark them.")


def _require_apart(homework: Homework, pile: Path) -> None:
    pile = pile.resolve()
    if homework.root.is_relative_to(pile) or any(
        pile.is_relative_to(homework.root / name) for name in _OUR_FOLDERS
    ):
        raise CourseError(
            f"Grading would write inside {pile}: keep the submissions in a folder of their own."
        )


def _in_parallel(work: list[Job], workers: int) -> Iterator[list[Row]]:
    pool = ProcessPoolExecutor(min(workers, len(work)), multiprocessing.get_context("spawn"), _start_worker)
    try:
        for done in as_completed([pool.submit(grade_student, job) for job in work]):
            yield done.result()
    except BaseException as error:
        for worker in multiprocessing.active_children():
            _kill_family(worker.pid)
        if isinstance(error, BrokenProcessPool):
            raise CourseError("A grading process was killed: run the same command again to go on.") from None
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # nbgrader draws this harmless warning from SQLAlchemy for every new submission.
    warnings.filterwarnings("ignore", "Object of type .* not in session")
    # One core for each kernel, and this environment's kernel before any other on the machine.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", JUPYTER_PREFER_ENV_PATH="1")

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            _kill_family(os.getpid())

    # If the command is killed outright, no student's loop may be left running.
    threading.Thread(target=follow_parent, daemon=True).start()


def _kill_family(pid: int | None) -> None:
    with contextlib.suppress(psutil.Error):
        worker = psutil.Process(pid)
        for process in [*worker.children(recursive=True), worker]:
            with contextlib.suppress(psutil.Error):
                process.kill()
