"""Whole files of sentences: beside NLTK and the floor, on two threads, and on long input."""

import sys
from pathlib import Path

from measure import (BUILD, ROOT, TROUPE, Bench, Command, Corpus, Run, by_columns, expect, medians,
                     peak_megabytes, run)

PACKED = ("--placement", "packed")


def count_command(grammar: Path, sentences: Path, *options: str | Path) -> Command:
    return [TROUPE, "parse", grammar, sentences, "--format", "count", "--stats", *options]


def nltk_seconds(bench: Bench, corpus: Corpus) -> float:
    result = run([sys.executable, ROOT / "bench/nltk_peer.py", "chart", corpus.grammar,
                  bench.sentence_file(corpus)])
    expect(result.output.split(), [str(count != "0") for count in corpus.counts], "NLTK")
    return result.seconds


def corpus_column(bench: Bench, corpus: Corpus) -> dict[str, str]:
    files = {times: bench.sentence_file(corpus, times) for times in (1, 20, 100)}

    def troupe(times: int, *options: str) -> Run:
        result = run(count_command(corpus.grammar, files[times], *options))
        expect(result.output.split(), corpus.counts * times, "troupe")
        return result

    def floor() -> float:
        result = run([BUILD / "bench/floor", corpus.grammar, corpus.suite])
        expect(result.output.split(), corpus.counts, "the floor")
        return result.figure("parse_ms")

    def memory(*options: str) -> str:
        short, long = (peak_megabytes(count_command(corpus.grammar, files[times], *options))
                       for times in (1, 100))
        return f"{short:.0f} MB, {long:.0f} MB"

    peer, default, packed = medians(
        3, lambda: nltk_seconds(bench, corpus), lambda: medians(3, lambda: troupe(1).seconds)[0],
        lambda: medians(7, lambda: troupe(1, *PACKED).seconds)[0])
    bare, parse = medians(
        31, floor, lambda: troupe(1, *PACKED, "--threads", "1").figure("parse_ms"))
    one, two = medians(11, lambda: troupe(20, *PACKED, "--threads", "1").figure("parse_ms"),
                       lambda: troupe(20, *PACKED, "--threads", "2").figure("parse_ms"))
    return {
        "NLTK, whole process": f"{peer:.1f} s",
        "`occurrence`, whole process": f"{default * 1e3:.0f} ms, **{peer / default:.0f}× faster**",
        "`packed`, whole process": f"{packed * 1e3:.0f} ms, **{peer / packed:.0f}× faster**",
        "the floor, `parse_ms`": f"{bare:.1f} ms",
        "`packed`, 1 thread, `parse_ms`": f"{parse:.1f} ms, **{parse / bare:.2f}× the floor**",
        "`packed`, the sentences 20 times, `parse_ms` on 1 and 2 threads":
            f"{one:.0f} ms, {two:.0f} ms, **{one / two:.2f}× faster**",
        "`occurrence`, peak memory, the sentences once and 100 times": memory(),
        "`packed`, the same": memory(*PACKED),
    }


def corpora(bench: Bench) -> str:
    loaded = bench.corpora()
    return by_columns([corpus.name for corpus in loaded],
                      [corpus_column(bench, corpus) for corpus in loaded])


def long_column(bench: Bench, rules: str) -> dict[str, str]:
    grammar = bench.write("list.cfg", rules)
    lengths = (50_000, 500_000)
    commands: list[Command] = [
        [TROUPE, "parse", grammar, bench.write(f"a-{length}.txt", "a " * length), *PACKED]
        for length in lengths]
    for length, command in zip(lengths, commands):
        expect(run(command).output.count("a"), length, "troupe")
    short, long = medians(7, lambda: run(commands[0]).seconds, lambda: run(commands[1]).seconds)
    small, large = map(peak_megabytes, commands)
    return {"time": f"{short * 1e3:.0f} ms, {long * 1e3:.0f} ms, **{long / short:.1f}×**",
            "peak memory": f"{small:.0f} MB, {large:.0f} MB, **{large / small:.1f}×**"}


def long_input(bench: Bench) -> str:
    grammars = ["S -> S 'a' | 'a'", "S -> 'a' S |"]
    return by_columns(["`" + rules.replace("|", "\\|") + "`" for rules in grammars],
                      [long_column(bench, rules) for rules in grammars])
