"""Sweeps over many simulated machines."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from troupe import _core
from troupe._filters import Filter
from troupe._grammar import Grammar
from troupe._input import SentenceLike, native_sentences, require_several
from troupe._machine import Machine, settings_of, spelled
from troupe._options import Prune, native_options, shared_options
from troupe._paths import Path
from troupe._records import Tokens


@dataclass(frozen=True)
class SweepRow:
    """One machine's totals, named as in the JSON of `troupe simulate --sweep`.

    `failure` is the message if a sentence met a limit, and then all figures are 0.
    """

    settings: dict[str, Any]
    processors: int
    total_finish_time: int
    total_work: int
    speed_up: float
    absolute_speed_up: float
    efficiency: float
    sequential_time: int = field(repr=False)
    parsed: int = field(repr=False)
    most_shards: int = field(repr=False)
    remote_messages: int = field(repr=False)
    hops: int = field(repr=False)
    queue_wait: int = field(repr=False)
    link_wait: int = field(repr=False)
    failure: str | None = field(repr=False)


@dataclass(frozen=True)
class Sweep:
    """A row for each combination of settings. Iterating gives the rows."""

    rows: list[SweepRow]
    _plot: str = field(repr=False, compare=False)

    def to_svg(self) -> str:
        """Speed-up and efficiency against each swept key."""
        return self._plot

    _repr_svg_ = to_svg

    def __iter__(self) -> Iterator[SweepRow]:
        return iter(self.rows)


def sweep(grammar: Grammar, sentences: Iterable[SentenceLike], axes: Mapping[str, Iterable[object]],
          machine: Machine = Machine(), *, overlap: bool = False, each_tree: bool = False,
          prune: Prune = "none", max_messages: int = 10_000_000,
          tokens: Tokens | None = None, threads: int | None = None, timeout: float | None = None,
          max_memory: int | None = None, filter: Filter | None = None,
          filter_symbols: Iterable[str] = (), restrictions: Path | None = None) -> Sweep:
    """Simulates `machine` with each combination of values that `axes` has for its keys.

    The points run in parallel. With `overlap`, all sentences share the machine at once. The other
    keywords are those of a `Simulator`.
    """
    for values in axes.values():
        require_several(values, "a key's values")
    lists = {key: list(values) for key, values in axes.items()}
    options = shared_options(grammar, filter, filter_symbols, restrictions, None)
    options.update(overlap=overlap, each_tree=each_tree, prune=prune, tokens=tokens,
                   max_messages=max_messages, threads=threads, timeout=timeout,
                   max_memory=max_memory)
    records, plot = _core.sweep(
        grammar._native(), native_sentences(sentences), settings_of(machine),
        [(key, list(map(spelled, values))) for key, values in lists.items()],
        native_options(grammar, options))
    for record, point in zip(records, itertools.product(*lists.values())):
        record.update(settings=dict(zip(lists, point)), failure=record["failure"] or None)
    return Sweep([SweepRow(**record) for record in records], plot)
