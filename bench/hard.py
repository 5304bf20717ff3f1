"""One hard sentence: treebank grammars beside the yardsticks, on threads and nodes, and counts."""

import json
import math
from functools import partial
from pathlib import Path

from cluster import nodes, told
from measure import (BUILD, ROOT, TROUPE, Bench, Command, by_columns, expect, medians,
                     peak_megabytes, run, table)

GRAMMARS = ("plain", "parent")
PACKED = ("--placement", "packed")
ALONE = (*PACKED, "--threads", "1")


class Treebank:
    """A grammar with the sentences of one length, and their best log weights."""

    def __init__(self, bench: Bench, name: str, length: int) -> None:
        folder = bench.data / "treebank"
        self.grammar = folder / f"{name}.pcfg"
        self.sentences = folder / f"len{length}.txt"
        self.weights = list(map(float, (folder / f"len{length}.{name}.best").read_text().split()))

    def check(self, found: list[float], expected: list[float], what: str) -> None:
        expect([abs(a - b) < 1e-6 for a, b in zip(found, expected)], [True] * len(expected), what)

    def yardstick(self, program: str) -> float:
        result = run([BUILD / "bench" / program, self.grammar], self.sentences)
        self.check([float(line.split()[0]) for line in result.output.splitlines()], self.weights,
                   program)
        return result.figure("parse_ms")

    def command(self, *options: str, sentences: Path | None = None) -> Command:
        return [TROUPE, "parse", self.grammar, sentences or self.sentences, "--best", "1",
                "--stats", *options]

    def trees(self, *options: str) -> str:
        """The best trees as `--format trees` prints them, with their weights checked."""
        lines = run(self.command(*options, "--format", "json")).output.splitlines()
        results = [json.loads(line) for line in lines]
        self.check([result["log_weights"][0] for result in results], self.weights, "troupe")
        return "".join(result["trees"][0] + "\n\n" for result in results)


def parse_ms(command: Command, expected: str) -> float:
    result = run(command)
    expect(result.output, expected, "troupe")
    return result.figure("parse_ms")


def treebank_column(task: Treebank) -> dict[str, str]:
    trees = task.trees(*ALONE)
    commands = {"`packed`, 1 thread": (task.command(*ALONE), trees),
                "the same with `--format json`": (
                    task.command(*ALONE, "--format", "json"),
                    run(task.command(*PACKED, "--format", "json")).output),
                "`occurrence`, 2 threads": (task.command(), trees)}
    floor, cky, *times = medians(
        5, partial(task.yardstick, "dense_floor"), partial(task.yardstick, "cky"),
        *(partial(parse_ms, *each) for each in commands.values()))
    return {"the dense floor": f"{floor:.0f} ms",
            "textbook CKY": f"{cky:.0f} ms, {cky / floor:.1f}×",
            **{name: f"{time:.0f} ms, **{time / floor:.1f}×**, {peak_megabytes(command):.0f} MB"
               for (name, (command, _)), time in zip(commands.items(), times)}}


def treebank(bench: Bench) -> str:
    tasks = [(name, length) for name in GRAMMARS for length in (40, 60)]
    return by_columns([f"`{name}`, {length} words" for name, length in tasks],
                      [treebank_column(Treebank(bench, *task)) for task in tasks])


def shards_column(bench: Bench, task: Treebank) -> dict[str, str]:
    """Each sentence is a run of its own, so that only its shards can use the second core."""
    lines = task.sentences.read_text("utf-8").splitlines()
    files = [bench.write(f"long-{i}.txt", line + "\n") for i, line in enumerate(lines)]
    trees = [tree + "\n\n" for tree in task.trees(*PACKED).split("\n\n")]

    def each_ms(*options: str) -> float:
        return sum(parse_ms(task.command(*options, sentences=file), tree)
                   for file, tree in zip(files, trees)) / len(files)

    floor, one, two = medians(9, lambda: task.yardstick("dense_floor") / len(files),
                              partial(each_ms, *ALONE), partial(each_ms, *PACKED, "--threads", "2"))
    with nodes(1) as single, nodes(2) as pair:
        splits = [("--split", "positions", "--nodes", ",".join(group)) for group in (single, pair)]
        alone, shared = medians(9, *(partial(each_ms, *split) for split in splits))
        peaks = [told(run(task.command(*split, sentences=files[0])), "peak_bytes")
                 for split in splits]
    whole, parts = (", ".join(f"{peak / 1e6:.0f} MB" for peak in group) for group in peaks)
    return {"the dense floor, 1 thread": f"{floor:.0f} ms",
            "`packed`, 1 and 2 threads":
                f"{one:.0f} ms, {two:.0f} ms, **{one / two:.2f}× the speed**",
            "`--split positions`, 1 and 2 nodes":
                f"{alone:.0f} ms, {shared:.0f} ms, **{alone / shared:.2f}× the speed**",
            "peak memory of a single node, and of each of the two": f"{whole}; {parts}"}


def shards(bench: Bench) -> str:
    return by_columns([f"`{name}`" for name in GRAMMARS],
                      [shards_column(bench, Treebank(bench, name, 120)) for name in GRAMMARS])


def counting_row(bench: Bench, name: str, grammar: Path, text: str, count: int) -> list[str]:
    arguments: Command = ["parse", grammar, bench.write("counted.txt", text + "\n"), "--format",
                          "count", "--stats", *PACKED, "--threads"]
    commands: list[Command] = [[TROUPE, *arguments, "1"], [TROUPE, *arguments, "2"]]
    if bench.against:
        commands.append([bench.against, *arguments, "1"])
    one, two, *other = medians(5, *(partial(parse_ms, each, f"{count}\n") for each in commands))
    peaks = [f"{peak_megabytes(command):.0f} MB" for command in commands]
    return [name, f"{one:.0f} ms, {peaks[0]}",
            f"{two:.0f} ms, **{one / two:.2f}× the speed**, {peaks[1]}",
            *(f"{time:.0f} ms, **{time / one:.1f}× the time**, {peaks[2]}" for time in other)]


def counting(bench: Bench) -> str:
    rows = [counting_row(bench, "`E -> E '+' E \\| 'a'`, 400 operators",
                         bench.write("sum.cfg", "E -> E '+' E | 'a'"), "a" + " + a" * 400,
                         math.comb(800, 400) // 401),
            counting_row(bench, "`expressions.cfg`, 480,000 words",
                         ROOT / "configs/grammars/expressions.cfg",
                         " + ".join(["( i + i ) × i"] * 60_000), 1)]
    return table(["", "1 thread", "2 threads", *(["the other program"] if bench.against else [])],
                 rows)
