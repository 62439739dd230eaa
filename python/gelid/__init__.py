"""Unification grammars as logic: parse, generate, and say why.

>>> grammar = Grammar.from_source("start S. word rain := S[sem: wet].")
>>> grammar.parse("rain")[0].value["sem"]
wet
"""

from collections.abc import Mapping

from ._errors import Error, InputError, InternalError, LimitError
from ._gelid import VERSION, Diagnostic, Edge, Explanation, Grammar, Label, Model, Parse, Reading, Tree, Update, Value

__version__ = VERSION
__all__ = [
    "Diagnostic",
    "Edge",
    "Error",
    "Explanation",
    "Grammar",
    "InputError",
    "InternalError",
    "Label",
    "LimitError",
    "Model",
    "Parse",
    "Reading",
    "Tree",
    "Update",
    "Value",
]

Mapping.register(Value)
