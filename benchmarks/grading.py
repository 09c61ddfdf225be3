"""The time and memory to grade a pile of complete, distinct submissions of one sheet."""

import argparse
import contextlib
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

DESCENT = [sys.executable, "-m", "course_tools"]


def measure(command: list[str], folder: Path) -> str:
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, psutil.Process(process.pid).memory_info().rss)
            time.sleep(0.2)
    return (
        f"{time.perf_counter() - start:.0f} s; the command, without its kernels, peaks at {peak / 1e6:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=100)
    parser.add_argument("--sheet", default="06", help="as for descent assign")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        subprocess.run(
            [*DESCENT, "assign", options.sheet, "--out", "hw"], cwd=folder, check=True, capture_output=True
        )
        answered = json.loads(next(folder.glob("hw/source/hw/*.ipynb")).read_bytes())
        for number in range(options.students):
            own = {"cell_type": "code", "source": f"me = {number}", "metadata": {}}
            path = folder / "pile" / f"student{number}" / "sheet.ipynb"
            path.parent.mkdir(parents=True)
            path.write_text(json.dumps(answered | {"cells": [*answered["cells"], own]}), encoding="utf-8")
        for label in ("first run", "second run, nothing changed"):
            print(f"{label}: {measure([*DESCENT, 'grade', 'hw', 'pile'], folder)}")
        with (folder / "grades.csv").open(encoding="utf-8", newline="") as file:
            full = sum(row["score"] == row["max_score"] for row in csv.DictReader(file))
        print(f"{full} of {options.students} students have full marks")


if __name__ == "__main__":
    main()
