"""The places where one value, type or reentrancy of a TDL or NLTK grammar can be changed, and what it can become."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

# Latin-1 keeps every byte, whatever the file's real encoding is.
ENCODING = "latin-1"

TDL_TOKEN = re.compile(
    r';[^\n]*|#\|.*?\|#|""".*?"""|"(?:[^"\\]|\\.)*"|^[ \t]*%[^\n]*|:[=+<]|<!|!>|\.\.\.|[][<>&,.]|[^][ \t\r\n<>&,.;":!]+',
    re.DOTALL | re.MULTILINE,
)
NLTK_VALUE = re.compile(
    r"(?P<sign>(?<=[\[ ])[+-])\w|(?P<feature>\w+)=(?P<value>\??\w+)|(?:^|(?<= ))(?P<category>\w+)\["
)


@dataclass
class Site:
    """A token, and the texts that may stand in its place."""

    file: Path
    offset: int
    text: str
    kind: str
    others: set[str]


@dataclass
class Definition:
    """A TDL definition, or a line of an NLTK grammar."""

    name: str
    file: Path
    line: int
    is_type: bool = False
    parents: set[str] = field(default_factory=set)
    mentions: set[str] = field(default_factory=set)
    sites: list[Site] = field(default_factory=list)


def read(grammar: Path) -> list[Definition]:
    return read_nltk(grammar) if grammar.suffix == ".fcfg" else TdlReader(grammar).definitions


def read_nltk(file: Path) -> list[Definition]:
    """A value becomes another of its feature, a category any other, and a variable another of its line."""
    definitions = []
    values: defaultdict[str, set[str]] = defaultdict(set)
    categories: set[str] = set()
    offset = 0
    for number, line in enumerate(file.read_bytes().decode(ENCODING).split("\n"), 1):
        definition = Definition("", file, number)
        variables: set[str] = set()
        for found in NLTK_VALUE.finditer("" if line.startswith(("#", "%")) else line):
            group = found.lastgroup or ""
            text = found[group]
            if group == "sign":
                kind, others = "value", {"+", "-"}
            elif text.startswith("?"):
                kind, others = "reentrancy", variables
            elif group == "category":
                kind, others = "type", categories
            else:
                kind, others = "value", values[found["feature"]]
            others.add(text)
            definition.sites.append(Site(file, offset + found.start(group), text, kind, others))
        definitions.append(definition)
        offset += len(line) + 1
    return definitions


class TdlReader:
    """A value becomes another of its feature, a supertype a sibling of it, and a tag another of its definition."""

    def __init__(self, config: Path) -> None:
        self.definitions: list[Definition] = []
        self.values: defaultdict[str, set[str]] = defaultdict(set)
        self.sections: list[str] = []
        top = re.search(r'^grammar-top\s*:=\s*"([^"]+)"', config.read_text(ENCODING), re.MULTILINE)
        assert top, f"{config} names no grammar"
        self.read((config.parent / top[1]).resolve())
        parents: dict[str, set[str]] = defaultdict(set)
        children = defaultdict(set)
        for definition in (definition for definition in self.definitions if definition.is_type):
            parents[definition.name] |= definition.parents
            for parent in definition.parents:
                children[parent].add(definition.name)
        for site in (site for definition in self.definitions for site in definition.sites if site.kind == "type"):
            site.others = set().union(*(children[parent] for parent in parents[site.text.lower()]))

    def read(self, file: Path) -> None:
        text = file.read_bytes().decode(ENCODING)
        tokens = [token for token in TDL_TOKEN.finditer(text) if not token[0].lstrip().startswith((";", "#|", "%"))]
        line, counted, at = 1, 0, 0
        while at + 1 < len(tokens):
            word, following = tokens[at][0], tokens[at + 1][0]
            if following in (":=", ":+", ":<"):
                line += text.count("\n", counted, tokens[at].start())
                counted = tokens[at].start()
                self.definitions.append(Definition(word.lower(), file, line, self.sections[-1:] == ["type"]))
                at = self.body(tokens, at + 2, self.definitions[-1])
            elif word == "include":
                included = file.parent / following.strip('"')
                self.read(included if included.is_file() else included.with_name(included.name + ".tdl"))
            elif word == "begin":
                self.sections.append(following)
            elif word == "end":
                self.sections.pop()
            at += 1

    def body(self, tokens: list[re.Match[str]], at: int, definition: Definition) -> int:
        """Reads up to the final dot, and gives its place."""
        # For each open bracket, the feature whose value is being read.
        features: list[str] = []
        brackets: list[str] = []
        tags: set[str] = set()
        previous = ""
        while at < len(tokens) and (tokens[at][0] != "." or brackets):
            text = tokens[at][0]
            if text in ("[", "<", "<!"):
                brackets.append(text)
                features.append(features[-1] + "<" if features and text != "[" else "")
            elif text in ("]", ">", "!>"):
                del brackets[-1:], features[-1:]
            elif text in ("&", ",", ".", "...") or text.startswith(('"', "'")):
                pass
            elif brackets[-1:] == ["["] and previous in ("[", ",", "."):
                features[-1] = text.upper()
                definition.mentions.add(text.upper())
            else:
                if text.startswith("#"):
                    kind, others = "reentrancy", tags
                elif brackets:
                    kind, others = "value", self.values[features[-1]]
                else:
                    kind, others = "type", definition.parents
                others.add(text.lower())
                definition.mentions.add(text.lower())
                definition.sites.append(Site(definition.file, tokens[at].start(), text, kind, others))
            previous = text
            at += 1
        return at


def in_play(definitions: list[Definition], unused: set[tuple[Path, int]]) -> list[Definition]:
    """Those that the readings can depend on: the instances in use, and the types that those bring in or meet in."""
    found = [it for it in definitions if not it.is_type and (it.file, it.line) not in unused]
    names = set().union(*(definition.mentions for definition in found))
    waiting = [definition for definition in definitions if definition.is_type]
    while more := [it for it in waiting if it.name in names or len(it.parents) > 1 and it.parents <= names]:
        found += more
        names = names.union(*(definition.mentions | {definition.name} for definition in more))
        taken = {id(definition) for definition in more}
        waiting = [definition for definition in waiting if id(definition) not in taken]
    return found
