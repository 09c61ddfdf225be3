"""Answered sheets and gradebooks refer to cells and checks by name, so a name may be added but never lost."""

import json
import re
from pathlib import Path

import pytest
from support import ROOT

import course_lib as cl
from course_tools.notebooks.reading import read_notebook

KEPT = json.loads(Path(__file__).with_name("stable_ids.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("sheet", KEPT)
def test_cells_and_checks_keep_their_names(sheet):
    cells = read_notebook(ROOT / "exercises" / f"{sheet}.ipynb").cells
    assert set(KEPT[sheet]["cells"].split()) <= {cell.metadata.nbgrader.grade_id for cell in cells}
    checks = getattr(cl.checks, re.sub(r"^\d+_", "", sheet))
    assert all(isinstance(getattr(checks, name), cl.checks.Check) for name in KEPT[sheet]["checks"].split())
