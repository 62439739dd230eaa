"""gelid-ace, driven by the real PyDelphin."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from delphin import ace, commands, itsdb

ACE = str(Path(sys.executable).with_name("gelid-ace"))


def run(*arguments: str | Path, given: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([ACE, *arguments], input=given, capture_output=True, check=False)


@pytest.mark.parametrize("tsdbinfo", [True, False])
def test_parsing_and_generating_from_an_image(grammars: Path, tmp_path: Path, tsdbinfo: bool) -> None:
    image = str(tmp_path / "grammar.dat")
    ace.compile(grammars / "tdl/config.tdl", image, executable=ACE)
    with ace.ACEParser(image, ["--rooted-derivations", "--udx=all"], executable=ACE, tsdbinfo=tsdbinfo) as parser:
        assert parser.interact('The "unicorn\\ naps.').results() == []
        result = parser.interact("The geese napped.").result(0)
    assert result.derivation().is_root() and all(node.type for node in result.derivation().preterminals())
    assert len(result.mrs().rels) == 3
    with ace.ACEGenerator(image, executable=ACE, tsdbinfo=tsdbinfo) as generator:
        assert generator.interact("[ LTOP: h0 RELS: < [ broken ] > ]").results() == []
        sentences = [found["surface" if tsdbinfo else "SENT"] for found in generator.interact(result["mrs"]).results()]
    assert "the geese napped" in [sentence.lower().rstrip(".") for sentence in sentences]


def test_every_input_gets_one_answer(grammars: Path) -> None:
    lines = b"\nOtters swim.\n\xff\x00\nThe otter swims the otter the otter.\nOtters\rswim."
    answers = run("-g", grammars / "tdl/config.tdl", "--tsdb-stdout", "--max-words", "4", given=lines).stdout
    assert [answer[:15] for answer in answers.split(b"\n\n\n")][:4] == [b"(:readings . %d)" % it for it in (0, 1, 0, 0)]
    meanings = run("-g", grammars / "tdl/config.tdl", "-e", "--tsdb-notes", given=b"\n[ LTOP\nwords\n").stdout
    assert meanings.count(b"NOTE: tsdb parse: ") == 3


def test_what_cannot_be_done_is_refused_by_name(grammars: Path, tmp_path: Path) -> None:
    config = grammars / "tdl/config.tdl"
    (tmp_path / "erg.dat").write_bytes(b"\x7f\x00\x01" * 100)
    assert b"give the grammar's config.tdl" in run("-g", tmp_path / "erg.dat").stderr
    refused = run("-g", config, "--show-realization-trees")
    assert refused.returncode == 2 and b"`--show-realization-trees`" in refused.stderr
    assert (
        run("-g", config, "-1Tq", "--max-chart-megabytes=5", "--ubertagging=0.01", given=b"Otters swim.").returncode
        == 0
    )
    assert b"no_such_root" in run("-g", config, "-r", "no_such_root").stderr


def test_the_erg_parses_and_generates(corpora: Path) -> None:
    config = str(corpora / "erg2025/ace/config.tdl")
    response = ace.parse(config, "Abrams barked.", cmdargs=["-1", "--rooted-derivations"], executable=ACE)
    assert response.result(0).derivation().entity.startswith("root_")
    assert response.result(0).tree()[0] == "S" and len(response.tokens("initial").tokens) == 3
    assert ace.parse(config, "The dog.", cmdargs=["-r", "root_strict"], executable=ACE).results() == []
    generated = ace.generate(config, response.result(0)["mrs"], executable=ACE).results()
    assert "abrams barked." in [found["surface"].lower() for found in generated]


def test_a_processed_profile_equals_its_gold(corpora: Path, tmp_path: Path) -> None:
    golds = sorted(relations.parent for relations in corpora.glob("matrix/*/*/**/relations"))
    assert len(golds) == 2
    for number, gold in enumerate(golds):
        config = next(folder for folder in gold.parents if (folder / "ace").is_dir()) / "ace/config.tdl"
        own = tmp_path / str(number)
        commands.mkprof(own, source=gold, quiet=True)
        commands.process(config, own, executable=shutil.which(ACE), report_progress=False)
        rows = list(commands.compare(own, gold))
        assert sum(row["shared"] for row in rows) == len(itsdb.TestSuite(gold)["result"]) > 0
        assert [row for row in rows if row["test"] or row["gold"]] == []
