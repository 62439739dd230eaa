"""The web pages in a real browser: python3 tests/browser.py GELID. It needs Playwright, and Chromium on the PATH."""

import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

GRAMMAR = """
start S.
word dogs := NP[agr: [num: pl]].
word "<b>" := NP[agr: [num: pl]].
word bark := VP[agr: [num: pl]].
word barks := VP[agr: [num: sg]].
rule Clause := S[subject: @A, verb: @A] --> NP[agr: @A] + VP[agr: @A].
"""
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


class Pages(unittest.TestCase):
    gelid = "gelid"

    def open(self, command, sentence):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "g.gel").write_text(GRAMMAR)
        html = subprocess.check_output([self.gelid, command, folder / "g.gel", sentence, "--format", "html"])
        (folder / "page.html").write_bytes(html)
        chromium = self.enterContext(sync_playwright()).chromium
        browser = chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        self.addCleanup(browser.close)
        page = browser.new_page()
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((folder / "page.html").as_uri())
        self.assertEqual(len(requests), 1)
        return page

    def test_a_click_shows_the_matrix_and_a_tag_lights_up_its_twin(self):
        page = self.open("parse", "dogs bark")
        page.locator("svg a", has_text="VP").click()
        expect(page.locator(".panel:visible")).not_to_contain_text("subject", ignore_case=True)
        page.locator("svg a", has_text="S").first.click()
        panel = page.locator(".panel:visible")
        expect(panel).to_contain_text("subject", ignore_case=True)
        first, twin = panel.locator('[data-tag="1"]').all()
        dark = twin.evaluate("tag => getComputedStyle(tag).backgroundColor")
        first.hover()
        expect(twin).not_to_have_css("background-color", dark)

    def test_a_word_is_never_markup(self):
        page = self.open("parse", "<b> bark")
        expect(page.locator("h1, h2").first).to_contain_text("<b> bark")
        expect(page.locator("b")).to_have_count(0)

    def test_why_marks_the_two_values(self):
        page = self.open("why", "dogs barks")
        expect(page.locator(".matrix .marked")).to_have_text(["pl", "sg"])


if __name__ == "__main__":
    Pages.gelid = str(Path(sys.argv.pop(1)).resolve())
    unittest.main()
