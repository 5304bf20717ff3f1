"""GLR-S: real process logs beside NLTK, and how time grows with length and with operands."""

import math
import random
from pathlib import Path

from batch import count_command, nltk_seconds
from measure import TROUPE, Bench, expect, medians, run, table

PROCESSES = ("a22", "a42", "fines", "receipt", "sepsis")


def process_logs(bench: Bench) -> str:
    folder = bench.data / "process"

    def suites() -> float:
        runs = [run([TROUPE, "test", folder / f"{name}.cfg", folder / f"{name}_traces.txt"])
                for name in PROCESSES]
        expect(all(result.output.endswith(" 0 failed\n") for result in runs), True, "glrs")
        return sum(result.seconds for result in runs)

    own, peer = medians(9, suites)[0], nltk_seconds(bench, bench.corpora()[0])
    return table(["the five suites", "NLTK on ATIS"],
                 [[f"{own * 1e3:.0f} ms, **{peer / own:.0f}× less**", f"{peer:.1f} s"]])


def parse_ms(bench: Bench, grammar: Path, words: list[str], count: int) -> float:
    command = count_command(grammar, bench.write("trace.txt", " ".join(words)), "--threads", "1")
    expect(run(command).output, f"{count}\n", "glrs")
    return medians(5, lambda: run(command).figure("parse_ms"))[0]


def own_words(bench: Bench, operands: int, length: int) -> float:
    """Each operand repeats two words of its own, and takes its turn at random."""
    rules = [f"A{i} -> ('a{i}' 'b{i}')*" for i in range(operands)]
    start = "S -> " + " || ".join(f"A{i}" for i in range(operands))
    turns = [i % operands for i in range(length)]
    random.Random(1).shuffle(turns)
    begun = [False] * operands
    words = []
    for i in turns:
        words.append(f"{'b' if begun[i] else 'a'}{i}")
        begun[i] = not begun[i]
    return parse_ms(bench, bench.write("own.cfg", "\n".join([start, *rules])), words, 1)


def growth(label: str, sizes: list[int], times: list[float]) -> str:
    return table([label, *(f"{size:,}" for size in sizes)],
                 [["`parse_ms`", *(f"{time:.1f}" for time in times)],
                  ["to the first", *(f"**{time / times[0]:.1f}×**" for time in times)]])


def length(bench: Bench) -> str:
    lengths = [1600, 16_000, 160_000]
    return growth("events", lengths, [own_words(bench, 4, size) for size in lengths])


def operands(bench: Bench) -> str:
    counts = [2, 4, 8, 16, 32, 64]
    return growth("operands", counts, [own_words(bench, count, 12_800) for count in counts])


def shared_words(bench: Bench) -> str:
    """Every operand is "a b", and all begin before any ends."""
    counts = [2, 4, 6, 8, 10, 12]
    times = []
    for count in counts:
        grammar = bench.write("shared.cfg", f"S -> {' || '.join('A' * count)}\nA -> 'a' 'b'")
        words = ["a"] * count + ["b"] * count
        times.append(parse_ms(bench, grammar, words, math.factorial(count) ** 2))
    return growth("operands", counts, times)


def nested_loops(bench: Bench, loop: str) -> Path:
    """Loops around shuffles of loops. `loop` says how one is written."""
    bodies = {"S": "(A || Inner)", "Inner": "(B || 'c'?)", "A": "'a'", "B": "'b'"}
    return bench.write("nested.cfg", "\n".join(f"{left} -> {loop.format(body)}"
                                               for left, body in bodies.items()))


def nested_trace(length: int) -> list[str]:
    return ["a", "b", *random.Random(1).choices("ab", k=length - 2)]


def nesting(bench: Bench) -> str:
    lengths = [25, 50, 100, 200]
    rows = []
    for loop in ("{0}+", "{0} {0}*"):
        grammar = nested_loops(bench, loop)
        actions = []
        for size in lengths:
            trace = bench.write("trace.txt", " ".join(nested_trace(size)))
            actions.append(run(count_command(grammar, trace)).figure("messages"))
        rows.append([f"actions, with `{loop.format('X')}`", *(f"{own:,.0f}" for own in actions),
                     f"**{actions[-1] / actions[-2]:.1f}×**"])
    return table(["events", *map(str, lengths), "the last doubling"], rows)


def partial_order(bench: Bench) -> str:
    """A fence: each second operand follows both its neighbours. It is not series-parallel."""
    counts = [25, 51, 101, 201]
    times = []
    for count in counts:
        order = ", ".join(f"{i - 1}<{i}, {i + 1}<{i}" for i in range(2, count, 2))
        operands = " || ".join(f"'a{i}'" for i in range(count))
        words = [f"a{i}" for first in (0, 1) for i in range(first, count, 2)]
        times.append(parse_ms(bench, bench.write("fence.cfg", f"S -> {operands} {{{order}}}"),
                              words, 1))
    return growth("operands", counts, times)
