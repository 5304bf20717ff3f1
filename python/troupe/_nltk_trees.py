"""Parses with an NLTK grammar, and makes NLTK's trees of the library's."""

from __future__ import annotations

import functools
import math
import weakref
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import nltk
from nltk.featstruct import unify

from troupe import _core
from troupe._forest import FIRST_TREES, native_trees
from troupe._nltk_features import Labeller, instantiated
from troupe._nltk_grammar import Translation
from troupe._parser import Parser
from troupe._runtime import Runtime
from troupe._tree import popped

# Trees whose weights differ only by rounding are sorted by their probabilities, so many at a time.
TIED_TREES = 10_000

Build = Callable[[int, list[Any]], Any]
# Its number of words, and the nonterminals in it that have all of those.
Phrase = tuple[int, set[Hashable]]

# Scripts make NLTK's parsers freely, since that costs nothing. So all share their threads, and
# what is compiled is kept with its grammar.
_shared_runtime = functools.cache(Runtime)
_compiled: weakref.WeakKeyDictionary[nltk.CFG, dict[Hashable, CompiledGrammar]] = (
    weakref.WeakKeyDictionary())


def compiled(grammar: nltk.CFG, kind: type[CompiledGrammar]) -> CompiledGrammar:
    known = _compiled.get(grammar)
    if known is None:
        known = _compiled.setdefault(grammar, {})
    key = kind, grammar.start()
    own = known.get(key)
    # Scripts add productions for unknown words, although NLTK has no method for that.
    if own is None or own.given != grammar.productions():
        own = known[key] = kind(grammar)
    return own


class CompiledGrammar:
    """For `ChartParser`, to which a category is just a label. It must not hold the grammar."""

    def __init__(self, grammar: nltk.CFG) -> None:
        self.given = list(grammar.productions())
        translation = self._translation(grammar)
        self.words = translation.words
        self.parser = Parser(translation.grammar(), runtime=_shared_runtime())
        self._productions = translation.productions
        self._arities = [len(production.rhs()) for production in self._productions]

    def _translation(self, grammar: nltk.CFG) -> Translation:
        return Translation(grammar.start(), grammar.productions(), False)

    def trees(self, result: _core.Result, tokens: list[Any],
              tree_class: type[nltk.Tree]) -> Iterator[nltk.Tree]:
        def build(index: int, children: list[Any]) -> nltk.Tree:
            return tree_class(self._productions[index].lhs().symbol(), children)

        return (self._built(tree, tokens, build) for tree in native_trees(result, False))

    def _built(self, tree: _core.Tree, tokens: list[Any], build: Build) -> Any:
        """`build` gets a production's index and its children, and may give None to end it."""
        leaves = reversed(tokens)
        made: list[Any] = []
        for line in reversed(tree.rule_lines()):
            if line == 0:
                made.append(next(leaves))
            elif (node := build(line - 1, popped(made, self._arities[line - 1]))) is None:
                return None
            else:
                made.append(node)
        return made[0]


class CompiledPcfg(CompiledGrammar):
    """For `InsideChartParser`. As NLTK's, it takes the last of repeated productions."""

    def _translation(self, grammar: nltk.CFG) -> Translation:
        last = {(rule.lhs(), rule.rhs()): rule for rule in grammar.productions()}
        return Translation(grammar.start(), last.values(), False)

    def trees(self, result: _core.Result, tokens: list[Any],
              tree_class: type[nltk.Tree]) -> Iterator[nltk.Tree]:
        is_cyclic = result.count() == "inf"
        ranked = self._ranked_without_cycles(result) if is_cyclic else native_trees(result, True)
        for group in _ties(ranked):
            yield from sorted((self._built(tree, tokens, self._weighted) for tree in group),
                              key=nltk.ProbabilisticTree.prob, reverse=True)

    def _ranked_without_cycles(self, result: _core.Result) -> Iterator[_core.Tree]:
        """The ranking has no end, and the listing has no order, so both advance in step."""
        listing = native_trees(result, False)
        listed, given = [], set()
        for number, tree in enumerate(native_trees(result, True)):
            if not self._has_cycle(tree):
                given.add(tuple(tree.rule_lines()))
                yield tree
            if number >= FIRST_TREES - 1:
                if (other := next(listing, None)) is None:
                    break
                listed.append(other)
        yield from sorted((tree for tree in listed if tuple(tree.rule_lines()) not in given),
                          key=_core.Tree.log_weight, reverse=True)

    def _has_cycle(self, tree: _core.Tree) -> bool:
        def build(index: int, children: list[Phrase]) -> Phrase | None:
            left = self._productions[index].lhs()
            words = sum(own for own, _ in children)
            below = {symbol for own, symbols in children if own == words for symbol in symbols}
            return None if left in below else (words, below | {left})

        return self._built(tree, [(1, set())] * tree.span()[1], build) is None

    def _weighted(self, index: int, children: list[Any]) -> nltk.ProbabilisticTree:
        """Equal trees must have equal probabilities, so it multiplies in NLTK's order."""
        production = self._productions[index]
        probability = production.prob()
        for child in children:
            if isinstance(child, nltk.Tree):
                probability *= child.prob()
        return nltk.ProbabilisticTree(production.lhs().symbol(), children, prob=probability)


def _ties(ranked: Iterable[_core.Tree]) -> Iterator[list[_core.Tree]]:
    group: list[_core.Tree] = []
    for tree in ranked:
        if group and (len(group) == TIED_TREES or not math.isclose(
                tree.log_weight(), group[-1].log_weight(), rel_tol=1e-12, abs_tol=1e-12)):
            yield group
            group = []
        group.append(tree)
    yield group


class CompiledViterbi(CompiledPcfg):
    """For `ViterbiParser`. As NLTK's, it uses no empty production, and the best of repeats."""

    def _translation(self, grammar: nltk.CFG) -> Translation:
        best: dict[Hashable, nltk.ProbabilisticProduction] = {}
        for rule in grammar.productions():
            key = rule.lhs(), rule.rhs()
            if rule.rhs() and rule.prob() >= best.get(key, rule).prob():
                best[key] = rule
        return Translation(grammar.start(), best.values(), False)

    def trees(self, result: _core.Result, tokens: list[Any],
              tree_class: type[nltk.Tree]) -> Iterator[nltk.Tree]:
        return (self._built(tree, tokens, self._weighted) for tree in result.trees(1, True))


class CompiledFeatures(CompiledGrammar):
    """For `FeatureChartParser`."""

    def __init__(self, grammar: nltk.CFG) -> None:
        super().__init__(grammar)
        self._start = grammar.start()
        self._labeller = Labeller(self._productions)

    def _translation(self, grammar: nltk.CFG) -> Translation:
        return Translation(grammar.start(), grammar.productions(), True)

    def _finished(self, label: Any) -> Any:
        return label

    def trees(self, result: _core.Result, tokens: list[Any],
              tree_class: type[nltk.Tree]) -> Iterator[nltk.Tree]:
        def build(index: int, children: list[Any]) -> nltk.Tree | None:
            label = self._labeller.label(index, tuple(
                child.label() for child in children if isinstance(child, nltk.Tree)))
            return None if label is None else tree_class(self._finished(label), children)

        trees = (self._built(tree, tokens, build) for tree in native_trees(result, False))
        return (tree for tree in trees
                if tree is not None and unify(tree.label(), self._start) is not None)


class CompiledInstantiatingFeatures(CompiledFeatures):
    """For `FeatureChartParser` with an `InstantiateVarsChart`."""

    def _finished(self, label: Any) -> Any:
        return instantiated(label)
