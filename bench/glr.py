"""GLR: beside Bison on deterministic input, NLTK on large grammars, and Marpa on ambiguity."""

import math
import random
from pathlib import Path

from batch import PACKED, count_command, nltk_seconds
from live import EXPRESSIONS
from measure import (ROOT, TROUPE, Bench, Command, Corpus, by_columns, expect, medians,
                     peak_megabytes, run, table, timed)

GLR = ("--engine", "glr")
LSTAR = ("--engine", "lstar")


def expression(length: int) -> str:
    """A seeded random one of about `length` words."""
    chance = random.Random(1)
    words: list[str] = []
    depth = 0
    while len(words) < length:
        while depth < 20 and chance.random() < 0.15:
            words.append("(")
            depth += 1
        words.append("n")
        while depth > 0 and chance.random() < 0.2:
            words.append(")")
            depth -= 1
        words.append(chance.choice("+*"))
    return " ".join(words[:-1] + [")"] * depth) + "\n"


def bison_program(bench: Bench) -> Path:
    source, program = bench.scratch / "expression.c", bench.scratch / "expression"
    run(["bison", "-o", source, ROOT / "bench/expression.y"])
    run(["gcc", "-O2", "-o", program, source])
    return program


def marpa_command(bench: Bench, grammar: Path, sentences: Path) -> Command:
    rules = bench.write("marpa.cfg", run([TROUPE, "convert", grammar]).output)
    return ["perl", ROOT / "bench/marpa_peer.pl", rules, sentences]


def deterministic(bench: Bench) -> str:
    grammar, bison = bench.write("expressions.cfg", EXPRESSIONS), bison_program(bench)

    def column(length: int) -> dict[str, str]:
        words = bench.write("expression.txt", expression(length))
        commands: list[Command] = [[bison, words], count_command(grammar, words, *GLR),
                                   [TROUPE, "parse", grammar, words, *GLR]]
        expect([run(command).output[:2] for command in commands], ["1\n", "1\n", "(E"], "a parser")
        peer, *times = timed(commands, 15)
        cells = {"Bison": f"{peer * 1e3:.0f} ms, {peak_megabytes(commands[0]):.0f} MB"}
        for name, command, time in zip(["the count", "the tree printed"], commands[1:], times):
            cells[f"`glr`, {name}"] = (f"{time * 1e3:.0f} ms, {peak_megabytes(command):.0f} MB, "
                                       f"**{time / peer:.2f}× the time**")
        return cells

    lengths = (500_000, 2_000_000, 8_000_000)
    return by_columns([f"{length:,} words" for length in lengths], list(map(column, lengths)))


def first_symbol_heads(bench: Bench, corpus: Corpus) -> Path:
    """The published grammars mark no heads, so L* would have little to be eager about."""
    lines = corpus.grammar.read_text("latin-1").splitlines()
    return bench.write("headed.cfg", "\n".join(
        line if line.startswith("#") else line.replace("->", "-> ^").replace(" | ", " | ^")
        for line in lines))


def corpus_column(bench: Bench, corpus: Corpus) -> dict[str, str]:
    sentences = bench.sentence_file(corpus)
    commands = [count_command(corpus.grammar, sentences, *GLR),
                count_command(corpus.grammar, sentences, *LSTAR),
                count_command(first_symbol_heads(bench, corpus), sentences, *LSTAR)]
    for command in commands:
        expect(run(command).output.split(), corpus.counts, "troupe")
    peer = nltk_seconds(bench, corpus)
    glr, lstar, headed = medians(15, lambda: run(commands[0]).seconds,
                                 lambda: run(commands[1]).seconds, lambda: run(commands[2]).seconds)
    return {"NLTK": f"{peer:.1f} s",
            "`glr`": f"{glr * 1e3:.0f} ms, {peak_megabytes(commands[0]):.0f} MB, "
                     f"**{peer / glr:.0f}× faster**",
            "`lstar`": f"{lstar * 1e3:.0f} ms, **{lstar / glr:.2f}× GLR's time**",
            "`lstar`, each rule's first symbol as its head":
                f"{headed * 1e3:.0f} ms, **{headed / glr:.2f}× GLR's time**"}


def corpora(bench: Bench) -> str:
    loaded = bench.corpora()
    return by_columns([corpus.name for corpus in loaded],
                      [corpus_column(bench, corpus) for corpus in loaded])


def ambiguity(bench: Bench) -> str:
    operators = 200
    grammar = bench.write("sums.cfg", "E -> E '+' E | 'a'")
    words = bench.write("sum.txt", "a" + " + a" * operators)
    catalan = f"{math.comb(2 * operators, operators) // (operators + 1)}\n"
    commands: list[Command] = [count_command(grammar, words, *GLR),
                               count_command(grammar, words, *PACKED),
                               marpa_command(bench, grammar, words)]
    expect([run(command).output for command in commands], [catalan, catalan, "many\n"], "a parser")
    times = medians(7, lambda: run(commands[0]).seconds, lambda: run(commands[1]).seconds,
                    lambda: run(commands[2]).seconds)
    return table(["", "`glr`", "`packed` network", "Marpa"],
                 [["time", *(f"{time * 1e3:.0f} ms, **{time / times[0]:.2f}×**" for time in times)],
                  ["peak memory", *(f"{peak_megabytes(command):.0f} MB" for command in commands)]])
