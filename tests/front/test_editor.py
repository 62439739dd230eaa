"""`gelid lsp` with a real client, with raw bytes, and in Neovim and Emacs."""

import asyncio
import json
import subprocess
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Any

import pytest
import pytest_lsp
from conftest import GELID, ROOT
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

WORDS = """% What a noun has.
Noun(@N) := NP[agr: agreement[num: @N]].
type agreement := [num: top, per: top].
word 𝒹e\u0301s := Noun(pl). word dogs := Noun(pl).
word bark := VP[agr: [num: pl]].
"""
MAIN = 'start S.\ninclude "words.gel".\nword cat := Noun(sg).\nrule Clause := S --> NP[agr: @A] + VP[agr: @A].\n'


class Editor:
    def __init__(self, client: pytest_lsp.LanguageClient, folder: Path) -> None:
        self.client, self.folder = client, folder
        self.texts: dict[str, str] = {}

    def id(self, name: str) -> lsp.TextDocumentIdentifier:
        return lsp.TextDocumentIdentifier((self.folder / name).as_uri())

    def open(self, name: str, text: str | None = None) -> None:
        self.texts[name] = (self.folder / name).read_text() if text is None else text
        item = lsp.TextDocumentItem(self.id(name).uri, "gel", 0, self.texts[name])
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    def at(self, name: str, text: str) -> lsp.Position:
        before = self.texts[name][: self.texts[name].index(text)]
        return lsp.Position(before.count("\n"), len(before.rpartition("\n")[2].encode("utf-16-le")) // 2)

    def edit(self, name: str, old: str, new: str) -> None:
        start = self.at(name, old)
        change = lsp.TextDocumentContentChangePartial(
            lsp.Range(start, lsp.Position(start.line, start.character + len(old))), new
        )
        self.texts[name] = self.texts[name].replace(old, new, 1)
        document = lsp.VersionedTextDocumentIdentifier(version=1, uri=self.id(name).uri)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))

    async def diagnostics(self, name: str, until: Callable[[Any], object] = bool) -> Any:
        async with asyncio.timeout(120):
            while (found := self.client.diagnostics.get(self.id(name).uri)) is None or not until(found):
                await asyncio.sleep(0.01)
        return found

    async def ask(self, method: str, name: str, text: str | None = None, **more: Any) -> Any:
        kind = lsp.METHOD_TO_TYPES[f"textDocument/{method}"][2]
        more |= {"position": self.at(name, text)} if text else {}
        return await self.client.protocol.send_request_async(
            f"textDocument/{method}", kind(text_document=self.id(name), **more)
        )


@pytest_lsp.fixture(config=pytest_lsp.ClientServerConfig(server_command=[GELID, "lsp"]))
async def client(lsp_client: pytest_lsp.LanguageClient) -> AsyncIterator[None]:
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities=lsp.ClientCapabilities()))
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def editor(client: pytest_lsp.LanguageClient, tmp_path: Path) -> Editor:
    (tmp_path / "words.gel").write_text(WORDS)
    (tmp_path / "main.gel").write_text(MAIN)
    return Editor(client, tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "mended"),
    [("a.gel", "word a := N[num=sg].", ":"), ("a.fcfg", "S -> N[NUM:sg]", "="), ("a.stuf", "a = cat: s.", ":=")],
)
async def test_a_slip_in_unsaved_text_has_a_fix(editor: Editor, name: str, text: str, mended: str) -> None:
    editor.open(name, text)
    found = await editor.diagnostics(name)
    actions = await editor.ask("codeAction", name, range=found[0].range, context=lsp.CodeActionContext(found))
    assert [edit.new_text.strip() for edit in actions[0].edit.changes[editor.id(name).uri]] == [mended]


async def test_an_edit_shows_in_the_file_that_includes_it(editor: Editor) -> None:
    editor.open("words.gel")
    editor.edit("words.gel", "Noun(@N)", "Noun(@N, @)")
    assert (await editor.diagnostics("main.gel"))[0].code == "wrong-arity"
    found = await editor.diagnostics("words.gel")
    assert found[0].range.start == editor.at("words.gel", "Noun(pl)")
    editor.edit("words.gel", ", @)", ")")
    await editor.diagnostics("main.gel", lambda found: not found)


async def test_navigation_works_in_a_broken_grammar(editor: Editor) -> None:
    editor.open("main.gel", MAIN + "word broken := [a b.")
    [definition] = await editor.ask("definition", "main.gel", "Noun")
    assert (definition.uri, definition.range.start) == (editor.id("words.gel").uri, lsp.Position(1, 0))
    assert len(await editor.ask("references", "main.gel", "Noun", context=lsp.ReferenceContext(True))) == 4
    assert "What a noun has." in (await editor.ask("hover", "main.gel", "Noun")).contents.value
    assert [symbol.name for symbol in await editor.ask("documentSymbol", "main.gel")] == ["cat", "Clause"]
    assert [it.name for it in await editor.client.workspace_symbol_async(lsp.WorkspaceSymbolParams("agree"))] == [
        "agreement"
    ]


async def test_rename_and_tokens_count_utf16(editor: Editor) -> None:
    editor.open("words.gel")
    changes = (await editor.ask("rename", "words.gel", "Noun(pl)", new_name="Nominal")).changes
    assert len(changes[editor.id("main.gel").uri]) == 1
    assert changes[editor.id("words.gel").uri][1].range == lsp.Range(lsp.Position(3, 14), lsp.Position(3, 18))
    with pytest.raises(JsonRpcException, match="already"):
        await editor.ask("rename", "words.gel", "Noun", new_name="agreement")
    assert list((await editor.ask("semanticTokens/full", "words.gel")).data[:10]) == [1, 0, 4, 1, 0, 0, 12, 2, 5, 0]


async def test_completion_offers_what_fits(editor: Editor) -> None:
    editor.open("main.gel", MAIN + "word a := No$ & agreement[#")
    assert [item.label for item in (await editor.ask("completion", "main.gel", "$")).items] == ["Noun"]
    assert [item.label for item in (await editor.ask("completion", "main.gel", "#")).items] == ["num", "per"]


async def test_formatting(editor: Editor) -> None:
    editor.open("a.gel", "word  a:=N.")
    [edit] = await editor.ask("formatting", "a.gel", options=lsp.FormattingOptions(2, True))
    assert (edit.new_text, edit.range.end) == ("word a := N.\n", lsp.Position(0, 11))


async def test_a_suite_follows_the_grammar(editor: Editor) -> None:
    editor.open("main.txt", "# two lines\n1: dogs bark\ncat bark\n")
    [failure] = await editor.diagnostics("main.txt")
    assert (failure.range.start.line, failure.code) == (2, "clash")
    assert {it.location.uri for it in failure.related_information} == {
        editor.id(it).uri for it in ("main.gel", "words.gel")
    }
    whole = lsp.Range(lsp.Position(0, 0), lsp.Position(9, 0))
    assert [hint.label for hint in await editor.ask("inlayHint", "main.txt", range=whole)] == [
        "1 reading",
        "0 readings",
    ]
    editor.open("main.gel")
    editor.edit("main.gel", "Noun(sg)", "Noun(pl)")
    await editor.diagnostics("main.txt", lambda found: not found)


async def test_an_endless_suite_blocks_nothing_and_is_cancelled(editor: Editor) -> None:
    editor.open("slow.gel", "word a := S. rule Pair := S --> S + S.")
    editor.open("slow.txt", "a " * 1400 + "\n")
    assert await editor.ask("hover", "slow.gel", "Pair")
    editor.edit("slow.txt", "a " * 1400, "2: a a")
    assert (await editor.diagnostics("slow.txt"))[0].message == "expected 2 readings, found 1"


async def test_a_tdl_file_finds_its_configuration(editor: Editor) -> None:
    editor.folder = ROOT / "grammars" / "tdl"
    editor.open("lexicon.tdl", (editor.folder / "lexicon.tdl").read_text() + "\nextra := no-such-type.\n")
    assert "no-such-type" in str(await editor.diagnostics("lexicon.tdl"))


def test_a_malformed_message_gets_an_error_and_the_server_goes_on() -> None:
    def framed(body: str) -> str:
        return f"Content-Length: {len(body)}\r\n\r\n{body}"

    calls = [(1, "initialize"), (2, "no/such"), (3, "textDocument/hover"), (4, "shutdown")]
    bodies = ["{oops", "[1]", *(json.dumps({"jsonrpc": "2.0", "id": it, "method": name}) for it, name in calls)]
    output = subprocess.run(
        [GELID, "lsp"], input="".join(map(framed, bodies)).encode(), capture_output=True, check=True
    )
    answers = [json.loads(part.partition(b"\r\n\r\n")[2]) for part in output.stdout.split(b"Content-Length")[1:]]
    assert [it.get("error", {}).get("code") for it in answers] == [-32700, -32600, None, -32601, -32602, None]


NEOVIM = """
vim.cmd('edit main.gel')
assert(vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end))
print(vim.diagnostic.get(0)[1].message)
vim.api.nvim_win_set_cursor(0, {3, 13})
vim.lsp.buf.definition()
assert(vim.wait(60000, function() return vim.fn.expand('%:t') == 'words.gel' end))
print(vim.api.nvim_get_current_line())
"""
EMACS = """
(find-file "main.gel")
(apply #'eglot (eglot--guess-contact))
(search-forward "Nou")
(princ (xref-item-summary (car (xref-backend-definitions 'eglot (xref-backend-identifier-at-point 'eglot)))))
"""


@pytest.mark.parametrize(
    ("command", "script"),
    [
        (
            ["nvim", "--headless", "-u", ROOT / "editors/neovim.lua", "-i", "NONE", "-c", "luafile drive", "-c", "qa!"],
            NEOVIM,
        ),
        (["emacs", "--batch", "-f", "package-initialize", "-l", ROOT / "editors/gelid.el", "-l", "./drive"], EMACS),
    ],
    ids=["neovim", "emacs"],
)
def test_a_real_editor_jumps_to_a_definition(command: list[str | Path], script: str, tmp_path: Path) -> None:
    (tmp_path / "words.gel").write_text(WORDS)
    (tmp_path / "main.gel").write_text(MAIN + "word cow := Nuon(sg).\n")
    (tmp_path / "drive").write_text(script)
    run = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    assert "Noun(@N) :=" in run.stdout + run.stderr, run
    assert command[0] == "emacs" or "no template is named `Nuon`" in run.stderr
