"""NLTK's feature structures on their way to the library, and back into a tree's labels."""

from __future__ import annotations

import collections
import functools
import re
from collections.abc import Hashable, Sequence

from nltk import featstruct
from nltk.featstruct import SLASH, TYPE, FeatStruct, find_variables, unify
from nltk.grammar import FeatStructNonterminal, Production
from nltk.sem.logic import Expression, Variable, unique_variable

from troupe._errors import GrammarError

_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_KEPT_LABELS = 4096


def python_string(text: str) -> str:
    """In ASCII, and without the two characters by which other notations are told."""
    return ascii(text).replace("%", r"\x25").replace("#", r"\x23")


class CategoryWriter:
    """Writes categories in the notation of feature grammars, which `repr` does not always keep to.

    A feature, a variable or a value that the notation cannot spell gets an alias.
    """

    def __init__(self) -> None:
        self._aliases: dict[Hashable, str] = {}
        self._uses: collections.Counter[int] = collections.Counter()
        self._labels: dict[int, int] = {}

    def name(self, category: FeatStructNonterminal) -> object:
        if not isinstance(category, FeatStructNonterminal) or TYPE not in category:
            raise GrammarError(f"the category {category!r} has no name, as in NP[NUM=sg]")
        return category[TYPE]

    def category(self, category: FeatStructNonterminal) -> str:
        self.name(category)
        self._uses = collections.Counter(
            id(value) for part in category.walk() for value in part._values()
            if isinstance(value, FeatStruct))
        self._uses[id(category)] += 1
        self._labels = {}
        return self._value(category)

    def _alias(self, item: Hashable) -> str:
        return self._aliases.setdefault(item, f"troupe_alias_{len(self._aliases)}")

    def _value(self, value: object) -> str:
        if isinstance(value, FeatStruct):
            return self._structure(value)
        if isinstance(value, Variable):
            is_plain = value.name.startswith("?") and _NAME.fullmatch(value.name[1:])
            return str(value.name) if is_plain else "?" + self._alias(value)
        if isinstance(value, Expression):
            return f"<{value}>"
        if isinstance(value, (tuple, frozenset)):
            return self._collection(value)
        if isinstance(value, str) and not re.search("[\ud800-\udfff]", value):
            return python_string(value)
        if value is None or isinstance(value, bool):
            return repr(value)
        if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
            return str(int(value))
        if isinstance(value, featstruct.CustomFeatureValue) or not isinstance(value, Hashable):
            raise GrammarError(f"the value {value!r} cannot be hashed, or has a unification of its "
                               "own; Troupe only compares such values")
        return self._alias(value)

    def _collection(self, items: tuple[object, ...] | frozenset[object]) -> str:
        is_sum = isinstance(items, (featstruct.FeatureValueConcat, featstruct.FeatureValueUnion))
        texts = [self._value(item) for item in items]
        inner = "".join(f"{text} + " for text in texts) if is_sum else ", ".join(texts)
        return f"({inner})" if isinstance(items, tuple) else f"{{{inner or '/'}}}"

    def _structure(self, structure: FeatStruct) -> str:
        label = ""
        if self._uses[id(structure)] > 1:
            label = f"({self._labels.setdefault(id(structure), len(self._labels) + 1)})"
        if isinstance(structure, list):
            return f"{label}[{', '.join(self._item('', item) for item in structure)}]"
        name = structure.get(TYPE)
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            name = ""
        items = [self._item(self._feature(key), value) for key, value in structure.items()
                 if not (key == TYPE and name) and not (key == SLASH and value is False)]
        return f"{label}{name}[{', '.join(items)}]"

    def _item(self, feature: str, value: object) -> str:
        if id(value) in self._labels:
            return f"{feature}->({self._labels[id(value)]})"
        return f"{feature}={self._value(value)}" if feature else self._value(value)

    def _feature(self, key: Hashable) -> str:
        if key in (TYPE, SLASH):
            return repr(key)
        if isinstance(key, featstruct.Feature) and (
                type(key) is not featstruct.Feature or key.default is not None):
            raise GrammarError(f"the feature {key!r} has a default or a unification of its own, "
                               "which Troupe has only for the slash")
        return key if isinstance(key, str) and _NAME.fullmatch(key) else self._alias(key)


class Labeller:
    """Makes the labels of a tree that the library has found, from its productions.

    NLTK's own unification makes them, so they have the grammar's own objects as values.
    """

    def __init__(self, productions: Sequence[Production]) -> None:
        self._productions = productions
        self.label = functools.lru_cache(_KEPT_LABELS)(self._label)

    def _label(self, index: int,
               children: tuple[FeatStructNonterminal, ...]) -> FeatStructNonterminal | None:
        """Of a production over phrases with those labels. None if NLTK does not unify them."""
        production = self._productions[index]
        wanted = [symbol for symbol in production.rhs() if isinstance(symbol, FeatStruct)]
        own = find_variables([production.lhs(), *wanted], fs_class=FeatStruct)
        bindings: dict[Variable, object] = {}
        for category, child in zip(wanted, children):
            if child.variables():
                used = find_variables([*bindings, *bindings.values()], fs_class=FeatStruct)
                child = child.rename_variables(used_vars=own | used)
            if unify(category, child, bindings, rename_vars=False) is None:
                return None
        label = production.lhs().substitute_bindings(bindings) if bindings else production.lhs()
        label.freeze()
        return label


def instantiated(label: FeatStructNonterminal) -> FeatStructNonterminal:
    """With a new variable for each that begins with `@`, as in NLTK's `InstantiateVarsChart`."""
    fresh = {old: unique_variable() for old in label.variables() if old.name.startswith("@")}
    return label.substitute_bindings(fresh) if fresh else label
