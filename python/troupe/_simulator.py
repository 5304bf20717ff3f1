"""Timing the network on a simulated parallel machine."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from troupe import _core
from troupe._errors import InputError
from troupe._filters import Filter
from troupe._grammar import Grammar
from troupe._input import SentenceLike, native_sentences
from troupe._lifetime import Closable
from troupe._machine import Machine, settings_of
from troupe._numbers import Count, Offsets, count_of, natural
from troupe._options import Prune, native_options, shared_options
from troupe._paths import Path
from troupe._records import ParseError, Span, Tokens, parse_error
from troupe._runtime import Runtime
from troupe._session import EditKind

Scheduler = Literal["timewarp", "sequential", "rollback-check"]


@dataclass(frozen=True)
class CriticalStep:
    """Some handlings in a row of the critical path that are for one rule, or a shard's phase."""

    rule: str
    line: int
    span: Span
    start: int
    end: int


@dataclass(frozen=True)
class ProcessorLoad:
    """What a processor has done in a round, and what has waited for it and its links."""

    processor: int
    handlings: int
    work: int
    queue_wait: int
    link_wait: int
    remote_messages: int
    hops: int


@dataclass(frozen=True)
class Timing:
    """A sentence's figures, in the machine's units of time since its first word arrived.

    They are named as in the JSON of `troupe simulate`. It draws itself as its round does.
    """

    count: Count
    length: int
    first_tree_time: int | None
    last_tree_time: int | None
    finish_time: int
    work: int
    critical_path: int
    speed_up: float
    first_tree_height: int | None = field(repr=False)
    tree_times: list[int] = field(repr=False)
    events_committed: int = field(repr=False)
    cancellations: int = field(repr=False)
    events_rolled_back: int = field(repr=False, compare=False)
    anti_messages: int = field(repr=False, compare=False)
    queue_wait: int = field(repr=False)
    link_wait: int = field(repr=False)
    remote_messages: int = field(repr=False)
    hops: int = field(repr=False)
    critical_steps: list[CriticalStep] = field(repr=False)
    error: ParseError | None = field(repr=False)
    _plot: str = field(repr=False, compare=False)

    def to_svg(self) -> str:
        """Plots of the busy processors over time, and a heat map of the machine."""
        return self._plot

    _repr_svg_ = to_svg


@dataclass(frozen=True)
class AgentLoad:
    """What one agent had to do in a round."""

    number: int
    agent: str
    role: str
    rule: str
    line: int
    messages: int
    work: int


@dataclass(frozen=True)
class Round:
    """The machine's run from its first input until it is quiet. `total` has no count or trees."""

    total: Timing
    processors: int
    sentences: list[Timing] = field(repr=False)
    busiest: list[AgentLoad] = field(repr=False)
    loads: list[ProcessorLoad] = field(repr=False)
    left_out_of_trace: bool = field(repr=False)

    def to_svg(self) -> str:
        """Plots of the busy processors over time, and a heat map of the machine."""
        return self.total.to_svg()

    _repr_svg_ = to_svg


class Simulator(Closable):
    """Times a grammar's network on a simulated machine. It is for one thread at a time."""

    def __init__(
            self, grammar: Grammar, machine: Machine = Machine(), *, each_tree: bool = False,
            prune: Prune = "none", explain: bool = False, scheduler: Scheduler = "timewarp",
            window: int | None = None, max_messages: int = 10_000_000, trace: bool = False,
            threads: int | None = None, runtime: Runtime | None = None,
            timeout: float | None = None, max_memory: int | None = None,
            filter: Filter | None = None, filter_symbols: Iterable[str] = (),
            restrictions: Path | None = None) -> None:
        """The keywords are the options of `troupe simulate`, and from `threads` on a `Parser`'s.

        each_tree: whether every tree is a message of its own, as in the paper.
        explain: whether a timing has its `critical_steps`, and a round its `loads`.
        trace: whether `trace` will be called.
        """
        options = shared_options(grammar, filter, filter_symbols, restrictions, runtime)
        options.update(each_tree=each_tree, prune=prune, scheduler=scheduler, window=window,
                       max_messages=max_messages, trace=trace, threads=threads, timeout=timeout,
                       max_memory=max_memory, explain=explain)
        self._machine = machine
        self._options = native_options(grammar, options)
        self._native: _core.Simulator | None = _core.Simulator(
            grammar._native(), settings_of(machine), self._options)

    def time(self, sentence: SentenceLike, *, tokens: Tokens | None = None) -> Timing:
        """Times a text or a list of words."""
        return self.run([sentence], tokens=tokens).sentences[0]

    def run(self, sentences: Iterable[SentenceLike], *, tokens: Tokens | None = None) -> Round:
        """Times sentences that share the machine at once."""
        given = native_sentences(sentences)
        if not given:
            raise InputError("a round needs at least one sentence")
        return _round(self._opened(self._native).run(given, {"tokens": tokens}))

    def edit(self, *edits: Sequence[str | int], tag: str = "") -> Round:
        """Times edits of the sentence called `tag`, which at first has no words.

        Each is the name of a `Session`'s method with its arguments, such as `("push", "saw")`,
        `("put", 3, "man")` or `("pop",)`.
        """
        return _round(self._opened(self._native).edit(tag, [_edit(edit) for edit in edits]))

    def to_svg(self) -> str:
        """The plots of all rounds so far."""
        return self._opened(self._native).plot()

    def mapping_text(self) -> str:
        """A file for a machine's `mapping` that places the agents as this one does."""
        return self._opened(self._native).mapping_text()

    def trace(self) -> str:
        """Every handling so far in Chrome's trace event format."""
        return self._opened(self._native).trace()

    def close(self) -> None:
        """Ends its threads, and frees its memory."""
        self._native = None

    def __repr__(self) -> str:
        return f"<troupe.Simulator on {self._machine!r}>"


def _edit(given: Sequence[str | int]) -> tuple[int, str, int, int]:
    match given:
        case ["pop" | "reset" as name]:
            return EditKind[str(name)], "", 0, 0
        case ["push", str(word)]:
            return EditKind.push, word, 0, 0
        case ["erase" | "remove" as name, int(at)]:
            return EditKind[str(name)], "", natural(at, "a position"), 0
        case ["put" | "insert" as name, int(at), str(word)]:
            return EditKind[str(name)], word, natural(at, "a position"), 0
    raise InputError(f"{given!r} is no edit such as ('push', 'saw'), ('put', 3, 'man') or ('pop',)")


def _round(record: dict[str, Any]) -> Round:
    def timing(fields: dict[str, Any], text: str) -> Timing:
        error = fields["error"] and parse_error(fields["error"], Offsets(text))
        fields.update(count=count_of(fields["count"] or "0"), error=error,
                      critical_steps=[CriticalStep(**step) for step in fields["critical_steps"]])
        return Timing(**fields, _plot=record["plot"])

    texts = record["texts"] or [""] * len(record["sentences"])
    return Round(timing(record["total"], ""), record["processors"],
                 [timing(*each) for each in zip(record["sentences"], texts)],
                 [AgentLoad(**load) for load in record["busiest"]],
                 [ProcessorLoad(**load) for load in record["loads"]], record["left_out_of_trace"])
