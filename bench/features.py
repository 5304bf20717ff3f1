"""The Alvey feature grammar: each engine beside NLTK, and what L* saves against GLR."""

import json
import random
import sys
from functools import partial
from pathlib import Path

from batch import count_command
from glr import GLR, LSTAR
from lstar import compared, trace
from measure import ROOT, TROUPE, Bench, Corpus, by_columns, expect, medians, run, table

SHORT = 129  # the first sentences of the suite
# By their number: NLTK and another unifier also find these counts, and not the published ones.
RECOUNTED = {213: "375", 225: "360", 229: "62"}
ENGINES = {"`packed`": ("--placement", "packed"), "`occurrence`": ("--placement", "occurrence"),
           "`glr`": GLR, "`lstar`": LSTAR, "`intersect`": ("--engine", "intersect")}


def corpus(bench: Bench) -> Corpus:
    loaded = Corpus.load("Alvey", bench.data / "features/alvey", ".fcfg")
    for number, count in RECOUNTED.items():
        loaded.counts[number - 1] = count
    return loaded


def sentence_file(bench: Bench, sentences: list[str]) -> Path:
    return bench.write("alvey.txt", "\n".join(sentences) + "\n")


def figure(name: str, grammar: Path, sentences: Path, engine: tuple[str, str]) -> float:
    return run(count_command(grammar, sentences, *engine, "--threads", "1")).figure(name)


def milliseconds(bench: Bench, own: Corpus, part: slice) -> list[float]:
    """For a sentence, with each engine."""
    sentences = sentence_file(bench, own.sentences[part])
    for name, engine in ENGINES.items():
        expect(run(count_command(own.grammar, sentences, *engine)).output.split(),
               own.counts[part], name)
    times = medians(5, *(partial(figure, "parse_ms", own.grammar, sentences, engine)
                         for engine in ENGINES.values()))
    return [time / len(own.sentences[part]) for time in times]


def nltk_milliseconds(bench: Bench, own: Corpus, part: slice) -> float:
    peer = run([sys.executable, ROOT / "bench/nltk_peer.py", "features", own.grammar,
                sentence_file(bench, own.sentences[part])])
    counts, seconds = zip(*map(json.loads, peer.output.splitlines()))
    expect(list(map(str, counts)), own.counts[part], "NLTK")
    return 1000 * float(sum(seconds)) / len(seconds)


def alvey(bench: Bench) -> str:
    own = corpus(bench)
    rows = []
    for name, whole, step in [("short", slice(0, SHORT), 8), ("long", slice(SHORT, None), 25)]:
        sample = slice(whole.start, whole.stop, step)
        peer = nltk_milliseconds(bench, own, sample)
        rows.append([f"all {len(own.sentences[whole])} {name} ones", "",
                     *(f"{time:.1f}" for time in milliseconds(bench, own, whole))])
        rows.append([f"{len(own.sentences[sample])} of them", f"{peer:,.0f}",
                     *(f"{time:.1f}, **{peer / time:,.0f}×**"
                       for time in milliseconds(bench, own, sample))])
    nothing = bench.write("nothing.txt", "")
    ours, large = medians(9, *(partial(figure, "load_ms", grammar, nothing, ENGINES["`packed`"])
                               for grammar in (own.grammar, bench.corpora()[1].grammar)))
    return table(["ms for a sentence", "NLTK", *ENGINES], rows) + (
        f"\nThe grammar loads in {ours:.0f} ms, which is **{ours / large:.1f}×** CommandTalk's "
        f"{large:.0f} ms.\n")


def with_two_words_swapped(sentences: list[str]) -> list[str]:
    chance = random.Random(1)
    swapped = []
    for words in map(str.split, sentences):
        at = chance.randrange(len(words) - 1)
        swapped.append(" ".join([*words[:at], words[at + 1], words[at], *words[at + 2:]]))
    return swapped


def savings(bench: Bench, grammar: Path, sentences: list[str]) -> dict[str, str]:
    path = sentence_file(bench, sentences)
    late, early = (trace(count_command(grammar, path, *engine)) for engine in (GLR, LSTAR))
    expect(early.counts, late.counts, "L*")
    complete = ("reduce", "complete", "pack")
    suite = bench.write("suite.txt", "".join(
        f"{count} : {sentence}\n" for count, sentence in zip(late.counts.split(), sentences)))

    def parse_ms(engine: tuple[str, str]) -> float:
        """Unlike `parse`, `test` does not look for the clash in a sentence that fails."""
        return run([TROUPE, "test", grammar, suite, *engine, "--threads", "1",
                    "--stats"]).figure("parse_ms")

    glr, lstar = medians(5, partial(parse_ms, GLR), partial(parse_ms, LSTAR))
    return {"sentences that parse": str(sum(count != "0" for count in late.counts.split())),
            "words read, GLR and L\\*": compared(len(late.read), len(early.read)),
            "complete reductions, the same":
                compared(late.total(*complete), early.total(*complete)),
            "further reductions of incomplete phrases":
                f"{early.total('eager', 'combine', 'cascade', 'foresee'):,}",
            "`parse_ms` on one thread": f"{glr:.0f}, {lstar:.0f}, **{lstar / glr:.2f}×**"}


def eagerness(bench: Bench) -> str:
    own = corpus(bench)
    short = own.sentences[:SHORT]
    # The steps of a longer sentence may be past their limit.
    long = [sentence for sentence in own.sentences[SHORT:] if len(sentence.split()) <= 16]
    return by_columns([f"{len(short)} short", f"{len(long)} long", "those, two words swapped"],
                      [savings(bench, own.grammar, sentences)
                       for sentences in (short, long, with_two_words_swapped(long))])
