"""A grammar object as a text in NLTK's notation. What that notation cannot spell gets a name that it can."""

import re
from decimal import Decimal
from typing import Any

from nltk.featstruct import SLASH, TYPE, FeatureValueConcat, FeatureValueUnion
from nltk.grammar import CFG, PCFG, FeatureGrammar, is_nonterminal
from nltk.sem.logic import Expression, Variable

SYMBOL = re.compile(r"[\w/][\w/^<>-]*")
NAME = re.compile(r"[\w-]+")
TOKEN = re.compile(r"""[^\s"\\]+|[^\s'\\]+""")


def _is_spelled(pattern: re.Pattern[str], name: object) -> bool:
    return isinstance(name, str) and name.isprintable() and pattern.fullmatch(name) is not None


def _shared(value: Any, seen: set[int]) -> set[int]:
    """The structures that occur more than once in a value."""
    if not isinstance(value, dict | list):
        return set()
    if id(value) in seen:
        return {id(value)}
    seen.add(id(value))
    return {it for inner in (value.values() if isinstance(value, dict) else value) for it in _shared(inner, seen)}


def _value(value: Any, tags: dict[int, int | None], is_category: bool = False) -> str:
    """NLTK's own `repr` does not read back where a tuple or a set holds a formula."""
    if is_category:
        tags = dict.fromkeys(_shared(value, set()))
    if isinstance(value, Expression):
        return f"<{value}>"
    if isinstance(value, Variable):
        return str(value)
    if isinstance(value, tuple | frozenset):
        between = " + " if isinstance(value, FeatureValueConcat | FeatureValueUnion) else ", "
        items = between.join(_value(item, tags) for item in value) or "/"
        return f"({items})" if isinstance(value, tuple) else f"{{{items}}}"
    if not isinstance(value, dict | list):
        return repr(value)
    if tags.get(id(value)):
        return f"->({tags[id(value)]})"
    tag = ""
    if id(value) in tags:
        tags[id(value)] = 1 + sum(map(bool, tags.values()))
        tag = f"({tags[id(value)]})"
    if isinstance(value, list):
        return f"{tag}[{', '.join(_value(item, tags) for item in value)}]"
    name = value.get(TYPE)
    is_named = isinstance(name, Variable) or _is_spelled(NAME, name)
    has_slash = isinstance(value.get(SLASH), dict)
    fields = []
    for key, inner in value.items():
        if not (key == TYPE and is_named or key == SLASH and (has_slash or inner is False)):
            text = _value(inner, tags)
            sign = {"True": "+", "False": "-"}.get(text)
            fields.append(f"{sign}{key}" if sign else f"{key}{text}" if text.startswith("->") else f"{key}={text}")
    slash = "/" + _value(value[SLASH], tags) if has_slash else ""
    return f"{tag}{name if is_named else ''}[{', '.join(fields)}]{slash}"


class Source:
    def __init__(self, grammar: CFG) -> None:
        self._grammar = grammar
        self.name = "grammar" + self.extension(grammar)
        parts = [part for production in grammar.productions() for part in (production.lhs(), *production.rhs())]
        tokens = dict.fromkeys(part for part in parts if not is_nonterminal(part))
        categories = [] if isinstance(grammar, FeatureGrammar) else [grammar.start(), *filter(is_nonterminal, parts)]
        self._tokens = self._renamed(tokens, TOKEN)
        self._names = self._renamed(dict.fromkeys(category.symbol() for category in categories), SYMBOL)
        self._symbols = {name: symbol for symbol, name in self._names.items()}
        self.is_plain = not self._tokens and not self._names

    @staticmethod
    def extension(grammar: CFG) -> str:
        return ".fcfg" if isinstance(grammar, FeatureGrammar) else ".pcfg" if isinstance(grammar, PCFG) else ".cfg"

    @staticmethod
    def _renamed(names: dict[Any, None], pattern: re.Pattern[str]) -> dict[Any, str]:
        renamed = {}
        for number, name in enumerate(name for name in names if not _is_spelled(pattern, name)):
            spelled = re.sub(r"\W", "_", str(name)) + f"_{number}"
            while spelled in names:
                spelled += "_"
            renamed[name] = spelled
        return renamed

    def token(self, token: str) -> str:
        return self._tokens.get(token, token)

    def symbol(self, name: str) -> Any:
        return self._symbols.get(name, name)

    def text(self) -> str:
        lines = [f"% start {self._part(self._grammar.start())}"]
        for production in self._grammar.productions():
            parts = [self._part(production.lhs()), "->", *map(self._part, production.rhs())]
            if isinstance(self._grammar, PCFG):
                parts.append(f"[{Decimal(repr(float(production.prob()))):f}]")
            lines.append(" ".join(parts))
        return "\n".join(lines) + "\n"

    def _part(self, part: Any) -> str:
        if not is_nonterminal(part):
            token = self.token(part)
            return f'"{token}"' if "'" in token else f"'{token}'"
        if isinstance(self._grammar, FeatureGrammar):
            return _value(part, {}, is_category=True)
        return str(self._names.get(part.symbol(), part.symbol()))
