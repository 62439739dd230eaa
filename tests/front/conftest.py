"""Tests of the front ends with real clients. GELID names the binary, and the default is the debug build."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Page, expect, sync_playwright

ROOT = Path(__file__).parents[2]
GELID = str(Path(os.environ.get("GELID", ROOT / "target/debug/gelid")).absolute())
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

# The editors find the server by its name, and no outcome may depend on how busy the machine is.
os.environ["PATH"] = str(Path(GELID).parent) + os.pathsep + os.environ["PATH"]
os.environ["GELID_TIMEOUT"] = "0"
expect.set_options(timeout=60_000)


@pytest.fixture
def page() -> Iterator[Page]:
    """A page of Chromium. An error in a script fails the test."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        opened = browser.new_page(viewport={"width": 1280, "height": 760})
        errors: list[object] = []
        opened.on("pageerror", lambda error: errors.append(error))
        yield opened
        browser.close()
    assert errors == []
