"""The plain values that Troupe gives. All of them can be compared and pickled.

A `span` is a range of words, from 0 and without its end. `start` and `end` are indices of the
sentence's text, in which a list of words has a space between each two. Lines and columns count
from 1.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from troupe._numbers import Count, Offsets

Status = Literal["complete", "incomplete", "dead"]
Tokens = Literal["words", "chars", "lex", "all"]
Span = tuple[int, int]


@dataclass(frozen=True)
class GrammarSummary:
    """What a grammar is, and how large it is as it was written."""

    file: str
    kind: Literal["cfg", "shuffle", "lcfrs", "features"]
    start: str
    rules: int
    nonterminals: int
    words: int
    tokens: Tokens
    has_weights: bool


@dataclass(frozen=True)
class Finding:
    """Something that a grammar's author should know about one of its symbols."""

    kind: str
    symbol: str
    line: int
    warning: bool
    message: str


@dataclass(frozen=True)
class FeatureClash:
    """Two values of a feature that keep a rule from applying."""

    rule: str
    line: int
    span: Span
    feature: str
    wanted: str
    found: str


@dataclass(frozen=True)
class ParseError:
    """Why a sentence has no parse. It is a value, and is never raised.

    Some sentence begins with the first `at` words. `word` is the next, or None at the end, and
    `expected` could stand there. If it is `unknown` to the grammar, `nearest` may be what was
    meant. `str` gives the `report`, which is the message with its place.
    """

    message: str
    at: int
    word: str | None
    unknown: bool
    nearest: str | None
    expected: list[str] = field(repr=False)
    may_end: bool = field(repr=False)
    also_unknown: list[str] = field(repr=False)
    source: str = field(repr=False)
    line: int = field(repr=False)
    column: int = field(repr=False)
    start: int = field(repr=False)
    end: int = field(repr=False)
    clash: FeatureClash | None = field(repr=False)
    report: str = field(repr=False)

    def __str__(self) -> str:
        return self.report


def parse_error(record: dict[str, Any], offsets: Offsets) -> ParseError:
    fields = offsets.placed(record)
    fields["clash"] = record["clash"] and FeatureClash(**record["clash"])
    return ParseError(**fields)


@dataclass(frozen=True)
class Tag:
    """A JSGF tag, and the words that it is attached to."""

    text: str
    span: Span
    start: int
    end: int


@dataclass(frozen=True)
class Work:
    """The agents' messages or an engine's actions, and the derivations that were refused."""

    messages: int
    anti_messages: int
    rejected: int


class Move(NamedTuple):
    """An event that fits has both sides. A skipped one has only `log`, an inserted one `model`."""

    log: str | None
    model: str | None


@dataclass(frozen=True)
class Alignment:
    """The fewest skips and insertions that make a trace a sentence of the grammar."""

    cost: int
    fitness: float
    moves: list[Move]
    case: str | None


class ActivityCounts(NamedTuple):
    """How often the alignments of a log made each kind of move with one activity."""

    matched: int
    skipped: int
    inserted: int


@dataclass(frozen=True)
class LogSummary:
    """What the alignments of a log add up to."""

    cases: int
    fitting_cases: int
    cost: int
    fitness: float
    mean_fitness: float
    activities: dict[str, ActivityCounts]


@dataclass(frozen=True)
class State:
    """Where a session stands.

    `next` has the words that can follow those before the first gap. The goals are the operands of
    shuffles that are under way. `work` is what was done since the session was last asked anything.
    """

    status: Status
    length: int
    count: Count
    next: list[str]
    possible_goals: list[str] = field(repr=False)
    certain_goals: list[str] = field(repr=False)
    work: Work = field(repr=False, compare=False)


@dataclass(frozen=True)
class Completion:
    """The words, regular expressions and nonterminals that can stand at a cursor.

    What is already typed of the words begins at `replace_from`. If that is something, the regular
    expressions that it begins are in `begun_expressions`, and `expressions` is empty.
    """

    words: list[str]
    expressions: list[str]
    replace_from: int
    symbols: list[str]
    begun_expressions: list[str]


@dataclass(frozen=True)
class Refusal:
    """A derivation that the filter rejects, and that would otherwise be in a parse.

    `restriction` is the line of the restriction file that denies it, if that is the filter.
    """

    rule: str
    rule_line: int
    span: Span
    start: int
    end: int
    restriction: str
    restriction_line: int


@dataclass(frozen=True)
class PathNode:
    """A node of a tree without its children. The fields are as those of a `Tree`."""

    label: str
    is_word: bool
    is_error: bool
    span: Span
    start: int
    end: int
    line: int
    column: int
    features: dict[str, Any]


class Plan(NamedTuple):
    """A partial tree in brackets, with `…` after each symbol that is not expanded."""

    tree: str
    probability: float


@dataclass(frozen=True)
class Recognition:
    """The probability of each goal, and the likeliest plans.

    `normalised` tells that the weights had no finite sum, and were scaled down.
    """

    probabilities: dict[str, float]
    plans: list[Plan]
    normalised: bool


@dataclass(frozen=True)
class Deviations:
    """The best alignment with the beginning of a sentence, and the words that can follow it."""

    cost: int
    moves: list[Move]
    next: list[str]


@dataclass(frozen=True)
class NodeState:
    """A cluster's node as it was last heard of, and how many sentences it has parsed."""

    address: str
    ready: bool
    lost: bool
    losses: int
    sentences: int


@dataclass(frozen=True)
class Surprisals:
    """The two lists of numbers have an entry for each word, and a last one for the end."""

    words: list[str]
    log_prefix_probabilities: list[float]
    bits: list[float]
