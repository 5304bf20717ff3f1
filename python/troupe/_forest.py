"""All trees of a sentence, or why it has none."""

from __future__ import annotations

import decimal
import itertools
import operator
from collections.abc import Iterator
from typing import NoReturn, overload

from troupe import _core
from troupe._errors import Error, InputError
from troupe._input import Sentence
from troupe._lifetime import refuse_pickle
from troupe._numbers import Count, Offsets, count_of, natural, trees_phrase
from troupe._records import ParseError, Status, Work, parse_error
from troupe._tree import Tree, abridged

# A heavy sentence's first trees come from its chart, and only the later ones need its whole forest.
FIRST_TREES = 16
DRAWN_TREES = 4


def native_trees(result: _core.Result, best: bool) -> Iterator[_core.Tree]:
    """All trees, one at a time. Unless they are the best, those that go round no cycle."""
    first = []
    if best or result.count() != "inf":
        first = result.trees(FIRST_TREES, best)
        yield from first
        if len(first) < FIRST_TREES:
            return
    yield from itertools.islice(iter(result.cursor(best).next, None), len(first), None)


class Forest:
    """What became of a sentence, a lattice or a pattern.

    It is true if there is a parse, and iterating gives its trees. Each answer is computed when it
    is asked for, within the parser's limits.
    """

    _known_offsets: Offsets | None = None

    def __init__(self, native: _core.Result, best: int | None = None) -> None:
        """Forests come from a `Parser` or a `Session`."""
        self._native = native
        self._best = best

    @property
    def status(self) -> Status:
        """"complete" with a parse, "incomplete" if more words could give it one, else "dead"."""
        return self._native.status()

    @property
    def count(self) -> Count:
        """The exact number of trees as an `int`, or `math.inf`."""
        if self._best is not None:
            raise InputError("a sentence that is parsed with `best` has no count")
        return count_of(self._native.count())

    @property
    def error(self) -> ParseError | None:
        """Why there is no parse."""
        return next(iter(self.errors), None)

    @property
    def errors(self) -> list[ParseError]:
        """With `recover`, all errors in their order. Otherwise just the first."""
        return [parse_error(error, self._offsets) for error in self._native.errors()]

    @property
    def next(self) -> list[str]:
        """The words that can follow an incomplete sentence, or any words of a session, sorted."""
        return self._native.next()

    @property
    def words(self) -> list[str]:
        """The words as the parser saw them."""
        return self._native.words()

    @property
    def sentence(self) -> Sentence:
        """What was parsed, with its file and line, or its case in a log."""
        return Sentence(**self._native.sentence())

    @property
    def log_weight(self) -> float:
        """The natural logarithm of the sum of all trees' weights; `math.inf` if that diverges."""
        return self._native.log_weight()

    @property
    def fills(self) -> list[list[str]]:
        """For patterns with `fills`: the words that can stand for each `?`, sorted."""
        return self._native.fills()

    @property
    def work(self) -> Work:
        """How much the engine had to do."""
        return Work(**self._native.work())

    @property
    def steps(self) -> list[str]:
        """With the option `record_steps`, an LR engine's actions."""
        return self._native.steps().splitlines()

    @overload
    def trees(self, limit: None = None) -> Iterator[Tree]: ...
    @overload
    def trees(self, limit: int) -> list[Tree]: ...

    def trees(self, limit: int | None = None) -> Iterator[Tree] | list[Tree]:
        """A list of the first trees in a fixed order, or without a limit an iterator over all.

        If the count is infinite, the iterator ends after those that go round no cycle.
        """
        return self._selection(limit, False)

    @overload
    def best(self, limit: int = 1) -> list[Tree]: ...
    @overload
    def best(self, limit: None) -> Iterator[Tree]: ...

    def best(self, limit: int | None = 1) -> Iterator[Tree] | list[Tree]:
        """A list of the trees of highest weight, best first, or for None an iterator over all."""
        return self._selection(limit, True)

    def tree_at(self, index: int, *, best: bool = False) -> Tree:
        """The tree that `trees` or `best` lists at an index from 0. Raises `IndexError` past them.

        Unless they are the best or endlessly many, the earlier trees are not made.
        """
        digits = str(decimal.Decimal(operator.index(index)))  # `str` refuses very long numbers
        found = self._native.tree_at(digits, best)
        if found is None:
            raise IndexError("the forest has not so many trees")
        return Tree(found, self._offsets)

    def sentences(self, limit: int = 10, *, best: bool = False) -> list[str]:
        """For a lattice or a pattern: its distinct sentences, the shortest or the best first."""
        return self._native.sentences(limit, best) if natural(limit, "limit") else []

    def to_listing(self) -> str:
        """The packed forest with a derivation on each line."""
        return self._native.write("listing")

    def to_dot(self) -> str:
        """The packed forest as a graph for Graphviz."""
        return self._native.write("dot")

    def to_notation(self) -> str:
        """The text of a grammar that has just these trees."""
        return self._native.write("notation")

    def to_svg(self, limit: int = DRAWN_TREES, *, best: bool = False) -> str:
        """A picture of the first or the best trees, under the count or the error."""
        if self._best is not None:
            limit, best = min(limit, self._best), True
        trees = self.best(limit) if best else self.trees(limit)
        return _core.svg_of_trees(self._description(), [
            (f"tree {number}" + (f", log weight {tree.log_weight:.4g}" if best else ""),
             tree._native) for number, tree in enumerate(trees, 1)])

    @property
    def _offsets(self) -> Offsets:
        if self._known_offsets is None:
            self._known_offsets = Offsets(self._native.text())
        return self._known_offsets

    def _selection(self, limit: int | None, best: bool) -> Iterator[Tree] | list[Tree]:
        if best and self._best is not None and limit is None:
            return iter(self.best(self._best))
        if limit is None:
            return (Tree(tree, self._offsets) for tree in native_trees(self._native, best))
        found = self._native.trees(limit, best) if natural(limit, "limit") else []
        return [Tree(tree, self._offsets) for tree in found]

    def _description(self) -> str:
        if error := self.error:
            return abridged(f"{self.status}: {error.message}")
        try:
            return f"{self.status}, {trees_phrase(self._native.count())}"
        except InputError:  # it was parsed for its best trees alone
            return self.status

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except Error:  # it is too large to draw, or was only counted
            return None

    def __repr__(self) -> str:
        try:
            return f"<troupe.Forest {self._description()}>"
        except Error as error:
            return f"<troupe.Forest: {error}>"

    def __bool__(self) -> bool:
        return self.status == "complete"

    def __iter__(self) -> Iterator[Tree]:
        return self.trees() if self._best is None else self.best(None)

    def __reduce__(self) -> NoReturn:
        refuse_pickle(self, "return its count, its trees or its error instead")
