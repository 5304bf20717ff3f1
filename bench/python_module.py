"""The Python module, inside this process: beside the program, beside NLTK, and on two threads."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import nltk

import troupe
import troupe.nltk
from batch import PACKED, count_command
from measure import Bench, Corpus, expect, medians, run, table

TOY = """S -> NP VP
NP -> 'I' | Det N | NP PP
VP -> V | V NP | VP PP
PP -> P NP
Det -> 'a' | 'the'
N -> 'girl' | 'telescope'
V -> 'ran' | 'saw'
P -> 'with'"""


def seconds(work: Callable[[], object], times: int = 1) -> float:
    """Of one call."""
    began = time.perf_counter()
    for _ in range(times):
        work()
    return (time.perf_counter() - began) / times


def counting_rows(bench: Bench, atis: Corpus, grammar: troupe.Grammar) -> list[list[str]]:
    """As the program does, each run begins with a new parser."""
    sentences, counts = atis.sentences * 20, list(map(int, atis.counts)) * 20

    def module(threads: int, count_only: bool) -> float:
        with troupe.Parser(grammar, threads=threads) as parser:
            return seconds(lambda: expect(
                [forest.count for forest in parser.parse_all(sentences, count_only=count_only)],
                counts, "parse_all"))

    def program(threads: int) -> float:
        return run(count_command(atis.grammar, bench.sentence_file(atis, 20), *PACKED,
                                 "--threads", str(threads))).figure("parse_ms") / 1e3

    rows = []
    for threads, name in ((1, "1 thread"), (2, "2 threads")):
        peer, *own = medians(15, partial(program, threads), partial(module, threads, False),
                             partial(module, threads, True))
        rows += [[f"ATIS 20 times through `parse_all`{option}, {name}",
                  f"the program, {peer * 1e3:.0f} ms",
                  f"{took * 1e3:.0f} ms, **{took / peer:.2f}× as long**"]
                 for option, took in zip(("", " with `count_only`"), own)]
    return rows


def short_call_rows() -> list[list[str]]:
    grammar = nltk.CFG.fromstring(TOY)
    theirs, ours = nltk.ChartParser(grammar), troupe.nltk.ChartParser(grammar)
    parser = troupe.Parser(troupe.Grammar.from_text(TOY))
    words = "the girl ran".split()
    expect(ours.parse_all(words), theirs.parse_all(words), "the stand-in")
    peer, *own = medians(15, lambda: seconds(lambda: theirs.parse_all(words), 200),
                         lambda: seconds(lambda: ours.parse_all(words), 1000),
                         lambda: seconds(lambda: parser.parse(words).count, 1000))
    return [[f"three words: {call}", f"NLTK's `ChartParser`, {peer * 1e6:.0f} µs",
             f"{took * 1e6:.0f} µs, **{peer / took:.1f}× faster**"]
            for call, took in zip(("`ChartParser.parse_all`", "`parse(words).count`"), own)]


def stand_in_row(name: str, what: str, grammar: nltk.CFG, sentences: Sequence[list[str]],
                 summary: Callable[[list[nltk.Tree]], object]) -> list[str]:
    """The first pass of the stand-in is timed apart, with its compiling."""
    def all_trees(parser: nltk.ParserI, found: list[list[nltk.Tree]]) -> None:
        found[:] = [parser.parse_all(words) for words in sentences]

    expected: list[list[nltk.Tree]] = []
    found: list[list[nltk.Tree]] = []
    first = seconds(lambda: all_trees(getattr(troupe.nltk, name)(grammar), found))
    theirs, ours = getattr(nltk, name)(grammar), getattr(troupe.nltk, name)(grammar)
    peer, own = medians(3, lambda: seconds(lambda: all_trees(theirs, expected)),
                        lambda: medians(9, lambda: seconds(lambda: all_trees(ours, found)))[0])
    expect(list(map(summary, found)), list(map(summary, expected)), "the stand-in")
    return [f"`{name}`, {what}", f"NLTK's, {peer:.1f} s",
            f"{own * 1e3:.1f} ms, **{peer / own:,.0f}× faster**; "
            f"{first * 1e3:,.0f} ms at first, with compiling"]


def thread_row(what: str, parser: troupe.Parser, sentences: list[str]) -> list[str]:
    def counts() -> list[object]:
        return [parser.parse(sentence).count for sentence in sentences]

    with ThreadPoolExecutor(2) as threads:
        def on_two() -> None:
            for task in [threads.submit(counts) for _ in range(2)]:
                expect(task.result(), expected, "a thread")

        expected = counts()
        one, two = medians(15, lambda: 2 * seconds(counts, 2), lambda: seconds(on_two))
    return [f"two Python threads that call `parse`, {what}", f"one thread, {one * 1e3:.0f} ms",
            f"{two * 1e3:.0f} ms, **{one / two:.2f}× faster**"]


def python(bench: Bench) -> str:
    atis = bench.corpora()[0]
    grammar = troupe.Grammar.load(atis.grammar)
    treebank = bench.data / "treebank"
    lines = {length: (treebank / f"len{length}.txt").read_text().splitlines()
             for length in (10, 20)}
    alvey = Corpus.load("Alvey", bench.data / "features/alvey", ".fcfg")
    return table(["", "beside", "the module"], [
        *counting_rows(bench, atis, grammar),
        *short_call_rows(),
        stand_in_row("ViterbiParser", "three treebank sentences of 10 words",
                     nltk.PCFG.fromstring((treebank / "plain.pcfg").read_text()),
                     [line.split() for line in lines[10]],
                     lambda trees: round(math.log(trees[0].prob()), 9)),
        stand_in_row("FeatureChartParser", "ten sentences under the Alvey grammar",
                     nltk.grammar.FeatureGrammar.fromstring(alvey.grammar.read_text("latin-1")),
                     [line.split() for line in alvey.sentences[:100:10]], len),
        thread_row("ATIS 10 times each", troupe.Parser(grammar), atis.sentences * 10),
        thread_row("30 treebank sentences of 20 words each",
                   troupe.Parser(troupe.Grammar.load(treebank / "plain.pcfg")), lines[20] * 10)])
