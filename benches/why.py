"""How often `gelid why` labels the line that broke a sentence.

    why.py GELID SHARED draw FAMILY SEED COUNT > cases.jsonl
    why.py GELID SHARED score [--against] < cases.jsonl

`draw` changes one token of a grammar, chosen uniformly, and keeps the change if the grammar still loads and one of up to
fifty sentences of its suite loses all its readings. FAMILY is `matrix`, `alvey` or `erg`. `score` prints each case whose
first finding has no label on the changed line, and then the totals.
"""

import json
import random
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import mutations
from mutations import ENCODING, Site

FAMILIES = {
    "matrix": ("matrix/scored/*", "ace/config.tdl", "suite.txt"),
    "alvey": ("nltk/large", "alvey.fcfg", "alvey_sentences.txt"),
    "erg": ("erg", "ace/config.tdl", "suite.txt"),
}
SENTENCES = 50


@dataclass
class Case:
    folder: str
    grammar: str
    file: str
    offset: int
    old: str
    new: str
    kind: str
    sentence: str = ""


@contextmanager
def changed(file: Path, offset: int, old: str, new: str) -> Iterator[None]:
    original = file.read_bytes()
    file.write_bytes(original[:offset] + new.encode(ENCODING) + original[offset + len(old) :])
    try:
        yield
    finally:
        file.write_bytes(original)


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Bench:
    def __init__(self, gelid: str, corpora: Path, scratch: Path) -> None:
        self.gelid = gelid
        self.corpora = corpora
        self.scratch = scratch

    def copy(self, folder: str) -> Path:
        copy = self.scratch / folder
        if not copy.exists():
            shutil.copytree(self.corpora / folder, copy, copy_function=shutil.copyfile)
        return copy

    def run(self, *arguments: str | Path, lines: list[str] | None = None) -> str:
        text = "".join(f"{line}\n" for line in lines or [])
        command = [self.gelid, *arguments]
        return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=False).stdout

    def counts(self, grammar: Path, sentences: list[str]) -> list[str]:
        """None at all where the grammar does not load."""
        return self.run("parse", grammar, "--count", "--max-edges", "20000", lines=sentences).split()

    def suite(self, sentences: list[str]) -> Path:
        suite = self.scratch / "suite.txt"
        suite.write_text("".join(f"{sentence}\n" for sentence in sentences), "utf-8")
        return suite

    def prepare(self, grammar: Path, suite: Path, chance: random.Random) -> tuple[list[str], list[Site]]:
        """Some sentences that parse, and the places whose change can matter to them."""
        sentences = re.findall(r"^[1-9]\d{0,2} ?: (.*\S)", suite.read_text("utf-8", "replace"), re.MULTILINE)
        sentences = chance.sample(sentences, min(len(sentences), SENTENCES))
        sentences = [
            it
            for it, count in zip(sentences, self.counts(grammar, sentences), strict=False)
            if count not in ("0", "limit")
        ]
        report = self.run("test", grammar, self.suite(sentences), "--unused")
        places = re.findall(r"^(.*):(\d+): unused ", report, re.MULTILINE)
        files = {file: Path(file).resolve() for file in {file for file, _ in places}}
        definitions = mutations.in_play(mutations.read(grammar), {(files[file], int(line)) for file, line in places})
        return sentences, [site for definition in definitions for site in definition.sites]

    def draw(self, family: str, seed: int) -> Iterator[Case]:
        chance = random.Random(seed)
        pattern, grammar, suite = FAMILIES[family]
        folders = sorted(str(folder.relative_to(self.corpora)) for folder in self.corpora.glob(pattern))
        prepared = {}
        while True:
            folder = chance.choice(folders)
            copy = self.copy(folder)
            if folder not in prepared:
                prepared[folder] = self.prepare(copy / grammar, copy / suite, chance)
            sentences, sites = prepared[folder]
            site = chance.choice(sites)
            others = sorted(site.others - {site.text, site.text.lower()})
            if not others or not sentences:
                continue
            new = chance.choice(others)
            with changed(site.file, site.offset, site.text, new):
                lost = [
                    it
                    for it, count in zip(sentences, self.counts(copy / grammar, sentences), strict=False)
                    if count == "0"
                ]
            if lost:
                file = str(site.file.relative_to(copy))
                yield Case(folder, grammar, file, site.offset, site.text, new, site.kind, chance.choice(lost))

    def score(self, case: Case, against: bool) -> tuple[str, float]:
        """The verdict on a case, and the processor time that `why` took."""
        copy = self.copy(case.folder)
        grammar, file = copy / case.grammar, copy / case.file
        line = file.read_bytes().count(b"\n", 0, case.offset) + 1
        options: list[str | Path] = ["--message-format", "json"]
        if against:
            options += ["--against", self.scratch / "run.jsonl"]
            self.run("test", grammar, self.suite([case.sentence]), "--save", options[-1])
        with changed(file, case.offset, case.old, case.new):
            started = processor_time()
            findings = self.run("why", grammar, *options, "--", case.sentence).splitlines()
            seconds = processor_time() - started
            first: dict[str, Any] = json.loads(findings[0]) if findings else {"labels": [], "message": "no finding"}
            if any(Path(label["file"]).resolve() == file and label["line"] == line for label in first["labels"]):
                return "labelled", seconds
            mends = not against and any(self.mends(grammar, label, case.sentence) for label in first["labels"])
        verdict = "another change mends it" if mends else "missed"
        print(f"{verdict}: {case.folder}/{case.file}:{line}: {case.old} -> {case.new}: {case.sentence}")
        print(f"  {first['message']}", flush=True)
        return verdict, seconds

    def mends(self, grammar: Path, label: dict[str, Any], sentence: str) -> bool:
        """Whether the sentence parses once the value under a label says nothing."""
        file = Path(label["file"])
        if not file.is_file():
            return False
        lines = file.read_bytes().decode(ENCODING).split("\n")
        start = label["column"] - 1
        token = re.match(r'[^][ \t\r<>&,.;":!]+', lines[label["line"] - 1][start:])
        if not token:
            return False
        blank = "*top*" if file.suffix == ".tdl" else re.sub(r"^[+-](\w+)$|.+", blank_value, token[0])
        offset = sum(len(line) + 1 for line in lines[: label["line"] - 1]) + start
        with changed(file, offset, token[0], blank):
            return self.counts(grammar, [sentence]) not in ([], ["0"], ["limit"])


def blank_value(found: re.Match[str]) -> str:
    return f"{found[1]}=?any" if found[1] else "?any"


def main(gelid: str, shared: str, command: str, *arguments: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(gelid, Path(shared) / "corpora", Path(scratch).resolve())
        if command == "draw":
            family, seed, count = arguments
            for _, case in zip(range(int(count)), bench.draw(family, int(seed)), strict=False):
                print(json.dumps(asdict(case)), flush=True)
            return
        results = [bench.score(Case(**json.loads(line)), "--against" in arguments) for line in sys.stdin]
        seconds = sorted(seconds for _, seconds in results)
        print(f"{len(results)} cases:", dict(Counter(verdict for verdict, _ in results)))
        print(f"processor time: median {seconds[len(seconds) // 2]:.2f} s, most {seconds[-1]:.2f} s,", end=" ")
        print(f"over 3 s: {sum(each > 3 for each in seconds)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
