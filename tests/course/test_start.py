"""start.py installs once, mends an interrupted install, and hands flags on. The installer itself is faked."""

import importlib.util
import shutil
import subprocess

import pytest
from support import ROOT


@pytest.fixture
def start(tmp_path, monkeypatch):
    folder = tmp_path / "my course"
    folder.mkdir()
    for name in ("start.py", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    spec = importlib.util.spec_from_file_location("start", folder / "start.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.steps, module.pip_code = [], 0

    def pretend(command, **_):
        if "venv" in command:
            module.VENV.mkdir(exist_ok=True)
            module.steps.append("venv")
        elif "pip" in command:
            module.steps.append(command[-1])
        return subprocess.CompletedProcess(command, module.pip_code if "pip" in command else 0)

    monkeypatch.setattr(subprocess, "run", pretend)
    monkeypatch.setattr(module, "hand_over", lambda command, _: module.steps.append(command[2]))
    return module


def test_each_install_happens_once(start):
    for arguments in ([], [], ["test"], ["test"], []):
        start.main(arguments)
    assert start.steps == [
        "venv",
        ".",
        "jupyterlab",
        "jupyterlab",
        ".[test]",
        "pytest",
        "pytest",
        "jupyterlab",
    ]


def test_new_requirements_are_installed(start):
    start.main([])
    (start.ROOT / "requirements.txt").write_text("numpy", encoding="utf-8")
    start.main([])
    assert start.steps[3:] == [".", "jupyterlab"]


def test_a_failed_install_is_redone_from_scratch(start):
    start.pip_code = 1
    with pytest.raises(SystemExit, match="install failed"):
        start.main([])
    start.pip_code = 0
    start.main([])
    assert start.steps == ["venv", ".", "venv", ".", "jupyterlab"]


def test_lab_opens_the_first_chapter_on_loopback_unless_told_otherwise(start):
    command = start.command_for(["--port", "9000"])
    assert (
        "--ip=127.0.0.1" in command and "00_start.ipynb" in command[2] and command[-2:] == ["--port", "9000"]
    )
    assert "--ip=127.0.0.1" not in start.command_for(["--ServerApp.ip=::1"])
