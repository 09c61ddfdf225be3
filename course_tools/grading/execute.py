"""nbgrader's execution step, made to outlast a cell that hangs, floods, eats memory or kills its kernel."""

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

import nbformat
import psutil
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbgrader.preprocessors import Execute

from .homework import Limits

_MOST_RESTARTS = 10
_MOST_OUTPUTS = 200
_MOST_CHARACTERS = 20_000
# Failures that the kernel survives, but that an instructor would want named.
_SIGNS = {
    "MemoryError": "ran out of memory",
    "oracle calls without yielding": "was stopped in an endless loop",
}
_KERNEL_FLAGS = [
    "--log-level=CRITICAL",
    "--HistoryManager.enabled=False",
    # IPython's own exit() would end the kernel after its cell, and so put the blame on the next one.
    "--IPKernelApp.exec_lines=from sys import exit, exit as quit",
]


class GuardedExecute(Execute):
    """When a cell has to be stopped, the sheet runs again in a new kernel, with that cell counted as failed."""

    def __init__(self, limits: Limits) -> None:
        super().__init__(
            timeout=limits.seconds,
            interrupt_on_timeout=False,
            error_on_timeout={},
            shutdown_kernel="immediate",
            raise_on_iopub_timeout=False,
            store_widget_state=False,
            extra_arguments=list(_KERNEL_FLAGS),
        )
        self.limits = limits
        self.notes: list[str] = []
        self._stopped: dict[int, str] = {}
        self._running: int | None = None

    def preprocess(self, nb: NotebookNode, resources: Any = None, km: Any = None) -> tuple[NotebookNode, Any]:
        while True:
            self._running = None
            with _memory_watch(self.limits.megabytes) as exceeded:
                try:
                    super().preprocess(nb, resources)
                    break
                except (CellTimeoutError, DeadKernelError) as error:
                    if self._running is None:
                        raise
                    self._stopped[self._running] = self._cause(error, exceeded.is_set())
        for index, cell in enumerate(nb.cells):
            errors = " ".join(
                f"{out.ename} {out.evalue}" for out in cell.get("outputs", []) if "ename" in out
            )
            cause = self._stopped.get(index) or next(
                (_SIGNS[sign] for sign in _SIGNS if sign in errors), None
            )
            if cause:
                name = cell.metadata.get("nbgrader", {}).get("grade_id")
                self.notes.append(f"cell '{name}' {cause}" if name else f"a scratch cell {cause}")
        if len(self._stopped) >= _MOST_RESTARTS:
            self.notes.append(f"after {_MOST_RESTARTS} stopped cells the rest were not run")
        return nb, resources

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> tuple[NotebookNode, Any]:
        given_up = len(self._stopped) >= _MOST_RESTARTS and index > max(self._stopped)
        if cell.cell_type == "code" and (index in self._stopped or given_up):
            text = f"This cell {self._stopped.get(index, 'was not run')}."
            cell.outputs = [nbformat.v4.new_output("error", ename="Stopped", evalue="", traceback=[text])]
            return cell, resources
        self._running = index
        return super().preprocess_cell(cell, resources, index)

    def output(self, outs: list[NotebookNode], msg: Any, display_id: Any, cell_index: int) -> Any:
        # Whatever nbgrader scores by is always kept: errors, results and the first word on stderr.
        stderr = msg["content"].get("name") == "stderr" and not any(
            out.get("name") == "stderr" for out in outs
        )
        if len(outs) >= _MOST_OUTPUTS and msg["msg_type"] in ("stream", "display_data") and not stderr:
            return None
        if msg["msg_type"] == "stream":
            msg["content"]["text"] = msg["content"]["text"][:_MOST_CHARACTERS]
        return super().output(outs, msg, display_id, cell_index)

    def _cause(self, error: Exception, out_of_memory: bool) -> str:
        if out_of_memory:
            return f"went over the memory limit of {self.limits.megabytes} MB"
        if isinstance(error, CellTimeoutError):
            return f"timed out after {self.limits.seconds} s (an endless loop?)"
        return "crashed the kernel"


@contextlib.contextmanager
def _memory_watch(megabytes: int) -> Iterator[threading.Event]:
    """Kill this worker's kernel if it grows too large. Polling works on every system; resource limits do not."""
    done, exceeded = threading.Event(), threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            with contextlib.suppress(psutil.Error):
                kernel = psutil.Process().children(recursive=True)
                if sum(process.memory_info().rss for process in kernel) > 1e6 * megabytes:
                    exceeded.set()
                    for process in kernel:
                        process.kill()

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield exceeded
    finally:
        done.set()
        thread.join()
