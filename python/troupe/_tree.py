"""Parse trees. Nothing here recurses, so a tree may be of any depth."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, overload

from troupe import _core
from troupe._errors import LimitError
from troupe._filters import value_of
from troupe._numbers import Offsets, natural
from troupe._records import Span, Tag

if TYPE_CHECKING:
    import nltk


class Tree:
    """A parse tree, a part of one, or a word.

    It never changes. `str` gives it in brackets, and it is a sequence of its children. Two trees
    are equal if they have the same labels, categories and shape.
    """

    __slots__ = ("_native", "_offsets", "__weakref__")

    def __init__(self, native: _core.Tree, offsets: Offsets) -> None:
        """Trees come from a `Forest`."""
        self._native = native
        self._offsets = offsets

    @property
    def label(self) -> str:
        """The nonterminal, or the word."""
        return self._native.label()

    @property
    def children(self) -> list[Tree]:
        """Its phrases and words, each as a tree. A word has none."""
        return [Tree(child, self._offsets) for child in self._native.children()]

    @property
    def is_word(self) -> bool:
        """Whether it is a word, and not a phrase."""
        return self._native.is_word()

    @property
    def is_error(self) -> bool:
        """With `recover`: whether it is a node "ERROR" over words that were skipped."""
        return self._native.is_error()

    @property
    def is_missing(self) -> bool:
        """With `recover`: whether it is a word that was assumed."""
        return self._native.is_missing()

    @property
    def span(self) -> Span:
        """Its first word's position, from 0, and the one after its last word."""
        return self._native.span()

    @property
    def start(self) -> int:
        """The index in the sentence's text at which it begins."""
        return self._offsets.index(self._native.start())

    @property
    def end(self) -> int:
        """The index after its last character."""
        return self._offsets.index(self._native.end())

    @property
    def line(self) -> int:
        """The line of `start`, from 1."""
        return self._native.line()

    @property
    def column(self) -> int:
        """The column of `start`, from 1."""
        return self._native.column()

    @property
    def text(self) -> str:
        """Its part of the sentence, as that was typed."""
        return self._native.text()

    @property
    def rule_line(self) -> int:
        """The line of its rule in the grammar; 0 for a word or an error."""
        return self._native.rule_line()

    @property
    def log_weight(self) -> float:
        """The natural logarithm of the product of its rules' weights."""
        return self._native.log_weight()

    @property
    def value(self) -> Any:
        """What the filter attached, or None; for a word, its text."""
        return value_of(self._native.value())

    @property
    def category(self) -> str | None:
        """In a feature grammar, its category as NLTK prints it, such as `NP[NUM='sg']`."""
        return self._native.category() or None

    @property
    def features(self) -> dict[str, Any]:
        """In a feature grammar, its features as plain values, such as `{"NUM": "sg"}`."""
        return features_of(self._native.features())

    def tags(self, *, with_descendants: bool = False) -> list[Tag]:
        """The JSGF tags in its own rule, or also those below it, in the order in which they end."""
        return [Tag(**self._offsets.placed(tag)) for tag in self._native.tags(with_descendants)]

    def walk(self) -> Iterator[Tree]:
        """This tree and all below it, words too, each before its children."""
        waiting = [self._native]
        while waiting:
            node = waiting.pop()
            yield Tree(node, self._offsets)
            waiting += reversed(node.children())

    def leaves(self) -> list[str]:
        """Its words, in the order of its branches."""
        return [label for label, arity in zip(*self._native.outline()) if arity < 0]

    def pretty(self, columns: int = 200) -> str:
        """A drawing in box characters, or an outline if that would be wider than `columns`."""
        return self._native.pretty(natural(columns, "columns"))

    def to_svg(self, caption: str = "") -> str:
        """A picture. Raises `LimitError` if the tree is too large to draw."""
        return _core.svg_of_trees("", [(caption, self._native)])

    def to_nltk(self) -> nltk.Tree | str:
        """An `nltk.Tree` of strings, or for a word its text. Categories take the labels' place."""
        import nltk

        labels, arities = self._native.outline()
        made: list[nltk.Tree | str] = []
        for label, arity in zip(reversed(labels), reversed(arities)):
            made.append(label if arity < 0 else nltk.Tree(label, popped(made, arity)))
        return made[0]

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except LimitError:
            return None

    def __str__(self) -> str:
        return self._native.brackets()

    def __repr__(self) -> str:
        return f"<troupe.Tree {abridged(str(self))}>"

    def __len__(self) -> int:
        return len(self._native.children())

    def __bool__(self) -> bool:
        return True

    @overload
    def __getitem__(self, index: int) -> Tree: ...
    @overload
    def __getitem__(self, index: slice) -> list[Tree]: ...

    def __getitem__(self, index: int | slice) -> Tree | list[Tree]:
        return self.children[index]

    def __iter__(self) -> Iterator[Tree]:
        return iter(self.children)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        return self._native.outline() == other._native.outline()

    def __hash__(self) -> int:
        return hash(tuple(self._native.outline()[0]))

    def __getstate__(self) -> dict[str, Any]:
        return {"saved": self._native.save(), "start": self.start}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._native = _core.restore_tree(state["saved"])
        self._offsets = Offsets(self.text, self._native.start(), state["start"])


def features_of(text: str) -> dict[str, Any]:
    features: dict[str, Any] = json.loads(text) if text else {}
    return features


def popped(stack: list[Any], count: int) -> list[Any]:
    """Takes a node's children off the stack of a tree that is built from its last node."""
    children = stack[:-count - 1:-1]
    del stack[len(stack) - count:]
    return children


def abridged(text: str) -> str:
    """For a `repr`: one short line without control characters."""
    shown = text if len(text) <= 200 else text[:200] + "…"
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in shown)
