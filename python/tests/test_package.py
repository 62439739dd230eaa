"""The package's own classes, its commands, and the examples of its manual."""

import doctest
import multiprocessing
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

import gelid
import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parents[2]
TINY = """start S.
word dogs := NP[agr: [num: pl, per: 3], tags: <a, "b">].
word bark := VP[agr: [num: pl]].
word barks := VP[agr: [num: sg]].
rule Clause := S[subject: @S, agr: @A] --> @S & NP[agr: @A] + VP[agr: @A].
"""
PAIRS = "word a := S. rule Pair := S --> S + S."
ENDLESS = "Loop(@X) := Loop(@X) | Loop(@X). word a := A[n: zero]. rule Up := A[n: [next: @N]] --> A[n: @N]."


def test_values_are_mappings_and_lists() -> None:
    value = gelid.Grammar.from_source(TINY).parse("Dogs bark.")[0].value
    assert isinstance(value, Mapping)
    assert dict(value["agr"]) == {"num": "pl", "per": 3}
    assert list(value["subject.tags"]) == ["a", "b"]
    assert value["subject"]["tags"][-1] == "b"
    assert "agr" in value and "case" not in value and value.get("case", 7) == 7
    assert value.shares("agr", "subject.agr")
    assert {value["agr.num"]} == {"pl"}
    with pytest.raises(KeyError):
        value["case"]


def test_readings_are_counted_exactly_and_built_lazily() -> None:
    grammar = gelid.Grammar.from_source(PAIRS)
    parse = grammar.parse(["a"] * 41)
    assert parse.count() == 2622127042276492108820
    assert len({repr(reading) for reading in islice(parse, 50)}) == 50
    assert len({repr(reading) for reading in grammar.parse("a a a a a a")}) == 42
    assert not grammar.parse("a b") and grammar.parse("a b").unknown_words == ["b"]


def test_errors_show_their_source() -> None:
    with pytest.raises(gelid.InputError, match=r"word a := N\[num=sg\]") as caught:
        gelid.Grammar.from_source("word a := N[num=sg].")
    assert (caught.value.diagnostics[0].labels[0].line, caught.value.diagnostics[0].labels[0].column) == (1, 16)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    with pytest.raises(gelid.LimitError):
        gelid.Grammar.from_source(ENDLESS).parse("a", max_edges=50)
    with pytest.raises(gelid.Error):
        gelid.Grammar.load("no/such.gel")


def test_why_check_eval_and_generate(grammars: Path) -> None:
    finding = gelid.Grammar.from_source(TINY).why("dogs barks").findings[0]
    assert (finding.code, [label.line for label in finding.labels][:2]) == ("clash", [2, 4])
    assert [warning.code for warning in gelid.Grammar.from_source(PAIRS).check()] == ["implied-start"]
    english = gelid.Grammar.load(grammars / "english.gel")
    assert english.eval("[a: x] & [b: y]")[0]["b"] == "y"
    assert "every dog barks" in english.generate(english.parse("Every dog barks.")[0].meaning, n=20)


def test_a_model_steps_and_stays_whole() -> None:
    words = gelid.Grammar.from_source(TINY).model("dogs bark")
    update = words.evaluate("Clause")
    assert [edge.covers for edge in update.edges] == [[0, 1]]
    assert not words.apply(update).evaluate("Clause")
    assert (words.parse().count(), words.complete().parse().count()) == (0, 1)


def count(grammar: gelid.Grammar, sentence: str) -> int:
    return grammar.parse(sentence).count()


def test_a_pickle_needs_no_files(grammars: Path, tmp_path: Path) -> None:
    shutil.copytree(grammars / "tdl", tmp_path / "tdl")
    grammar = gelid.Grammar.load(tmp_path / "tdl" / "config.tdl")
    shutil.rmtree(tmp_path / "tdl")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.starmap(count, [(grammar, "The geese napped."), (grammar, "Geese naps.")]) == [1, 0]


def test_other_threads_run_and_ctrl_c_stops_the_work() -> None:
    grammar = gelid.Grammar.from_source(PAIRS)
    # The timer's thread can only send the signal while the parser does not hold the GIL.
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        grammar.parse(["a"] * 400).count()
    assert grammar.parse("a a").count() == 1


def test_the_command_is_installed(grammars: Path) -> None:
    command = [Path(sys.executable).with_name("gelid"), "parse", grammars / "english.gel", "--count"]
    assert subprocess.check_output(command, input="Kim barks\nbarks Kim\n", text=True) == "1\n0\n"


@pytest.mark.parametrize("page", ["python.md", "from-nltk.md", "from-ace.md"])
def test_the_examples_of_the_manual(page: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(ROOT)
    text = (ROOT / "docs" / page).read_text("utf-8").replace("```", "\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.attempted > 0 and outcome.failed == 0


def test_the_notebook_shows_pictures() -> None:
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=None, resources={"metadata": {"path": ROOT / "examples"}}).execute()
    kinds = [kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})]
    assert (kinds.count("image/svg+xml"), kinds.count("text/html")) == (2, 1)
