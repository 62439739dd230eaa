"""NLTK's parsers with gelid inside. They take NLTK's grammars and token lists, and yield NLTK's trees."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import nltk.data
from nltk.grammar import CFG, PCFG, FeatureGrammar
from nltk.parse.api import ParserI
from nltk.tree import ProbabilisticTree, Tree

import gelid

from ._labels import Labels
from ._source import Source

__all__ = ["ChartParser", "FeatureChartParser", "ViterbiParser", "load_parser"]


class ChartParser(ParserI):
    """All trees of a sentence. NLTK's options for strategies and tracing are accepted, and have no effect."""

    def __init__(self, grammar: CFG, *_strategy: Any, _file: tuple[str, str] | None = None, **_options: Any) -> None:
        if not isinstance(grammar, CFG):
            raise TypeError(f"expected a CFG, PCFG or FeatureGrammar of NLTK, not {type(grammar).__name__}")
        self._grammar = grammar
        self._source = Source(grammar)
        name, text = _file if _file and self._source.is_plain else (self._source.name, self._source.text())
        self._compiled = gelid.Grammar.from_source(text, name)
        self._labels = Labels(grammar) if isinstance(grammar, FeatureGrammar) else None

    def grammar(self) -> CFG:
        return self._grammar

    def parse(self, tokens: Iterable[str]) -> Iterator[Tree]:
        """Raises ValueError at once if the grammar lacks a token."""
        words = list(tokens)
        return (self._tree(reading.tree, words) for reading in self._parse(words))

    def count(self, tokens: Iterable[str]) -> int:
        """The number of trees, without building them."""
        return self._parse(list(tokens)).count()

    def why(self, tokens: Iterable[str]) -> gelid.Explanation:
        """Why there is no tree."""
        return self._compiled.why(" ".join(map(self._source.token, tokens)))

    def _parse(self, words: list[str]) -> gelid.Parse:
        self._grammar.check_coverage(words)
        return self._compiled.parse([self._source.token(word) for word in words], timeout=0)

    def _tree(self, root: gelid.Tree, words: list[str]) -> Tree:
        # A tree may be deeper than Python lets a function recurse.
        top: list[Any] = []
        agenda = [(root, top)]
        while agenda:
            node, sisters = agenda.pop()
            if node.is_token:
                sisters.extend(words[position] for position in node.covers)
                continue
            label = self._labels.of(node.own_value) if self._labels else self._source.symbol(node.label)
            tree = self._node(node, label)
            sisters.append(tree)
            daughters = node.daughters
            if daughters:
                agenda.extend((daughter, tree) for daughter in reversed(daughters))
            else:
                tree.extend(words[position] for position in node.covers)
        return top[0]

    def _node(self, node: gelid.Tree, label: Any) -> Tree:
        return Tree(label, [])


class FeatureChartParser(ChartParser):
    """All trees of a sentence, with feature structures as their labels."""


class ViterbiParser(ChartParser):
    """The likeliest tree of a sentence under a PCFG."""

    def __init__(self, grammar: PCFG, *trace: Any, **options: Any) -> None:
        if not isinstance(grammar, PCFG):
            raise ValueError("the grammar must be a PCFG")
        super().__init__(grammar, *trace, **options)

    def parse(self, tokens: Iterable[str]) -> Iterator[Tree]:
        return (tree for _, tree in zip(range(1), self.ranked(tokens), strict=False))

    def ranked(self, tokens: Iterable[str]) -> Iterator[Tree]:
        """All trees, the likeliest first."""
        return super().parse(tokens)

    def _node(self, node: gelid.Tree, label: Any) -> Tree:
        return ProbabilisticTree(label, [], prob=math.exp(node.score or 0))


def load_parser(grammar_url: str, trace: int = 0, parser: Any = None, *_chart: Any, **load_args: Any) -> ChartParser:
    """Like `nltk.load_parser`. For a PCFG the trees come with their probabilities, the likeliest first."""
    for option in ("chart_class", "beam_size"):
        load_args.pop(option, None)
    grammar = nltk.data.load(str(grammar_url), **load_args)
    if not isinstance(grammar, CFG):
        raise ValueError("The grammar must be a CFG, or a subclass thereof.")
    # With the file's own text, `why` points at its lines.
    is_as_written = str(grammar_url).endswith(Source.extension(grammar)) and load_args.keys() <= {"cache", "encoding"}
    file = (str(grammar_url), nltk.data.load(str(grammar_url), "text", **load_args)) if is_as_written else None
    if isinstance(grammar, PCFG):
        return (ViterbiParser if getattr(parser, "__name__", "") == "ViterbiParser" else _Ranked)(grammar, _file=file)
    return (FeatureChartParser if isinstance(grammar, FeatureGrammar) else ChartParser)(grammar, _file=file)


class _Ranked(ViterbiParser):
    parse = ViterbiParser.ranked
