"""NLTK's grammars as Troupe's. NLTK takes any hashable object as a label or a word."""

from __future__ import annotations

import functools
import unicodedata
from collections.abc import Callable, Hashable, Iterable

import nltk
from nltk.grammar import FeatureGrammar, Nonterminal, Production

from troupe import _core
from troupe._grammar import Grammar, GrammarOptions
from troupe._nltk_features import CategoryWriter, python_string


def _name_for(symbol: object) -> str:
    """The library's names are composed Unicode, and not empty."""
    if isinstance(symbol, str) and symbol and not any("\ud800" <= c <= "\udfff" for c in symbol):
        return unicodedata.normalize("NFC", symbol)
    return unicodedata.normalize("NFC", repr(symbol)) or "_"


def _distinct_names(symbols: Iterable[Hashable],
                    shown: Callable[[Hashable], object]) -> dict[Hashable, str]:
    """A symbol that is a name already keeps it, and a mark is added to another of that name."""
    wanted = {symbol: _name_for(shown(symbol)) for symbol in dict.fromkeys(symbols)}
    names: dict[Hashable, str] = {}
    taken: set[str] = set()
    for symbol in sorted(wanted, key=lambda own: wanted[own] != shown(own)):
        name = wanted[symbol]
        while name in taken:
            name += "′"
        taken.add(name)
        names[symbol] = name
    return names


def _label_of(symbol: Nonterminal) -> object:
    return symbol.symbol()


class Translation:
    """Productions as rules, each with its number from 1 as its line, and their words' names."""

    def __init__(self, start: Nonterminal, productions: Iterable[Production],
                 with_features: bool) -> None:
        self.productions = list(productions)
        self.words = _distinct_names(
            (symbol for production in self.productions for symbol in production.rhs()
             if not isinstance(symbol, Nonterminal)), lambda word: word)
        self._start = start
        self._with_features = with_features

    @staticmethod
    def of(grammar: nltk.CFG) -> Translation:
        require_nltk_grammar(grammar)
        return Translation(grammar.start(), grammar.productions(),
                           isinstance(grammar, FeatureGrammar))

    def grammar(self, options: GrammarOptions = GrammarOptions()) -> Grammar:
        if self._with_features:
            return Grammar(functools.partial(_core.grammar_from_files, "<nltk>.fcfg",
                                             self._feature_rules(), {}), options)
        names = _distinct_names(
            [self._start, *(symbol for rule in self.productions
                            for symbol in (rule.lhs(), *rule.rhs())
                            if isinstance(symbol, Nonterminal))], _label_of)
        rules = [(names[rule.lhs()],
                  [(names[symbol], False) if isinstance(symbol, Nonterminal)
                   else (self.words[symbol], True) for symbol in rule.rhs()],
                  rule.prob() if hasattr(rule, "prob") else None) for rule in self.productions]
        start = names[self._start]
        if all(left != start for left, _, _ in rules):
            rules.append((start, [(start, False)], None))  # it derives nothing, as in NLTK
        return Grammar(functools.partial(_core.grammar_from_rules, rules),
                       options._replace(start=start))

    def _feature_rules(self) -> str:
        writer = CategoryWriter()
        lines = [" ".join([writer.category(rule.lhs()), "->", *(
            writer.category(symbol) if isinstance(symbol, Nonterminal)
            else "$" + python_string(self.words[symbol]) for symbol in rule.rhs())])
            for rule in self.productions]
        start = writer.category(self._start)
        if all(writer.name(rule.lhs()) != writer.name(self._start) for rule in self.productions):
            lines.append(f"{start} -> {start}")
        return "\n".join([*lines, f"%start {start}\n"])


def require_nltk_grammar(given: object) -> None:
    if not isinstance(given, nltk.CFG):
        raise TypeError(f"expected NLTK's CFG, PCFG or FeatureGrammar, not {type(given).__name__}")
