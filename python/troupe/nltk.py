"""Stand-ins for NLTK's parsers. A script imports them from here, and gets the same trees.

    from troupe.nltk import ChartParser

They take NLTK's own grammars, and the arguments of NLTK's classes. Those that only choose how
NLTK searches or what it prints on the way, such as `strategy`, `beam_size` and `trace`, have no
effect. docs/nltk.md lists what differs.
"""

from __future__ import annotations

import collections
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

try:
    import nltk
except ModuleNotFoundError as error:
    error.add_note("troupe.nltk needs NLTK: pip install nltk")
    raise
from nltk.grammar import FeatureGrammar
from nltk.parse.api import ParserI
from nltk.parse.featurechart import InstantiateVarsChart

from troupe import _nltk_trees
from troupe._nltk_grammar import require_nltk_grammar

__all__ = ["ChartParser", "FeatureChartParser", "InsideChartParser", "ViterbiParser", "load_parser"]


class _StandIn(ParserI):  # type: ignore[misc]  # NLTK has no types
    _kind = _nltk_trees.CompiledGrammar
    _best: int | None = None

    def __init__(self, grammar: nltk.CFG) -> None:
        require_nltk_grammar(grammar)
        self._grammar = grammar
        _nltk_trees.compiled(grammar, self._kind)

    def grammar(self) -> nltk.CFG:
        """The grammar that it was made for."""
        return self._grammar

    def trace(self, trace: int = 2) -> None:
        """Has no effect."""

    def parse(self, tokens: Iterable[Hashable],
              tree_class: type[nltk.Tree] = nltk.Tree) -> Iterator[nltk.Tree]:
        """An iterator over the trees, each made when it is asked for.

        Raises `ValueError` if the grammar lacks one of the words.
        """
        compiled = _nltk_trees.compiled(self._grammar, self._kind)
        given = list(tokens)
        self._grammar.check_coverage(given)
        forest = compiled.parser.parse([compiled.words[token] for token in given], best=self._best)
        return compiled.trees(forest._native, given, tree_class)

    def parse_sents(self, sents: Iterable[Iterable[Hashable]], *args: Any,
                    **kwargs: Any) -> Iterator[Iterator[nltk.Tree]]:
        """What `parse` gives for each sentence. They are parsed on all cores."""
        if args or kwargs or type(self).parse is not _StandIn.parse:
            yield from super().parse_sents(sents, *args, **kwargs)
            return
        compiled = _nltk_trees.compiled(self._grammar, self._kind)
        waiting: collections.deque[list[Hashable]] = collections.deque()

        def words() -> Iterator[list[str]]:
            for sentence in sents:
                waiting.append(tokens := list(sentence))
                is_covered = all(token in compiled.words for token in tokens)
                yield [compiled.words[token] for token in tokens] if is_covered else []

        for forest in compiled.parser.parse_all(words(), best=self._best):
            tokens = waiting.popleft()
            if all(token in compiled.words for token in tokens):
                yield compiled.trees(forest._native, tokens, nltk.Tree)
            else:
                yield self._uncovered(tokens)

    def _uncovered(self, tokens: list[Hashable]) -> Iterator[nltk.Tree]:
        return self.parse(tokens)

    def __repr__(self) -> str:
        return f"<troupe.nltk.{type(self).__name__} for {self._grammar!r}>"


def _require_pcfg(grammar: object) -> None:
    if not isinstance(grammar, nltk.PCFG):
        raise ValueError(f"the grammar must be a PCFG, not {type(grammar).__name__}")


class ChartParser(_StandIn):
    """Finds all trees of a sentence under a `CFG`, as any of NLTK's chart parsers does."""

    def __init__(self, grammar: nltk.CFG, strategy: object = None, trace: int = 0,
                 trace_chart_width: int = 50, use_agenda: bool = True,
                 chart_class: object = None) -> None:
        super().__init__(grammar)


class FeatureChartParser(ChartParser):
    """Finds all trees of a sentence under a `FeatureGrammar`, with feature structures as labels."""

    def __init__(self, grammar: FeatureGrammar, strategy: object = None,
                 trace_chart_width: int = 20, chart_class: type | None = None,
                 **parser_args: Any) -> None:
        """With `InstantiateVarsChart` as `chart_class`, each `@x` becomes a new variable."""
        instantiates = chart_class is not None and issubclass(chart_class, InstantiateVarsChart)
        self._kind = (_nltk_trees.CompiledInstantiatingFeatures if instantiates
                      else _nltk_trees.CompiledFeatures)
        super().__init__(grammar, **parser_args)


class ViterbiParser(_StandIn):
    """Finds the likeliest tree of a sentence under a `PCFG`, as a `ProbabilisticTree`."""

    _kind = _nltk_trees.CompiledViterbi
    _best = 1

    def __init__(self, grammar: nltk.PCFG, trace: int = 0) -> None:
        _require_pcfg(grammar)
        super().__init__(grammar)

    def _uncovered(self, tokens: list[Hashable]) -> Iterator[nltk.Tree]:
        # NLTK's raises only when the trees are asked for, so the later sentences still come.
        yield from self.parse(tokens)


class InsideChartParser(_StandIn):
    """Finds all trees of a sentence under a `PCFG` as `ProbabilisticTree`s, the likeliest first."""

    _kind = _nltk_trees.CompiledPcfg

    def __init__(self, grammar: nltk.PCFG, beam_size: int = 0, trace: int = 0) -> None:
        _require_pcfg(grammar)
        self.beam_size = beam_size
        super().__init__(grammar)


def load_parser(grammar_url: str, trace: int = 0, parser: type[ParserI] | None = None,
                chart_class: type | None = None, beam_size: int = 0, **load_args: Any) -> ParserI:
    """As `nltk.load_parser`, which loads a grammar, but it makes the stand-in for its kind."""
    def stand_in(grammar: nltk.CFG, **options: Any) -> ParserI:
        if isinstance(grammar, nltk.PCFG):
            return InsideChartParser(grammar, **options)
        is_plain = not isinstance(grammar, FeatureGrammar)
        return (ChartParser if is_plain else FeatureChartParser)(grammar, **options)

    return nltk.load_parser(grammar_url, trace, parser or stand_in, chart_class, beam_size,
                            **load_args)
