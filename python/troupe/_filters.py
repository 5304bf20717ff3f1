"""Filters and observers: what they are given, and the wrappers that the extension calls."""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable
from typing import Any, NamedTuple

from troupe._records import Span


class Child(NamedTuple):
    """A nonterminal with the value that the filter gave it, or a word with its text as value.

    Only a filter that `foresees` gets children that are `missing` or `incomplete`.
    """

    symbol: str
    is_word: bool
    value: Any
    missing: bool
    incomplete: bool


class Derivation(NamedTuple):
    """One use of a rule, such as `E -> E '+' T`, over a span of words.

    `head` is the index of the head among the children.
    """

    symbol: str
    rule: str
    rule_index: int
    span: Span
    children: tuple[Child, ...]
    head: int
    incomplete: bool


class TreeEvent(NamedTuple):
    """A partial tree has appeared, or is withdrawn."""

    appeared: bool
    symbol: str
    span: Span
    value: Any


Filter = Callable[[Derivation], object]
Observer = Callable[[TreeEvent], object]


def value_of(stored: object) -> Any:
    """A value as its filter returned it."""
    return pickle.loads(stored) if isinstance(stored, bytes) else stored


def _verdict(rule: str, value: object) -> object:
    kind = type(value)
    if value is None or kind in (str, float):
        return value
    if kind.__name__ in ("bool", "bool_"):  # NumPy's too
        return True if value else None
    if isinstance(value, int) and kind is int and value.bit_length() < 64:
        return value
    try:
        return _pickled(value)
    except Exception as error:
        error.add_note(f"The filter's value for {rule} is kept as a pickle, which failed. "
                       "To accept a derivation without a value, return True.")
        raise


def _pickled(value: object) -> bytes:
    # Without a memo, the bytes do not depend on which parts of a value are the same object.
    stored = io.BytesIO()
    pickler = pickle.Pickler(stored, protocol=5)
    pickler.fast = True
    try:
        pickler.dump(value)
    except (ValueError, RecursionError):  # a cycle needs the memo
        return pickle.dumps(value, protocol=5)
    return stored.getvalue()


def wrapped_filter(function: Filter) -> Callable[..., object]:
    """The extension holds this weakly."""
    def call(symbol: str, rule: str, rule_index: int, span: Span,
             children: list[tuple[str, bool, object, bool, bool]], head: int,
             incomplete: bool) -> object:
        shown = tuple([Child(name, is_word, value_of(value), missing, partial)
                       for name, is_word, value, missing, partial in children])
        return _verdict(rule, function(
            Derivation(symbol, rule, rule_index, span, shown, head, incomplete)))

    require_function(function, "filter")
    return call


def wrapped_observer(function: Observer) -> Callable[..., object]:
    """The extension holds this weakly."""
    def call(appeared: bool, symbol: str, span: Span, value: object) -> None:
        function(TreeEvent(appeared, symbol, span, value_of(value)))

    require_function(function, "observer")
    return call


def require_function(given: object, option: str) -> None:
    if not callable(given):
        raise TypeError(f"the option {option} must be a function, not {type(given).__name__}")
