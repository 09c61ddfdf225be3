"""From a mouse event on a chapter's first slider to the next painted picture, in JupyterLab and Chromium."""

import argparse
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import nbformat

HERE = Path(__file__).parent
sys.path.append(str(HERE.parent / "tests"))

from lab import Lab, open_lab  # noqa: E402

BASELINE = """\
import ipywidgets
from explorers import new_figure

ipywidgets.interact(lambda momentum: display(new_figure(momentum)), momentum=(0.0, 0.99, 0.01));
"""
# The handle goes back and forth over ten places, since some sliders have few positions.
TIME_MOVES = """async (handle, moves) => {
  const pause = ms => new Promise(resolve => setTimeout(resolve, ms));
  const output = handle.closest('.jp-OutputArea'), track = handle.closest('.noUi-target').getBoundingClientRect();
  const box = handle.getBoundingClientRect(), start = box.x + box.width / 2;
  const stride = 0.045 * track.width * (start < track.x + track.width / 2 ? 1 : -1);
  const mouse = (type, x) => handle.dispatchEvent(new MouseEvent(
    type, {bubbles: true, view: window, buttons: type == 'mouseup' ? 0 : 1, clientX: x, clientY: box.y}));
  const painted = () => new Promise((resolve, reject) => {
    const afterNextFrame = () => requestAnimationFrame(() => scheduler.postTask(resolve));
    output.addEventListener('load', afterNextFrame, {capture: true, once: true});
    setTimeout(reject, 20000, Error('the picture did not change'));
  });
  const times = [];
  mouse('mousedown', start);
  for (let move = 1; move <= moves; move++) {
    await pause(250 + 17 * Math.random());
    const done = painted(), before = performance.now();
    mouse('mousemove', start + stride * (10 - Math.abs(10 - move % 20)));
    await done;
    times.push(performance.now() - before);
  }
  mouse('mouseup', start);
  return times;
}"""


def median_delay(lab: Lab, name: str, moves: int = 40) -> float:
    lab.open(name)
    lab.run_all()
    handle = lab.page.locator(".noUi-handle").first
    handle.scroll_into_view_if_needed()
    lab.page.wait_for_timeout(4000)
    times = handle.evaluate(TIME_MOVES, moves)
    lab.stop_kernels()
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", default=["04", "06", "09", "15"])
    chapters = [next((HERE.parent / "notebooks").glob(f"{n}_*.ipynb")) for n in parser.parse_args().chapters]
    with tempfile.TemporaryDirectory() as scratch, open_lab(folder := Path(scratch)) as lab:
        for path in (HERE / "explorers.py", *chapters):
            shutil.copy(path, folder)
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(BASELINE)])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        (folder / "interact.ipynb").write_text(nbformat.writes(notebook), encoding="utf-8")
        baseline = median_delay(lab, "interact.ipynb", moves=20)
        print(f"{'interact':<24}{baseline:>5.0f} ms")
        for path in chapters:
            delay = median_delay(lab, path.name)
            print(f"{path.stem:<24}{delay:>5.0f} ms, {baseline / delay:.1f} times faster", flush=True)


if __name__ == "__main__":
    main()
