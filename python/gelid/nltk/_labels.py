"""gelid's values as NLTK's feature structures."""

import re
from typing import Any

from nltk.featstruct import SLASH, TYPE, FeatList, FeatStruct, FeatureValueSet, FeatureValueTuple
from nltk.grammar import FeatStructNonterminal, FeatureGrammar
from nltk.sem.logic import Expression, LogicParser, Variable

import gelid

MOST_REMEMBERED = 50_000
VARIABLE = re.compile(r"[?@]\w+")


class Labels:
    """GEL has one atom for the string 'dog' and the term <dog>, so the grammar's own values tell which is meant."""

    def __init__(self, grammar: FeatureGrammar) -> None:
        self._known: dict[str, FeatStructNonterminal] = {}
        self._logic = LogicParser()
        self._features: set[Any] = set()
        self._term_features: set[Any] = set()
        self._list_features: set[Any] = set()
        self._constants: set[str] = set()
        self._strings: set[str] = set()
        self._written: dict[tuple[Any, str], bool] = {}
        self._variable_term_features: set[Any] = set()
        seen: set[int] = set()
        for production in grammar.productions():
            for part in (production.lhs(), *production.rhs()):
                if isinstance(part, FeatStruct):
                    self._survey(None, part, seen)
        self._keys = {"cat": TYPE, "cat_": "cat"} if "cat_" not in self._features else {"cat": TYPE}
        if SLASH in self._features:
            self._keys |= {"slash": SLASH, "slash_": "slash"}

    def _survey(self, feature: Any, value: Any, seen: set[int]) -> None:
        if isinstance(value, str):
            self._strings.add(value)
            self._written.setdefault((feature, value), False)
        elif isinstance(value, Expression):
            self._term_features.add(feature)
            self._constants.add(str(value))
            self._written[feature, str(value)] = True
            if VARIABLE.fullmatch(str(value)):
                self._variable_term_features.add(feature)
        elif isinstance(value, dict) and id(value) not in seen:
            seen.add(id(value))
            self._features.update(value)
            for key, inner in value.items():
                self._survey(key, inner, seen)
        elif isinstance(value, list | tuple | frozenset) and id(value) not in seen:
            seen.add(id(value))
            if isinstance(value, FeatList):
                self._list_features.add(feature)
            for inner in value:
                self._survey(feature, inner, seen)

    def of(self, value: gelid.Value) -> FeatStructNonterminal:
        """Labels are frozen, as NLTK's are, so that trees can share them."""
        text = str(value)
        label = self._known.get(text)
        if label is None:
            if len(self._known) >= MOST_REMEMBERED:
                self._known.clear()
            label = self._known[text] = self._convert(None, value, {})
            label.freeze()
        return label

    def _convert(self, feature: Any, value: gelid.Value, made: dict[int | str, Any]) -> Any:
        kind = value.kind
        if kind == "atom" or kind == "string":
            name = str(value.scalar)
            if kind == "atom" and name in SIGNS:
                return SIGNS[name]
            is_term = feature in self._term_features if name in self._strings else feature is not TYPE
            is_term = self._written.get((feature, name), is_term)
            return self._logic.parse(value.to_logic()) if is_term and (self._constants or self._term_features) else name
        if kind == "integer":
            return self._logic.parse(str(value)) if str(value) in self._constants else value.scalar
        # Where there are formulas, a variable may be shared with one.
        if kind in ("term", "truth") or kind == "variable" and self._term_features:
            text = VARIABLE.sub(lambda found: made.setdefault(found[0], f"?x{len(made)}"), value.to_logic(shared=True))
            is_term = kind != "variable" or feature in self._variable_term_features
            return self._logic.parse(text) if is_term else Variable(text)
        identity = value.identity
        if identity in made:
            return made[identity]
        if kind == "variable":
            return made.setdefault(identity, Variable(f"?x{len(made)}"))
        if kind == "structure":
            structure = made[identity] = FeatStructNonterminal()
            features = ((self._keys.get(name, name), inner) for name, inner in value.items())
            converted = {key: self._convert(key, inner, made) for key, inner in features}
            if converted.get(SLASH) is False:
                del converted[SLASH]
            # NLTK checks at each assignment that the structure is not frozen.
            dict.update(structure, converted)
            return structure
        items = [self._convert(feature, value[index], made) for index in range(len(value))]
        if kind == "set":
            return FeatureValueSet(items)
        return FeatList(items) if feature in self._list_features else FeatureValueTuple(items)


SIGNS = {"+": True, "-": False, "None": None}
