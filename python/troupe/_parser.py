"""The parser: a grammar compiled for an engine, and the threads or nodes that run it."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, overload

from troupe import _core
from troupe._batch import results_of
from troupe._errors import Error, InputError
from troupe._filters import Filter, Observer
from troupe._forest import Forest
from troupe._grammar import Grammar
from troupe._input import Lattice, SentenceLike, native_sentence, require_several
from troupe._lifetime import KEPT_FROM_PICKLES, Closable, PerProcess
from troupe._numbers import Offsets, natural
from troupe._options import Options, Prune, native_options, shared_options
from troupe._paths import Path
from troupe._records import ActivityCounts, Alignment, LogSummary, Move, NodeState, Tokens
from troupe._runtime import Runtime, credentials
from troupe._session import Session
from troupe._tree import Tree

Engine = Literal["network", "glr", "lstar", "glrs", "lcfrs", "intersect"]


@dataclass(frozen=True)
class Repair:
    """The nearest sentence of the grammar. `marked` has `[-deleted-]` and `{+inserted+}` words."""

    edits: int
    words: list[str]
    marked: str
    tree: Tree


class CompiledParser:
    """The extension's parser, and the functions that it holds only weakly."""

    def __init__(self, grammar: Grammar, options: Options) -> None:
        self._options = native_options(grammar, options)
        self.native = _core.Parser(grammar._native(), self._options)


class ParserSource:
    """What a parser is made of, as a key. A filter is the same only as the same object."""

    def __init__(self, grammar: Grammar, options: Options) -> None:
        self.compiled = PerProcess(functools.partial(CompiledParser, grammar, options))
        self._key = grammar, tuple((options | {"filter": id(options["filter"])}).items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ParserSource) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


@functools.lru_cache(KEPT_FROM_PICKLES)
def _unpickled_parser(source: ParserSource) -> PerProcess[CompiledParser]:
    return source.compiled


class Parser(Closable):
    """A grammar compiled for an engine. Keep it for as long as you have sentences.

    Any number of threads may use it at once. It can be pickled, and after a fork it compiles
    itself again.
    """

    def __init__(
            self, grammar: Grammar, *, engine: Engine | None = None,
            placement: Literal["packed", "occurrence"] = "packed", prune: Prune = "left-corner",
            threads: int | None = None, runtime: Runtime | None = None,
            timeout: float | None = None, max_memory: int | None = None,
            max_words: int | None = None, record_steps: bool = False,
            filter: Filter | None = None, filter_symbols: Iterable[str] = (),
            foresees: bool = False, restrictions: Path | None = None, nodes: Iterable[str] = (),
            split: Literal["sentences", "agents", "positions"] = "sentences",
            partition: Literal["least-cut", "random"] = "least-cut",
            node_wait: float | None = None, certificate: Path | None = None,
            key: Path | None = None, authority: Path | None = None) -> None:
        """Within its limits, only a filter or restrictions change a result.

        engine: the algorithm; by default the grammar's kind decides.
        placement, prune: how the network runs.
        threads: how many it starts; by default one for each core. Or it uses those of `runtime`.
        timeout: seconds for a sentence, and again for each question to its forest.
        max_memory: bytes for the grammar and all sentences that are under way.
        max_words: the longest sentence that it takes.
        record_steps: whether a forest has its `steps`.
        filter: is called with each `Derivation` of the `filter_symbols`, or of all nonterminals.
            False or None rejects it, True accepts it, and anything else becomes its value.
        foresees: whether the engine "lstar" also asks it about incomplete derivations.
        restrictions: a restriction file, in place of a filter.
        nodes: HOST:PORT of each node that does the parsing, and `split` says what they divide.
        partition: how they divide the agents.
        node_wait: how many seconds the work waits for a node while none is left.
        certificate, key, authority: the PEM files for mutual TLS with the nodes.
        """
        require_several(nodes, "the option nodes")
        self._grammar = grammar
        self._options = shared_options(grammar, filter, filter_symbols, restrictions, runtime)
        self._options.update(
            credentials(certificate, key, authority), engine=engine, placement=placement,
            prune=prune, threads=threads, timeout=timeout, max_memory=max_memory,
            max_words=max_words, record_steps=record_steps, foresees=foresees, nodes=tuple(nodes),
            split=split, partition=partition, node_wait=node_wait)
        self._held: PerProcess[CompiledParser] | None = PerProcess(
            functools.partial(CompiledParser, grammar, self._options))
        self._compiled()

    @property
    def grammar(self) -> Grammar:
        """The grammar that it was made for."""
        return self._grammar

    @property
    def engine(self) -> str:
        """The name of its algorithm."""
        filtered = any(self._options[name] is not None for name in ("filter", "restrictions"))
        return self._grammar._native().engine(self._options["engine"] or "", filtered)

    @property
    def nodes(self) -> list[NodeState]:
        """Its cluster's nodes."""
        return [NodeState(**node) for node in self._compiled().native.nodes()]

    def parse(self, sentence: SentenceLike, *, tokens: Tokens | None = None,
              recover: bool = False, count_only: bool = False, best: int | None = None) -> Forest:
        """Parses a text or a list of words. A sentence without a parse raises nothing.

        tokens: how a text is cut into words; by default as the grammar says.
        recover: whether it goes on after each error, so that there are all errors and a tree.
        count_only, best: promise that the forest is asked only for its count, or only for so many
            best trees. That saves time, and on a cluster the sending of the forest.
        """
        query = _query(tokens, recover, count_only, best)
        compiled = self._compiled()
        return Forest(compiled.native.analyse(native_sentence(sentence), query), best)

    @overload
    def parse_all(self, sentences: Iterable[SentenceLike], *, tokens: Tokens | None = None,
                  recover: bool = False, count_only: bool = False, best: int | None = None,
                  return_exceptions: Literal[False] = False) -> Iterator[Forest]: ...

    @overload
    def parse_all(self, sentences: Iterable[SentenceLike], *, tokens: Tokens | None = None,
                  recover: bool = False, count_only: bool = False, best: int | None = None,
                  return_exceptions: bool) -> Iterator[Forest | Exception]: ...

    def parse_all(self, sentences: Iterable[SentenceLike], *, tokens: Tokens | None = None,
                  recover: bool = False, count_only: bool = False, best: int | None = None,
                  return_exceptions: bool = False) -> Iterator[Forest | Exception]:
        """Parses many sentences on all threads, and gives their forests in order.

        It reads about a thousand sentences ahead, so there may be any number, but their source must
        not wait for a result. If one fails, as at a limit, its exception is raised in its turn, or
        with `return_exceptions` is given in place of its forest. The other keywords are those of
        `parse`.
        """
        results = self._results(sentences, _query(tokens, recover, count_only, best),
                                return_exceptions)
        return (each if isinstance(each, Exception) else Forest(each, best) for each in results)

    def session(self, observer: Observer | None = None, *, tokens: Tokens | None = None) -> Session:
        """Opens a sentence that is parsed while it is edited.

        observer: is called with a `TreeEvent`, on one of the parser's threads, whenever a partial
            tree appears or is withdrawn.
        tokens: how the session's text is cut into words.
        """
        compiled = self._compiled()
        return Session(compiled.native, compiled, observer, tokens)

    def intersect(self, lattice: Lattice) -> Forest:
        """Parses all paths of a lattice into one forest."""
        if not isinstance(lattice, Lattice):
            raise TypeError(f"expected a troupe.Lattice, not {type(lattice).__name__}")
        compiled = self._compiled()
        return Forest(compiled.native.intersect(lattice._native))

    def match(self, pattern: str, *others: str, fills: bool = False) -> Forest:
        """Parses all sentences that match each pattern, where `?` is a word and `?*` any words.

        With `fills`, the forest also tells which words can stand for each `?`.
        """
        compiled = self._compiled()
        return Forest(compiled.native.match([pattern, *others], fills))

    def repair(self, sentence: SentenceLike, *, max_edits: int = 3,
               tokens: Tokens | None = None) -> Repair | None:
        """The sentence that the fewest insertions, deletions and replacements of words reach.

        Without one within `max_edits`, which is at least 1, it gives None.
        """
        if natural(max_edits, "max_edits") == 0:
            raise InputError("max_edits must be at least 1")
        compiled = self._compiled()
        _, _, found = compiled.native.recover(native_sentence(sentence),
                                              dict(tokens=tokens, max_edits=max_edits))
        if found is None:
            return None
        edits, words, marked, tree = found
        return Repair(edits, words, marked, Tree(tree, Offsets(" ".join(words))))

    def pieces(self, sentence: SentenceLike, *, best: bool = False,
               tokens: Tokens | None = None) -> list[Tree] | None:
        """The fewest partial trees that cover a sentence, and with `best` the heaviest such.

        It gives None for a grammar with shuffles, and for a sentence that is past a limit.
        """
        compiled = self._compiled()
        text, found, _ = compiled.native.recover(native_sentence(sentence),
                                                 dict(tokens=tokens, best=best))
        offsets = Offsets(text)
        return None if found is None else [Tree(piece, offsets) for piece in found]

    def align(self, trace: SentenceLike, *, tokens: Tokens | None = None) -> Alignment:
        """The cheapest alignment of a trace with a sentence of the grammar."""
        compiled = self._compiled()
        return _alignment(
            compiled.native.analyse(native_sentence(trace), dict(tokens=tokens, align=True)))

    def align_all(self, traces: Iterable[SentenceLike], *,
                  tokens: Tokens | None = None) -> Iterator[Alignment]:
        """Aligns a log's traces on all threads and in order, each distinct one once."""
        return map(_alignment, self._aligned(traces, tokens))

    def summarise(self, traces: Iterable[SentenceLike], *,
                  tokens: Tokens | None = None) -> LogSummary:
        """Aligns a log's traces, and gives its fitness and the deviations by activity."""
        summary = _core.LogSummary()
        for result in self._aligned(traces, tokens):
            summary.add(result)
        record = summary.record()
        record["activities"] = {name: ActivityCounts(*counts)
                                for name, counts in record["activities"].items()}
        return LogSummary(**record)

    def close(self) -> None:
        """Takes no more sentences. Its threads end once no session or forest needs them."""
        self._held = None

    def _compiled(self) -> CompiledParser:
        """The caller keeps it in a variable during its call, in case the parser is closed."""
        return self._opened(self._held).get()

    def _results(self, sentences: Iterable[SentenceLike], query: dict[str, Any],
                 return_exceptions: bool) -> Iterator[_core.Result | Exception]:
        def results(compiled: CompiledParser) -> Iterator[_core.Result | Exception]:
            batch = compiled.native.batch(query)
            for index, result in enumerate(results_of(batch, sentences, query)):
                if isinstance(result, Error):
                    result.add_note(f"It was the sentence at index {index}.")
                if isinstance(result, BaseException) and not (
                        return_exceptions and isinstance(result, Exception)):
                    raise result
                yield result

        require_several(sentences, "the sentences")
        return results(self._compiled())

    def _aligned(self, traces: Iterable[SentenceLike],
                 tokens: Tokens | None) -> Iterator[_core.Result]:
        results = self._results(traces, dict(tokens=tokens, align=True), False)
        return (result for result in results if not isinstance(result, Exception))

    def __repr__(self) -> str:
        state = "closed" if self._held is None else self.engine
        nodes = "".join(f" {node}" for node in self._options["nodes"])
        return (f"<troupe.Parser of {self._grammar.summary.file!r}: {state}"
                f"{' on' if nodes else ''}{nodes}>")

    def __reduce__(self) -> tuple[object, ...]:
        self._opened(self._held)
        return object.__new__, (type(self),), {"grammar": self._grammar, "options": self._options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._grammar, self._options = state["grammar"], state["options"]
        self._held = _unpickled_parser(ParserSource(self._grammar, self._options))


def _query(tokens: Tokens | None, recover: bool, count_only: bool,
           best: int | None) -> dict[str, Any]:
    if tokens is None and not recover and not count_only and best is None:
        return {}
    if best is not None and (count_only or natural(best, "best") == 0):
        raise InputError("best must be at least 1, and cannot go with count_only")
    return dict(tokens=tokens, recover=recover, count_only=count_only, best=best)


def _alignment(result: _core.Result) -> Alignment:
    record = result.alignment()
    return Alignment(record["cost"], record["fitness"], [Move(*move) for move in record["moves"]],
                     record["case"])
