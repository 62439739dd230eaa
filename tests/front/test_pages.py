"""The pages that `--format html` writes."""

import subprocess
from pathlib import Path

from conftest import GELID
from playwright.sync_api import Page, expect

GRAMMAR = """
start S.
word dogs := NP[agr: [num: pl]].
word "<b>" := NP[agr: [num: pl]].
word bark := VP[agr: [num: pl]].
word barks := VP[agr: [num: sg]].
rule Clause := S[subject: @A, verb: @A] --> NP[agr: @A] + VP[agr: @A].
"""


def show(page: Page, folder: Path, command: str, sentence: str) -> None:
    (folder / "g.gel").write_text(GRAMMAR)
    (folder / "page.html").write_bytes(
        subprocess.check_output([GELID, command, folder / "g.gel", sentence, "-f", "html"])
    )
    requests: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((folder / "page.html").as_uri())
    assert len(requests) == 1


def test_a_matrix_opens_lights_twins_folds_and_is_searched(page: Page, tmp_path: Path) -> None:
    show(page, tmp_path, "parse", "dogs bark")
    panel = page.locator(".panel:visible")
    page.locator("svg a", has_text="VP").click()
    expect(panel).not_to_contain_text("subject")
    page.locator("svg a", has_text="S").first.click()
    panel.locator(".tag").first.hover()
    expect(panel.locator(".tag.lit")).to_have_count(2)
    panel.locator(".fold").first.click()
    expect(panel.get_by_text("num")).to_be_hidden()
    panel.get_by_role("searchbox").fill("NUM")
    expect(panel.locator(".found:visible")).to_have_text(["num"])


def test_a_word_is_never_markup(page: Page, tmp_path: Path) -> None:
    show(page, tmp_path, "parse", "<b> bark")
    expect(page.locator("h1")).to_contain_text("<b> bark")
    expect(page.locator("b")).to_have_count(0)


def test_why_marks_the_two_values(page: Page, tmp_path: Path) -> None:
    show(page, tmp_path, "why", "dogs barks")
    expect(page.locator(".matrix .marked")).to_have_text(["pl", "sg"])
