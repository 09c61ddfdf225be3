"""The time to grade a pile of complete, distinct submissions of one sheet."""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SOLUTIONS = Path(__file__).parents[1] / "solutions"
DESCENT = [sys.executable, "-m", "course_tools"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=100)
    parser.add_argument("--sheet", default="06")
    options = parser.parse_args()
    answered = json.loads(next(SOLUTIONS.glob(f"{options.sheet}_*.ipynb")).read_bytes())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        subprocess.run(
            [*DESCENT, "assign", options.sheet, "--out", "hw"], cwd=folder, check=True, capture_output=True
        )
        for number in range(options.students):
            own = {"cell_type": "code", "source": f"me = {number}", "metadata": {}}
            path = folder / "pile" / f"student{number}" / "sheet.ipynb"
            path.parent.mkdir(parents=True)
            path.write_text(json.dumps(answered | {"cells": [*answered["cells"], own]}), encoding="utf-8")
        for label in ("first run", "second run, nothing changed"):
            start = time.perf_counter()
            subprocess.run([*DESCENT, "grade", "hw", "pile"], cwd=folder, check=True, capture_output=True)
            print(f"{label}: {time.perf_counter() - start:.0f} s")
        with (folder / "grades.csv").open(encoding="utf-8", newline="") as file:
            full = sum(row["score"] == row["max_score"] for row in csv.DictReader(file))
        print(f"{full} of {options.students} students have full marks")


if __name__ == "__main__":
    main()
