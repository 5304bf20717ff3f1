"""LR for LCFRS: a treebank grammar beside a chart and NLTK, and how time grows with length."""

import sys

from batch import count_command, nltk_seconds
from glrs import growth
from measure import ROOT, Bench, Corpus, expect, medians, peak_megabytes, run, table


def treebank(bench: Bench) -> str:
    corpus = Corpus.load("Alpino", bench.data / "lcfrs/alpino")
    grammar, sentences = corpus.grammar.with_suffix(".lcfrs"), bench.sentence_file(corpus)
    command = count_command(grammar, sentences)
    chart = run([sys.executable, ROOT / "bench/lcfrs_peer.py", grammar, sentences])
    expect([run(command).output.split(), chart.output.split()], [corpus.counts] * 2, "a parser")
    own = medians(9, lambda: run(command).seconds)[0]
    nltk = nltk_seconds(bench, bench.corpora()[0])
    return table(["`lcfrs`", "a bottom-up chart in Python", "NLTK on ATIS"],
                 [[f"{own * 1e3:.0f} ms, {peak_megabytes(command):.0f} MB",
                   *(f"{peer:.1f} s, **{peer / own:.0f}×**" for peer in (chart.seconds, nltk))]])


def length(bench: Bench) -> str:
    def parse_ms(words: int) -> float:
        text = bench.write("crossing.txt", ("a " * (words // 4) + "b " * (words // 4)) * 2)
        command = count_command(ROOT / "configs/grammars/crossing.lcfrs", text)
        expect(run(command).output, "1\n", "lcfrs")
        return medians(5, lambda: run(command).figure("parse_ms"))[0]

    lengths = [2000, 20_000, 200_000]
    return growth("words", lengths, list(map(parse_ms, lengths)))
