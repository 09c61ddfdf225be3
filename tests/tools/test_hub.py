"""The recipe of docs/jupyterhub.md, on a real JupyterHub with two accounts."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec

import nbformat
import pytest
from lab import CHROMIUM, KERNEL_IS_IDLE, NO_CHROMIUM, PATIENCE_MS, free_port, new_page, open_browser, serving
from playwright.sync_api import expect
from support import ROOT, needs
from tools.handing_in import SHEET, cell

from course_tools.notebooks.reading import read_notebook

RECIPE = (ROOT / "docs" / "jupyterhub.md").read_text(encoding="utf-8")
SETTINGS = """
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.JupyterHub.authenticator_class = "dummy"
c.Authenticator.allowed_users = {{"ann", "bob"}}
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = "{folder}/{{username}}"
c.Spawner.args = ["--allow-root", "--LabApp.expose_app_in_browser=True"]
c.Spawner.args += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
c.Spawner.http_timeout = 120
"""
ANSWER = """async () => {
  const panel = await jupyterapp.commands.execute('docmanager:open', {path: 'class/exercises/%s.ipynb'});
  await panel.context.ready;
  [...panel.model.cells].find(cell => cell.id == 'best-step').sharedModel.setSource('my answer');
  await panel.context.save();
}"""


@pytest.fixture
def hub(tmp_path):
    needs(CHROMIUM, NO_CHROMIUM)
    tools = find_spec("jupyterhub") and find_spec("nbgitpuller") and shutil.which("configurable-http-proxy")
    needs(tools, "This needs JupyterHub, its proxy and nbgitpuller, which .ci/run installs.")
    ports = [free_port() for _ in range(3)]
    (tmp_path / "jupyterhub_config.py").write_text(
        SETTINGS.format(ports=ports, folder=tmp_path), encoding="utf-8"
    )
    with serving(
        [sys.executable, "-m", "jupyterhub"], tmp_path, dict(os.environ), b"JupyterHub is now running"
    ):
        yield f"http://127.0.0.1:{ports[0]}"


def shell(commands, folder):
    author = {
        f"GIT_{role}_{part}": "test@example.invalid"
        for role in ("AUTHOR", "COMMITTER")
        for part in ("NAME", "EMAIL")
    }
    subprocess.run(["bash", "-ec", commands], cwd=folder, env=os.environ | author, check=True)


def test_a_link_lays_out_the_course_and_a_later_pull_keeps_answers(hub, tmp_path):
    repository = tmp_path / "class"
    shell(re.search(r"```sh\n +(descent init.*?)git remote", RECIPE, re.DOTALL)[1], tmp_path)
    link = (
        re.search(r"https://HUB/\S+", RECIPE)[0]
        .replace("https://HUB", hub)
        .replace("REPOSITORY", repository.as_uri())
    )
    with open_browser() as browser:
        pages = {name: new_page(browser) for name in ("ann", "bob")}
        for name, page in pages.items():
            page.goto(link)
            page.locator("#username_input").fill(name)
            page.locator("#login_submit").click()
            page.wait_for_function(KERNEL_IS_IDLE)
            assert f"/user/{name}/lab" in page.url and "00_start" in page.title()
            page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
            page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0, 'start')")
            figure = page.locator(".descent-explorer").first
            line = figure.locator(".descent-line")
            expect(line).not_to_be_empty(timeout=PATIENCE_MS)
            before = line.text_content()
            figure.get_by_role("slider").first.press("PageUp")
            expect(line).not_to_have_text(before, timeout=PATIENCE_MS)
        pages["ann"].evaluate(ANSWER % SHEET)

        path = repository / "exercises" / f"{SHEET}.ipynb"
        corrected = read_notebook(path)
        cell(corrected, "best-step").source += "\n# corrected"
        cell(corrected, "title").source += " Corrected."
        path.write_text(nbformat.writes(corrected), encoding="utf-8")
        shell("echo new > news.txt; git add .; git commit -qm Correct", repository)
        for page in pages.values():
            page.on("dialog", lambda leaving: leaving.accept())
            page.goto(link)
            page.wait_for_url(re.compile("/lab"))
    ann, bob = (read_notebook(tmp_path / name / "class" / "exercises" / path.name) for name in pages)
    assert cell(ann, "best-step").source == "my answer" and "Corrected" not in cell(ann, "title").source
    assert bob == corrected and all((tmp_path / name / "class" / "news.txt").exists() for name in pages)
    assert not (tmp_path / "ann" / "class" / "solutions").exists()
