"""Intersection: lattices and repairs, each beside the plain sentences."""

import json
import random
from pathlib import Path

from batch import count_command
from measure import TROUPE, Bench, Command, expect, medians, run, table

ALONE = ("--engine", "intersect", "--threads", "1")


def beside_plain(plain: Command, other: Command, names: list[str]) -> str:
    base, own = medians(9, lambda: run(plain).figure("parse_ms"),
                        lambda: run(other).figure("parse_ms"))
    return table(["", *names],
                 [["`parse_ms`", f"{base:.1f}", f"{own:.1f}, **{own / base:.1f}×**"]])


def lattices(bench: Bench) -> str:
    corpus = bench.corpora()[1]
    chance = random.Random(1)
    vocabulary = sorted({word for sentence in corpus.sentences for word in sentence.split()})
    options: list[str | Path] = []
    for number, words in enumerate(map(str.split, corpus.sentences)):
        arcs = [f"{at} {at + 1} {word}\n" for at, own in enumerate(words)
                for word in [own, *chance.sample([w for w in vocabulary if w != own], 4)]]
        options += ["--lattice", bench.write(f"{number}.fst", f"{''.join(arcs)}{len(words)}\n")]
    command: Command = [TROUPE, "intersect", corpus.grammar, "--format", "count", "--stats",
                        *options, "--threads", "1"]
    counts = run(command).output.split()
    expect(run([*command, "--engine", "network"]).output.split(), counts, "an engine")
    expect([int(a) >= int(b) for a, b in zip(counts, corpus.counts)], [True] * 162, "intersect")
    return beside_plain(count_command(corpus.grammar, bench.sentence_file(corpus), *ALONE), command,
                        ["the sentences", "the lattices"])


def repairs(bench: Bench) -> str:
    corpus = bench.corpora()[0]
    failing = [text for text, count in zip(corpus.sentences, corpus.counts) if count == "0"]
    plain = count_command(corpus.grammar, bench.write("failing.txt", "\n".join(failing)), *ALONE)
    command = [*plain, "--repair", "--max-edits", "1", "--format", "json"]
    found = [json.loads(line)["repair"] for line in run(command).output.splitlines()]
    repaired = [" ".join(repair["words"]) for repair in found if repair]
    again = run(count_command(corpus.grammar, bench.write("repaired.txt", "\n".join(repaired))))
    expect([count != "0" for count in again.output.split()], [True] * len(repaired), "--repair")
    return beside_plain(plain, command, [f"the {len(failing)} sentences",
                                         f"with pieces and repair; {len(repaired)} have one"])
