"""A chapter in real JupyterLab and Chromium."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect, sync_playwright
from support import ROOT

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
FLAGS = [
    "--disable-gpu",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE_MS = 120_000
PIXELS = """async image => {
  await image.decode();
  const canvas = Object.assign(document.createElement('canvas'), {width: image.width, height: image.height});
  canvas.getContext('2d').drawImage(image, 0, 0);
  return canvas.toDataURL();
}"""
KERNEL_IS_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"


@pytest.fixture
def address(tmp_path):
    """Where a private JupyterLab serves a copy of chapter 06."""
    if not CHROMIUM:
        reason = "Chromium is not on PATH: install it, or give its path in CHROMIUM"
        (pytest.fail if os.environ.get("DESCENT_REQUIRE_BROWSER") else pytest.skip)(reason)
    shutil.copy(ROOT / "notebooks" / "06_momentum.ipynb", tmp_path)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token, log = secrets.token_hex(16), tmp_path / "lab.log"
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    env = {**os.environ, **{name: str(tmp_path / f".{name}") for name in homes}, "JUPYTER_TOKEN": token}
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--expose-app-in-browser"]
    offline = ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    offline.append("--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate")
    with log.open("wb") as file:
        command = [sys.executable, "-m", "jupyterlab", *flags, *offline]
        server = subprocess.Popen(command, cwd=tmp_path, env=env, stdout=file, stderr=file)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while b"is running at" not in log.read_bytes():
            assert server.poll() is None and time.monotonic() < deadline, log.read_bytes()
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/lab/tree/06_momentum.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(60)


def open_chapter(page, address):
    page.goto(address)
    page.wait_for_function(KERNEL_IS_IDLE)


def test_a_student_runs_drags_clicks_saves_and_reopens(address, tmp_path):
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = browser.new_page(viewport={"width": 1280, "height": 1100})
        page.set_default_timeout(PATIENCE_MS)
        open_chapter(page, address)
        still = page.locator(".jp-RenderedImage img").first
        expect(still).to_be_visible()

        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
        page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0, 'start')")
        explorer = page.locator(".descent-explorer").first
        picture, line = explorer.locator("img"), explorer.locator(".descent-line")
        expect(line).to_contain_text("0.592")
        expect(still).to_be_hidden()
        first = picture.evaluate(PIXELS)

        handle = explorer.locator(".noUi-handle").first
        handle.hover()
        box = handle.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + 400, box["y"], steps=25)
        page.mouse.up()
        # The last position wins: momentum 0.99 has rate 0.995.
        expect(line).to_contain_text("0.995")
        assert picture.evaluate(PIXELS) != first
        dragged = picture.get_attribute("src")

        picture.click(position={"x": 330, "y": 90})
        expect(picture).not_to_have_attribute("src", dragged)
        explorer.get_by_role("button", name="Reset").click()
        expect(line).to_contain_text("0.592")
        assert picture.evaluate(PIXELS) == first

        page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        assert "widget-view" in (tmp_path / "06_momentum.ipynb").read_text(encoding="utf-8")
        page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
        open_chapter(page, address)
        complaint = page.get_by_text("model not found").first
        expect(complaint).to_be_attached()
        expect(complaint).to_be_hidden(timeout=10_000)
        expect(still).to_be_visible()
        browser.close()
