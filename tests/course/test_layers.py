"""Imports point one way, and importing the library loads nothing heavy."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

from support import ROOT

LAYERS = [
    {"_core", "_lazy", "_source"},
    {"sets", "norms", "prox", "mirrors", "barriers"},
    {"methods", "problems", "lower_bounds", "theorems", "_duel", "_worst_case"}
    | {"datasets", "derivatives", "flows", "inequalities"},
    {"pictures"},
    {"explorers", "checks", "_authoring", "_cli"},
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}
DRAWING = {"matplotlib", "ipywidgets", "anywidget", "IPython", "PIL"}


def imports(path):
    """Every absolute name that the file imports, at any depth."""
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    library = ROOT / "course_lib"
    for path in set(library.rglob("*.py")) - {library / "__init__.py"}:
        height = HEIGHT[path.relative_to(library).parts[0].removesuffix(".py")]
        for name in imports(path):
            top, *rest = name.split(".")
            assert top != "course_lib" or HEIGHT[rest[0]] <= height, f"{path} imports {name}"
            assert top not in DRAWING or height >= HEIGHT["pictures"], f"{path} imports {name}"


def test_import_is_light_and_works_from_any_folder(tmp_path):
    heavy = "{'matplotlib', 'PEPit', 'sklearn', 'nbgrader', 'pandas', 'ipywidgets'}"
    program = f"import sys, course_lib as cl; cl.sets, cl.lower_bounds; print({heavy} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, encoding="utf-8").strip()
        == "set()"
    )
