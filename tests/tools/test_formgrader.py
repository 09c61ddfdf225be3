"""The marker's round, in real Formgrader and Chromium."""

import shutil

from lab import CHROMIUM, NO_CHROMIUM, PATIENCE_MS, open_lab
from playwright.sync_api import expect
from support import needs
from tools.handing_in import CODE, SHEET, after, answered, cell, feedback, grade, hand_in, pasted, photo

from course_tools.grading.homework import Homework


def test_the_marker_sees_everything_and_the_marks_come_back(assigned, tmp_path):
    needs(CHROMIUM, NO_CHROMIUM)
    course = shutil.copytree(assigned, tmp_path / "course")
    notebook = answered(course, *CODE, proof="![scan.png](attachment:scan.png)")
    cell(notebook, "proof").attachments = pasted()
    after(notebook, "proof", "md And so it ends. <img src=x onerror='document.title=1'>")
    hand_in(
        course / "pile",
        {"Zoë/a.ipynb": notebook, "Zoë/page 2.jpg": photo("jpeg"), "Zoë/proof.pdf": photo("pdf")},
    )
    assert grade(course)["Zoë"]["awaiting_marks"] == "1"

    with open_lab(course / "hw 1") as lab:
        page = lab.page
        lab.visit("lab")
        lab.visit(f"formgrader/gradebook/{Homework.open(course / 'hw 1').name}/{SHEET}")
        page.goto(page.get_by_role("link", name="Submission #1").evaluate("link => link.href"))
        expect(page.get_by_text("And so it ends. <img")).to_be_visible(timeout=PATIENCE_MS)
        assert page.locator("#notebook img").evaluate_all(
            "images => images.map(each => each.naturalWidth)"
        ) == [60, 60]
        pdf = page.request.get(page.get_by_role("link", name="proof.pdf").evaluate("link => link.href"))
        assert pdf.body().startswith(b"%PDF") and page.title() == SHEET
        page.wait_for_function("window.formgrader?.grades?.loaded && formgrader.comments.loaded")
        for field, text in (("#proof", "3.5"), ("#proof-comment", "Say why $L > 0$.")):
            with page.expect_response(lambda response: response.request.method == "PUT"):
                page.locator(field).fill(text)
                page.locator(field).blur()
    row = grade(course)["Zoë"]
    assert (row["total"], row["awaiting_marks"], row["comments"]) == ("7.5", "0", "proof: Say why $L > 0$.")
    assert "Say why <math" in feedback(course, row)
