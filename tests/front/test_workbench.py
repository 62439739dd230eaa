"""`gelid serve` in Chromium, and its guards."""

import http.client
import json
import os
import re
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from conftest import GELID, ROOT
from playwright.sync_api import Page, expect

Serve = Callable[..., str]
AMBIGUOUS = "Kim saw the man in the park with the telescope"


@pytest.fixture
def serve(tmp_path: Path) -> Iterator[Serve]:
    """Starts the workbench in a copy of our grammars, and gives its address."""
    shutil.copytree(ROOT / "grammars", tmp_path, dirs_exist_ok=True)
    servers = []

    def start(*arguments: str) -> str:
        servers.append(subprocess.Popen([GELID, "serve", *arguments], cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        return servers[-1].stdout.readline().strip()

    yield start
    for server in servers:
        server.kill()
        server.communicate()


def parse(page: Page, address: str, sentence: str) -> None:
    page.goto(address)
    page.get_by_label("Sentence").fill(sentence)
    page.keyboard.press("Enter")


def press(page: Page, text: str) -> None:
    page.get_by_text(text, exact=True).first.click()


def test_a_node_opens_by_keyboard_and_the_view_survives_a_reload(page: Page, serve: Serve) -> None:
    parse(page, serve("dutch.gel"), "dat Jan Piet de kinderen ziet helpen zwemmen")
    page.locator("article svg a", has_text="NP").first.focus()
    page.keyboard.press("Enter")
    expect(page.locator("#inspector .matrix")).to_contain_text("agr")
    page.reload()
    expect(page.locator("a.chosen")).to_have_text("NP")
    page.get_by_role("searchbox").fill("num")
    expect(page.locator(".found").first).to_be_visible()
    page.locator("#inspector .note a").first.click()
    expect(page.locator("#inspector .source")).to_contain_text(":=")
    page.keyboard.press("Escape")
    expect(page.locator("#inspector")).to_be_hidden()


def test_discriminants_comparison_pictures_and_the_generator(page: Page, serve: Serve) -> None:
    parse(page, serve("english.gel"), AMBIGUOUS)
    expect(page.locator("#view h2").first).to_have_text("5 readings")
    press(page, "Compare")
    press(page, "Compare with this")
    expect(page.locator(".pair article")).to_have_count(2)
    expect(page.locator(".differs").first).to_be_visible()
    press(page, "All readings")
    page.locator("summary").click()
    left = page.locator(".choices td").nth(3).inner_text()
    press(page, "Yes")
    expect(page.locator("#view h2").first).to_have_text(left)
    for button, start in [("SVG", "<svg"), ("LaTeX", "\\begin{tikzpicture}")]:
        with page.expect_download() as download:
            press(page, button)
        assert start in download.value.path().read_text()
    page.get_by_label("Sentence").fill("Every dog barks.")
    page.get_by_role("button", name="Parse").click()
    expect(page.locator(".formula")).to_have_text("∀x.(dog(x) → bark(x))")
    press(page, "Generate")
    expect(page.locator("#inspector ol")).to_contain_text("every dog barks")


def test_why_and_a_rule_tried_by_hand_and_stepped(page: Page, serve: Serve) -> None:
    parse(page, serve("starter/grammar.gel"), "Her barks")
    expect(page.locator(".finding mark").first).to_have_text("acc")
    page.locator(".finding a").first.click()
    expect(page.locator(".source .here")).to_contain_text("word her")
    press(page, "Chart")
    page.get_by_label("Rule").select_option("Clause")
    for label in ["NP", "VP"]:
        page.locator(".chart").get_by_text(label, exact=True).click()
        expect(page.locator(".picked").last).to_have_text(label)
    press(page, "Try it on 2 edges")
    expect(page.locator("#inspector mark")).to_contain_text(["acc", "nom"])
    press(page, "Step from the words")
    expect(page.locator("#view h2").first).to_have_text("2 edges")
    page.get_by_label("Rule").select_option("Intransitive")
    expect(page.locator("#apply")).to_have_attribute("href", re.compile("step=Intransitive"))
    page.locator(".chart").get_by_text("V", exact=True).click()
    press(page, "Try it on 1 edge")
    expect(page.locator("#inspector .matrix")).to_contain_text("VP")
    press(page, "Apply the rule")
    expect(page.locator("#update li")).to_have_text(["[barks]"])
    press(page, "Undo")
    expect(page.locator("#view h2").first).to_have_text("2 edges")


def test_an_mrs_lights_its_variables_and_a_type_shows_its_hierarchy(page: Page, serve: Serve) -> None:
    parse(page, serve("tdl/config.tdl"), "The geese napped.")
    page.locator(".predication", has_text="_goose_n").hover()
    expect(page.locator(".graph .lit")).to_have_text("_goose_n")
    expect(page.locator(".predication", has_text="_nap_v").locator(".lit")).to_have_count(1)
    page.locator("article .gelid a").first.click()
    page.locator(".type a").first.click()
    expect(page.get_by_label("Hierarchy").locator("a").first).to_be_visible()


def test_a_suite_runs_again_and_a_broken_grammar_leaves_the_last_good_one(
    page: Page, serve: Serve, tmp_path: Path
) -> None:
    page.goto(serve("english.gel", "english.txt") + "#tab=suites")
    expect(page.locator("#tabs")).to_contain_text("✓")
    grammar = tmp_path / "english.gel"
    source = grammar.read_text()
    grammar.write_text(source.replace("word the ", "word teh "))
    expect(page.locator("tr.failed .changed").first).to_contain_text("had")
    grammar.write_text(source + "word broken := N[num=sg].\n")
    expect(page.get_by_role("alert")).to_contain_text("last good version")
    page.get_by_label("Sentence").fill("teh dog barks")
    page.get_by_role("button", name="Parse").click()
    expect(page.locator("article")).to_have_count(1)


def test_words_stay_text_in_any_script_and_a_narrow_window(page: Page, serve: Serve, tmp_path: Path) -> None:
    words = ["<img/src=x>", "狗", "כלב"]
    lexicon = "".join(f'word "{word}" := W[form: "{word}"]. ' for word in words)
    (tmp_path / "odd.gel").write_text(
        f"start S. semantics sem. {lexicon} rule R := S[sem: @F] --> W[form: @F] + W + W."
    )
    page.set_viewport_size({"width": 380, "height": 700})
    address = serve("odd.gel")
    parse(page, address, " ".join(words))
    page.locator("article svg a", has_text="W").first.click()
    expect(page.locator("#inspector")).to_contain_text(words[0])
    expect(page.locator("article .word")).to_have_text(words)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    press(page, "Chart")
    expect(page.locator(".chart i")).to_have_text(words)
    parse(page, address, words[0])
    expect(page.locator(".finding").first).to_contain_text(words[0])
    expect(page.locator("img")).to_have_count(0)


def test_the_guards(serve: Serve, tmp_path: Path) -> None:
    (tmp_path / "private.gel").write_text("% a secret")
    address = urlsplit(serve("english.gel"))

    def request(path: str, body: str | None = None, **headers: str) -> tuple[int, str]:
        connection = http.client.HTTPConnection(address.netloc)
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    assert address.hostname == "127.0.0.1" and request(address.path)[0] == 200
    assert {request(path)[0] for path in ["/", "/app.js", f"/{'0' * 32}/", address.path[:-2] + "/"]} == {403}
    assert request(address.path, Host=f"example.org:{address.port}")[0] == 403
    assert request(address.path + "ask/state", "{}", Origin="http://example.org")[0] == 403
    assert {request(address.path + path)[0] for path in ["private.gel", "../private.gel", "%2e%2e/private.gel"]} == {
        404
    }
    assert "start" in request(address.path + "ask/source", json.dumps({"file": "english.gel"}))[1]
    for file in ["private.gel", str(tmp_path / "private.gel")]:
        assert "no such file" in request(address.path + "ask/source", json.dumps({"file": file}))[1]
    assert request(address.path + "ask/readings", json.dumps({"sentence": "a " * 140_000}))[0] == 413
    assert request(address.path + "ask/readings", "{")[0] == 400


@pytest.mark.skipif("GELID_SHARED" not in os.environ, reason="GELID_SHARED is not set")
def test_the_erg(page: Page, serve: Serve) -> None:
    config = os.environ.get("GELID_SHARED", "") + "/corpora/erg2025/ace/config.tdl"
    sentence = "The manager of the project said that Abrams had hired a programmer who worked in the office before Browne arrived."
    sizes: list[int] = []
    page.on("response", lambda response: sizes.append(int(response.headers["content-length"])))
    parse(page, serve(config), sentence)
    page.locator(".predication", has_text="_hire_v_1").first.hover()
    expect(page.locator(".words .lit")).to_have_text(["hired"])
    assert sum(sizes) < 300_000
    page.locator("article .gelid a").first.click()
    page.get_by_role("searchbox").fill("TENSE")
    expect(page.locator(".found").first).to_be_visible()
    page.locator("summary").click()
    press(page, "No")
    expect(page.locator("#view .bar").first).to_contain_text("without")
    press(page, "Chart")
    page.locator(".chart a[title]").first.click()
    press(page, "Try it on 1 edge")
    expect(page.locator("#inspector .card, #inspector h2").first).to_contain_text(re.compile("appl|members"))
    assert len(subprocess.check_output([GELID, "parse", config, sentence, "-n", "1", "--format", "html"])) < 2_000_000
