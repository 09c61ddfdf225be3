"""Plant one mistake at a time in the methods and the bounds, and count how many the tests catch.

Every + and - in `course_lib.methods` is flipped, every literal index and start of a count is shifted, and
every theorem's bound is halved and doubled. A mistake is planted in a forked process, which then runs the
tests that reach that code. No file is changed. It needs `fork`, and so Linux or macOS.
"""

import argparse
import ast
import functools
import gc
import multiprocessing
import os
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

import course_lib as cl

ROOT = Path(__file__).parents[1]
TESTS = ["tests/chapters", "tests/core", "tests/mathematics"]
METHODS = sorted(Path(cl.methods.__file__).parent.glob("_[a-z]*.py"))
THEOREMS = {name: it for name, it in vars(cl.theorems).items() if isinstance(it, cl.theorems.Theorem)}


@dataclass(frozen=True)
class Mutant:
    kind: str
    site: str
    text: str
    plant: Callable[[], None]


def changes(node: ast.AST) -> Iterator[tuple[str, Any, str, Any]]:
    """Each mistake at or below this node: its kind, then a node, one of its fields and a new value."""
    if isinstance(node, ast.Raise | ast.JoinedStr | ast.arguments):
        return
    if isinstance(node, ast.BinOp | ast.AugAssign) and isinstance(node.op, ast.Add | ast.Sub):
        yield "sign", node, "op", ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield "sign", node, "op", ast.UAdd()
    elif isinstance(node, ast.Subscript) and isinstance(getattr(node.slice, "value", None), int):
        yield "index", node.slice, "value", ast.literal_eval(node.slice) + 1
    elif isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in ("count", "range"):
        first = node.args[0] if node.args else ast.Constant(0)
        yield "index", node, "args", [ast.BinOp(first, ast.Add(), ast.Constant(1)), *node.args[1:]]
    for child in ast.iter_child_nodes(node):
        yield from changes(child)


def code_named(code: CodeType, name: str) -> CodeType:
    for part in name.split("."):
        code = next(c for c in code.co_consts if isinstance(c, CodeType) and c.co_name == part)
    return code


def method_mutants() -> Iterator[Mutant]:
    live = {site_of(it.__code__): it for it in gc.get_objects() if type(it) is FunctionType}
    for path in METHODS:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        scopes = [("", tree), *((f"{it.name}.", it) for it in tree.body if isinstance(it, ast.ClassDef))]
        for name, function in ((prefix + it.name, it) for prefix, scope in scopes for it in functions(scope)):
            for kind, node, field, new in [each for line in function.body for each in changes(line)]:
                old, before = getattr(node, field), ast.unparse(node)
                setattr(node, field, new)
                code = code_named(compile(ast.fix_missing_locations(tree), str(path), "exec"), name)
                text = f"line {node.lineno}: {before}  ->  {ast.unparse(node)}"
                setattr(node, field, old)
                site = site_of(code)
                yield Mutant(kind, site, text, functools.partial(setattr, live[site], "__code__", code))


def functions(scope: Any) -> list[ast.FunctionDef]:
    return [node for node in scope.body if isinstance(node, ast.FunctionDef)]


def site_of(code: CodeType) -> str:
    return f"{Path(code.co_filename).parent.name}.{Path(code.co_filename).stem}.{code.co_qualname}"


def rebind(theorem: Any, adjust: Callable[[Any], Any]) -> None:
    bound = theorem.bound
    object.__setattr__(theorem, "bound", functools.wraps(bound)(lambda *a, **k: adjust(bound(*a, **k))))


def bound_mutants() -> Iterator[Mutant]:
    for name, theorem in THEOREMS.items():
        for text, adjust in (("halved", lambda value: value / 2), ("doubled", lambda value: value * 2)):
            yield Mutant("bound", f"theorems.{name}", text, functools.partial(rebind, theorem, adjust))


def passes(test: pytest.Item) -> bool:
    return not any(report.failed for report in runtestprotocol(test, log=False))


def survey(tests: list[pytest.Item]) -> dict[str, list[tuple[float, int]]]:
    """For each site, the duration and the position of each test that reaches it."""
    reaching, sites, folder = defaultdict(list), set(), str(METHODS[0].parent)

    def on_call(frame: FrameType, *_: Any) -> None:
        if frame.f_code.co_filename.startswith(folder):
            called.add(frame.f_code)

    def noting(name: str, value: Any) -> Any:
        sites.add(f"theorems.{name}")
        return value

    for name, theorem in THEOREMS.items():
        rebind(theorem, functools.partial(noting, name))
    for position, test in enumerate(tests):
        called: set[CodeType] = set()
        sites.clear()
        start = time.perf_counter()
        sys.settrace(on_call)
        passed = passes(test)
        sys.settrace(None)
        if not passed:
            sys.exit(f"{test.nodeid} fails with no mistake planted.")
        for site in sites | set(map(site_of, called)):
            reaching[site].append((time.perf_counter() - start, position))
    return dict(reaching)


def survives(mutant: Mutant, tests: list[pytest.Item]) -> bool:
    mutant.plant()
    return all(map(passes, tests))


def forked(task: Callable[[], Any], seconds: float | None = None) -> Any:
    """What the task returns in a copy of this process, or None if it dies or hangs."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=lambda: sender.send(task()))
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(seconds) else None
    except EOFError:
        return None
    finally:
        child.kill()
        child.join()


class Plugin:
    def __init__(self, wanted: list[str]) -> None:
        self.wanted = wanted

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed or not (reaching := forked(lambda: survey(session.items))):
            pytest.exit("The tests must pass first.", 1)
        caught = defaultdict(list)
        for mutant in [*method_mutants(), *bound_mutants()]:
            if self.wanted and not any(part in mutant.site for part in self.wanted):
                continue
            quickest = sorted(reaching.get(mutant.site, []))
            tests = [session.items[position] for _, position in quickest]
            patience = 15 + 2 * sum(seconds for seconds, _ in quickest)
            if survived := forked(functools.partial(survives, mutant, tests), patience):
                print(f"survived: {mutant.site}, {mutant.text}", flush=True)
            caught[mutant.kind].append(not survived)
        for kind, results in caught.items():
            print(f"{kind}: {sum(results)} of {len(results)} caught")
        return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sites", nargs="*", help="parts of names, such as heavy_ball or theorems.gd_; all by default"
    )
    os.chdir(ROOT)
    options = ["-qs", "--tb=no", "-o", "addopts=--import-mode=importlib", "-p", "no:cacheprovider"]
    sys.exit(pytest.main([*options, *TESTS], plugins=[Plugin(parser.parse_args().sites)]))


if __name__ == "__main__":
    main()
