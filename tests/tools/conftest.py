import shutil

import pytest
from tools.handing_in import descent


@pytest.fixture(scope="session")
def assigned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assigned")
    assert (
        descent("assign", "04:1,2,6", "--out", folder / "hw 1", "--due", "2026-02-02 09:00", "--gradescope")
        == 0
    )
    return folder


@pytest.fixture
def course(assigned, tmp_path):
    """A copy to grade in. nbgrader's own commands cannot cope with brackets in a path."""
    return shutil.copytree(assigned, tmp_path / "[fall]")
