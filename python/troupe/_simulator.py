"""Timing the network on a simulated parallel machine."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from troupe import _core
from troupe._errors import InputError, Path, existing
from troupe._filters import Filter
from troupe._grammar import Grammar
from troupe._input import SentenceLike, native_sentence, require_several
from troupe._lifetime import Closable
from troupe._numbers import Count, Offsets, count_of, natural
from troupe._options import Prune, native_options, shared_options
from troupe._records import ParseError, Tokens, parse_error
from troupe._runtime import Runtime
from troupe._session import EditKind

HANDLE_COSTS = ("manager_cost", "type1_cost", "type2_cost", "type3_cost", "semantic_cost")


@dataclass(frozen=True, kw_only=True)
class Machine:
    """A simulated computer, with the keys of a machine file. None stands for a key's default.

    By default each agent has a processor, and each handling and message takes one unit of time.
    """

    processors: int | None = None
    topology: Literal["full", "mesh", "torus", "hypercube"] = "full"
    width: int | None = None
    mapping: Literal["round-robin", "block", "rule", "symbol", "random"] = "round-robin"
    seed: int = 1
    handle_cost: int = 1
    manager_cost: int | None = None
    type1_cost: int | None = None
    type2_cost: int | None = None
    type3_cost: int | None = None
    semantic_cost: int | None = None
    send_cost: int = 0
    message_cost: int = 1
    hop_cost: int = 0
    local_cost: int | None = None
    word_delay: int = 0
    eliminate_type1: bool = False

    @classmethod
    def load(cls, path: Path) -> Machine:
        """Reads a machine file."""
        keys = _core.read_machine(existing(path))
        keys.update(processors=keys["processors"] or None, width=keys["width"] or None)
        return cls(**keys)

    def _keys(self) -> dict[str, Any]:
        defaults = dict.fromkeys(HANDLE_COSTS, self.handle_cost) | {"local_cost": self.message_cost}
        return defaults | {key: value for key, value in vars(self).items() if value is not None}

    def __repr__(self) -> str:
        keys = (f"{key.name}={getattr(self, key.name)!r}" for key in dataclasses.fields(self)
                if getattr(self, key.name) != key.default)
        return f"troupe.Machine({', '.join(keys)})"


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
    error: ParseError | None = field(repr=False)
    _plot: str = field(repr=False, compare=False)

    def to_svg(self) -> str:
        """A plot of the busy processors over time."""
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
    left_out_of_trace: bool = field(repr=False)

    def to_svg(self) -> str:
        """A plot of the busy processors over time."""
        return self.total.to_svg()

    _repr_svg_ = to_svg


class Simulator(Closable):
    """Times a grammar's network on a simulated machine. It is for one thread at a time."""

    def __init__(
            self, grammar: Grammar, machine: Machine = Machine(), *, each_tree: bool = False,
            prune: Prune = "none",
            scheduler: Literal["timewarp", "sequential", "rollback-check"] = "timewarp",
            window: int | None = None, max_messages: int = 10_000_000, trace: bool = False,
            threads: int | None = None, runtime: Runtime | None = None,
            timeout: float | None = None, max_memory: int | None = None,
            filter: Filter | None = None, filter_symbols: Iterable[str] = (),
            restrictions: Path | None = None) -> None:
        """The keywords are the options of `troupe simulate`, and from `threads` on a `Parser`'s.

        each_tree: whether every tree is a message of its own, as in the paper.
        trace: whether `trace` will be called.
        """
        if not isinstance(machine, Machine):
            raise TypeError(f"expected a troupe.Machine, not {type(machine).__name__}")
        options = shared_options(grammar, filter, filter_symbols, restrictions, runtime)
        options.update(each_tree=each_tree, prune=prune, scheduler=scheduler, window=window,
                       max_messages=max_messages, trace=trace, threads=threads, timeout=timeout,
                       max_memory=max_memory)
        self._machine = machine
        self._options = native_options(grammar, options)
        self._native: _core.Simulator | None = _core.Simulator(
            grammar._native(), machine._keys(), self._options)

    def time(self, sentence: SentenceLike, *, tokens: Tokens | None = None) -> Timing:
        """Times a text or a list of words."""
        return self.run([sentence], tokens=tokens).sentences[0]

    def run(self, sentences: Iterable[SentenceLike], *, tokens: Tokens | None = None) -> Round:
        """Times sentences that share the machine at once."""
        require_several(sentences, "the sentences")
        given = [native_sentence(sentence) for sentence in sentences]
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
        fields.update(count=count_of(fields["count"] or "0"), error=error)
        return Timing(**fields, _plot=record["plot"])

    texts = record["texts"] or [""] * len(record["sentences"])
    return Round(timing(record["total"], ""), record["processors"],
                 [timing(*each) for each in zip(record["sentences"], texts)],
                 [AgentLoad(**load) for load in record["busiest"]], record["left_out_of_trace"])
