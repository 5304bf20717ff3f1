"""LCFRS: treebank grammars beside their peers, and how time grows with length."""

import json
import sys

from batch import count_command
from glrs import growth
from measure import (BUILD, ROOT, TROUPE, Bench, Command, Corpus, by_columns, expect, medians,
                     peak_megabytes, run, table, timed)


def treebank(bench: Bench) -> str:
    corpus = Corpus.load("Alpino", bench.data / "lcfrs/alpino")
    grammar, sentences = corpus.grammar.with_suffix(".lcfrs"), bench.sentence_file(corpus)
    commands: list[Command] = [[*count_command(grammar, sentences), "--engine", engine]
                               for engine in ("lcfrs", "intersect")]
    chart = run([sys.executable, ROOT / "bench/lcfrs_peer.py", grammar, sentences])
    expect([*(run(command).output.split() for command in commands), chart.output.split()],
           [corpus.counts] * 3, "a parser")
    times = timed(commands, 9)
    return table(["`lcfrs`", "`intersect`", "a bottom-up chart in Python"],
                 [[*(f"{own * 1e3:.0f} ms, {peak_megabytes(command):.0f} MB, "
                     f"**{chart.seconds / own:.0f}× faster**"
                     for own, command in zip(times, commands)), f"{chart.seconds:.1f} s"]])


def weighted_column(bench: Bench, length: int) -> dict[str, str]:
    folder = bench.data / "lcfrs/treebank"
    rules, sentences = folder / "binary.rules", folder / f"len{length}.txt"
    best = list(map(float, (folder / f"len{length}.best").read_text().split()))
    floor: Command = [BUILD / "bench/lcfrs_floor", rules, "TOP"]
    command: Command = [TROUPE, "parse", rules, sentences, "--best", "1", "--threads", "1",
                        "--stats"]
    lines = run([*command, "--format", "json"]).output.splitlines()
    for found in ([json.loads(line)["log_weights"][0] for line in lines],
                  list(map(float, run(floor, sentences).output.split()))):
        expect([abs(a - b) < 1e-6 for a, b in zip(found, best)], [True] * len(best), "a parser")
    least, own = medians(3, lambda: run(floor, sentences).figure("parse_ms") / len(best),
                         lambda: run(command).figure("parse_ms") / len(best))
    memory = peak_megabytes(command)
    return {"the floor": f"{least:.0f} ms",
            "`intersect`": f"{own:.0f} ms, **{own / least:.1f}×**, {memory:.0f} MB"}


def weighted(bench: Bench) -> str:
    lengths = [10, 15, 20]
    return by_columns([f"{length} words" for length in lengths],
                      [weighted_column(bench, length) for length in lengths])


def length(bench: Bench) -> str:
    def parse_ms(words: int) -> float:
        text = bench.write("crossing.txt", ("a " * (words // 4) + "b " * (words // 4)) * 2)
        command = count_command(ROOT / "configs/grammars/crossing.lcfrs", text)
        expect(run(command).output, "1\n", "lcfrs")
        return medians(5, lambda: run(command).figure("parse_ms"))[0]

    lengths = [2000, 20_000, 200_000]
    return growth("words", lengths, list(map(parse_ms, lengths)))
