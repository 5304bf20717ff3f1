"""Weights and filters: the best trees beside counting and NLTK, and what an early filter saves."""

import json
import math
import random
import sys
from collections import defaultdict
from pathlib import Path

from batch import PACKED, count_command
from measure import ROOT, TROUPE, Bench, Corpus, by_columns, expect, medians, run

PHRASES = ROOT / "configs/grammars/english.cfg"


def weighted(bench: Bench, corpus: Corpus) -> Path:
    """The grammar with seeded random weights that sum to 1 for each nonterminal."""
    lines = []
    rules: dict[str, set[str]] = defaultdict(set)
    for line in corpus.grammar.read_text("latin-1").splitlines():
        if line.startswith("%"):
            lines.append(line)
        elif "->" in line and not line.startswith("#"):
            left, right = line.split("->", 1)
            rules[left.strip()] |= {" ".join(option.split()) for option in right.split("|")}
    chance = random.Random(1)
    for left, options in rules.items():
        weights = [chance.uniform(0.05, 1) for _ in options]
        total = sum(weights)
        lines += [f"{left} -> {option} [{weight / total:.12f}]"
                  for option, weight in zip(sorted(options), weights)]
    return bench.write("weighted.pcfg", "\n".join(lines))


def best(bench: Bench) -> str:
    corpus = bench.corpora()[0]
    grammar, sentences = weighted(bench, corpus), bench.sentence_file(corpus)
    peer = [json.loads(line) for line in run(
        [sys.executable, ROOT / "bench/nltk_peer.py", "viterbi", grammar, sentences]
    ).output.splitlines()]
    finished = bench.write("finished.txt", "\n".join(words for words, _, _ in peer))
    nltk = sum(seconds for _, _, seconds in peer)

    def column(*options: str) -> dict[str, str]:
        counting = count_command(grammar, sentences, *options)
        expect(run(counting).output.split(), corpus.counts, "troupe")
        ranking = [*counting, "--format", "trees", "--best", "10"]
        count, ten, bare_count, bare_ten = medians(
            11, lambda: run(counting).seconds, lambda: run(ranking).seconds,
            lambda: run(counting).figure("parse_ms"), lambda: run(ranking).figure("parse_ms"))
        first: list[str | Path] = [TROUPE, "parse", grammar, finished, "--best", "1",
                                   "--format", "json", *options]
        for (_, log_weight, _), line in zip(peer, run(first).output.splitlines(), strict=True):
            expect(math.isclose(json.loads(line)["log_weights"][0], log_weight), True, "troupe")
        one = medians(5, lambda: run(first).seconds)[0]
        return {"`--format count` and `--best 10`, whole process":
                f"{count * 1e3:.0f} ms, {ten * 1e3:.0f} ms, **{ten / count:.2f}×**",
                "the same, `parse_ms`":
                f"{bare_count:.1f} ms, {bare_ten:.1f} ms, **{bare_ten / bare_count:.2f}×**",
                f"NLTK and `--best 1`, on {len(peer)} sentences":
                f"{nltk:.0f} s, {one * 1e3:.0f} ms, **{nltk / one:,.0f}× faster**"}

    return by_columns(["`occurrence`", "`packed`"], [column(), column(*PACKED)])


def filter_column(bench: Bench, phrases: int) -> dict[str, str]:
    sentence = bench.write("chain.txt", "I saw a girl" + " with a telescope" * phrases)
    late = run(count_command(PHRASES, sentence))
    early = run(count_command(PHRASES, sentence, "--filter", PHRASES.with_suffix(".deny")))
    trees = math.comb(2 * phrases + 2, phrases + 1) // (phrases + 2)
    expect((late.output, early.output), (f"{trees}\n", "1\n"), "troupe")
    before, after = late.figure("messages"), early.figure("messages")
    return {"whole trees to filter afterwards": f"{trees:,}" if trees < 1e9 else f"{trees:.1e}",
            "messages without a filter": f"{before:,.0f}",
            "messages with the early filter": f"{after:,.0f}, **{before / after:.1f}× fewer**",
            "derivations that it rejects": f"{early.figure('rejected'):,.0f}"}


def early_filter(bench: Bench) -> str:
    lengths = (2, 8, 32, 128)
    return by_columns([f"{length} phrases" for length in lengths],
                      [filter_column(bench, length) for length in lengths])
