"""NLTK as a peer, in a process of its own.

    nltk_peer.py chart GRAMMAR SENTENCES    prints whether each sentence has a parse
    nltk_peer.py prefixes GRAMMAR SENTENCES prints the seconds for every fifth prefix
    nltk_peer.py viterbi GRAMMAR SENTENCES  prints [words, best log weight, seconds] as JSON
    nltk_peer.py features GRAMMAR SENTENCES prints [trees, seconds] as JSON
"""

import contextlib
import json
import math
import sys
import time
from pathlib import Path

import nltk


def chart(grammar_text: str, sentences: list[list[str]]) -> None:
    """Only fills the chart: NLTK can count trees only by listing them, which is slower still."""
    grammar = nltk.CFG.fromstring(grammar_text)
    parser = nltk.LeftCornerChartParser(grammar)
    for words in sentences:
        try:
            edges = parser.chart_parse(words).edges()
            print(any(edge.span() == (0, len(words)) and edge.is_complete()
                      and edge.lhs() == grammar.start() for edge in reversed(edges)))
        except ValueError:  # a word that the grammar does not have
            print(False)


def prefixes(grammar_text: str, sentences: list[list[str]]) -> None:
    parser = nltk.LeftCornerChartParser(nltk.CFG.fromstring(grammar_text))
    for prefix in [words[:end + 1] for words in sentences for end in range(len(words))][::5]:
        began = time.perf_counter()
        with contextlib.suppress(ValueError):
            parser.chart_parse(prefix)
        print(time.perf_counter() - began)


def viterbi(grammar_text: str, sentences: list[list[str]]) -> None:
    """Takes the shortest sentences first, and starts no more after a minute."""
    parser = nltk.ViterbiParser(nltk.PCFG.fromstring(grammar_text))
    end = time.perf_counter() + 60
    for words in sorted(sentences, key=len):
        began = time.perf_counter()
        if began > end:
            break
        with contextlib.suppress(ValueError):
            for tree in parser.parse(words):
                seconds = time.perf_counter() - began
                print(json.dumps([" ".join(words), math.log(tree.prob()), seconds]))


def features(grammar_text: str, sentences: list[list[str]]) -> None:
    """The time is that of filling the chart. Listing the trees comes on top."""
    grammar = nltk.grammar.FeatureGrammar.fromstring(grammar_text)
    parser = nltk.FeatureChartParser(grammar)
    for words in sentences:
        began = time.perf_counter()
        filled = parser.chart_parse(words)
        seconds = time.perf_counter() - began
        print(json.dumps([len(list(filled.parses(grammar.start()))), seconds]))


def main() -> None:
    task, grammar, sentences = sys.argv[1:]
    lines = Path(sentences).read_text("utf-8").splitlines()
    tasks = {"chart": chart, "prefixes": prefixes, "viterbi": viterbi, "features": features}
    tasks[task](Path(grammar).read_text("latin-1"), [line.split() for line in lines])


if __name__ == "__main__":
    main()
