"""gelid.nltk against NLTK itself."""

import random
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import gelid.nltk
import nltk
import pytest
from nltk.grammar import CFG, PCFG, FeatureGrammar, Nonterminal, ProbabilisticProduction, Production
from nltk.sem.cooper_storage import CooperStore
from nltk.sem.logic import Expression

FEATURES = r"""% start S
S[SEM=<?s(?v)>] -> NP[NUM=?n, SEM=?s] VP[NUM=?n, SEM=?v, +FIN]
S[SEM=?v, cat=q] -> 'who' S[SEM=?v]/NP
S[SEM=?v]/?x -> VP[SEM=?v] NP/?x
NP/NP ->
NP[NUM=pl, SEM=<\P.all x.(otter(x) -> P(x))>, AGR=[PER=3]] -> 'otters' | 'sea' 'otters'
NP[SEM=<\P.P(kim)>, TAGS=(a, <fin(b)>), A=(1)[B=b], C->(1)] -> "Kim's"
VP[SEM=<swim>, +FIN, -AUX, KIND=swim] -> 'swim'
"""


def canonical(value: Any, names: dict[str, int]) -> Any:
    """The same for values that differ only in the names of their variables."""
    if isinstance(value, nltk.Tree):
        return canonical(value.label(), {}), tuple(canonical(daughter, {}) for daughter in value)
    if isinstance(value, dict):
        return tuple((str(key), canonical(value[key], names)) for key in sorted(value, key=str))
    if isinstance(value, tuple | list):
        return type(value).__name__, tuple(canonical(item, names) for item in value)
    if isinstance(value, frozenset):
        return frozenset(canonical(item, {}) for item in value)
    if isinstance(value, Expression | nltk.Variable):
        own: dict[str, int] = {}
        text = re.sub(r"[?@]\w+", lambda found: f"?{names.setdefault(found[0], len(names))}", str(value))
        return type(value).__name__[-10:], alpha(text, own)
    return value


def alpha(text: str, names: dict[str, int]) -> str:
    """Each binder gives its variable the next number."""
    count = iter(range(len(text)))

    def rename(found: re.Match[str]) -> str:
        if found[1]:
            names.update((name, next(count)) for name in found[2].split())
            return "".join(f"{found[1]}{names[name]}." for name in found[2].split())
        return str(names.get(found[0], found[0]))

    return re.sub(r"(\\|all |exists )([\w ]+)\.|\w+", rename, text)


def trees(found: Iterable[nltk.Tree]) -> set[Any]:
    return {canonical(tree, {}) for tree in found}


@pytest.mark.parametrize("sentence", ["otters swim", "sea otters swim", "Kim's swim", "who swim", "swim otters"])
def test_feature_trees_are_those_of_nltk(sentence: str) -> None:
    grammar, tokens = FeatureGrammar.fromstring(FEATURES), sentence.split()
    expected = trees(nltk.FeatureChartParser(grammar).parse(tokens))
    assert trees(gelid.nltk.FeatureChartParser(grammar).parse(tokens)) == expected
    assert bool(expected) == (sentence != "swim otters")


def test_load_parser_points_at_the_file(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (tmp_path / "otters.fcfg").write_text(FEATURES.replace("VP[SEM=<swim>", "VP[NUM=sg, SEM=<swim>"))
    monkeypatch.setattr(nltk.data, "path", [*nltk.data.path, str(tmp_path)])
    parser = gelid.nltk.load_parser("otters.fcfg")
    assert parser.parse_one(["Kim's", "swim"]).label()["SEM"] == Expression.fromstring("swim(kim)")
    assert [label.line for label in parser.why(["otters", "swim"]).findings[0].labels][:2] == [6, 8]
    with pytest.raises(ValueError, match="Otters"):
        parser.parse(["Otters", "swim"])


def test_cooper_storage_binds_each_variable_in_its_place() -> None:
    grammar = FeatureGrammar.fromstring(r"""
        S[CORE=<?v(?a, ?b)>, STORE=(?s + ?t)] -> NP[CORE=?a, STORE=?s] V[CORE=?v] NP[CORE=?b, STORE=?t]
        NP[CORE=<@x>, STORE=(<bo(\P.all x.(owl(x) -> P(x)), @x)>)] -> 'owls'
        NP[CORE=<@x>, STORE=(<bo(\P.P(kim), @x)>)] -> 'Kim'
        V[CORE=<see>] -> 'see'
    """)
    store = CooperStore(gelid.nltk.FeatureChartParser(grammar).parse_one(["owls", "see", "Kim"]).label())
    store.s_retrieve()
    assert store.readings == [Expression.fromstring("all x.(owl(x) -> see(x, kim))")] * 2


def test_any_symbol_and_token_is_taken_as_it_is() -> None:
    start, odd = Nonterminal("S|<a-b>"), Nonterminal((1, 2))
    tokens = ["New York", "'\"", "#", "\\"]
    grammar = CFG(start, [Production(start, [odd, *tokens[1:]]), Production(odd, tokens[:1])])
    assert list(gelid.nltk.ChartParser(grammar).parse(tokens)) == list(nltk.ChartParser(grammar).parse(tokens))


def test_the_best_tree_of_a_random_pcfg_is_that_of_viterbi() -> None:
    chance, symbols, parsed = random.Random(1), [Nonterminal(name) for name in "SAB"], 0
    for _ in range(60):
        productions = []
        for mother in symbols:
            sides = dict.fromkeys(
                [("a",), ("b",), *(tuple(chance.choices(symbols, k=chance.randint(2, 3))) for _ in "123")]
            )
            weights = [chance.random() for _ in sides]
            shares = zip(sides, weights, strict=True)
            productions += [ProbabilisticProduction(mother, side, prob=it / sum(weights)) for side, it in shares]
        grammar, tokens = PCFG(symbols[0], productions), chance.choices("ab", k=chance.randint(1, 6))
        expected, parser = list(nltk.ViterbiParser(grammar).parse(tokens)), gelid.nltk.ViterbiParser(grammar)
        assert [tree.prob() for tree in parser.parse(tokens)] == pytest.approx([tree.prob() for tree in expected])
        for best in expected:
            ties = [str(tree) for tree in parser.ranked(tokens) if tree.prob() == pytest.approx(best.prob())]
            assert str(best) in ties
            parsed += 1
    assert parsed > 30


@pytest.mark.parametrize("name", ["discourse", "feat0", "feat1", "german", "simple-sem", "sql0", "sql1", "storage"])
def test_the_book_grammars_give_the_trees_of_nltk(name: str, corpora: Path) -> None:
    grammar = FeatureGrammar.fromstring((corpora / f"nltk/book/{name}.fcfg").read_text("utf-8"))
    lines = (corpora / f"nltk/book/{name}.txt").read_text("utf-8").splitlines()
    sentences = [re.sub(r"^(\d+ ?:|\*)", "", line).split() for line in lines if line.strip() and line[0] != "#"]
    own, peer = gelid.nltk.FeatureChartParser(grammar), nltk.FeatureChartParser(grammar)
    assert sentences
    for tokens in sentences:
        assert trees(own.parse(tokens)) == trees(peer.parse(tokens)), tokens
