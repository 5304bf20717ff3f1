"""Another build of the program beside this one, to see what a change costs."""

import json
from pathlib import Path
from statistics import median

from limits import LIST
from measure import TROUPE, Bench, Command, run, table


def against(bench: Bench) -> str:
    if bench.against is None:
        raise SystemExit("this benchmark needs --against")
    atis, talk = bench.corpora()
    english = TROUPE.parents[1] / "configs/grammars/english.cfg"
    short = bench.write("short.txt", "I saw a girl with a telescope\n" * 50_000)
    typing = bench.write("typing.jsonl", "".join(
        json.dumps({"op": "push", "word": word}) + "\n" if word else '{"op":"pop"}\n'
        for word in [*"I saw a girl with a telescope".split(), *[""] * 7] * 1500))
    treebank = bench.data / "treebank"
    count = ("--format", "count")
    ways = [("--placement", "occurrence"), ("--placement", "packed"), ("--engine", "glr")]
    works: list[tuple[str, Command, Path]] = [
        (f"{corpus.name}, `{way}`", ["parse", corpus.grammar, *count, flag, way],
         bench.sentence_file(corpus, 5)) for corpus in (atis, talk) for flag, way in ways]
    works += [
        ("treebank, best of 60 words", ["parse", treebank / "plain.pcfg", "--best", "1",
                                        "--placement", "packed"], treebank / "len60.txt"),
        ("a list of a million words, `glr`", ["parse", bench.write("list.cfg", LIST), "--engine",
                                              "glr"], bench.write("list.txt", "a " * 1_000_000)),
        ("50,000 short sentences, `packed`", ["parse", english, "--placement", "packed"], short),
        ("`live`, 21,000 requests, `packed`", ["live", english, "--placement", "packed"], typing)]

    rows = []
    for name, arguments, source in works:
        commands: list[Command] = [[program, *arguments] for program in (TROUPE, bench.against)]
        # The machine's speed changes more than the difference, so neighbouring runs are compared.
        pairs = [[run(command, source).seconds for command in commands] for _ in range(61)]
        rows.append([name, f"{median(ours for ours, _ in pairs) * 1000:.0f} ms",
                     f"{median(ours / theirs for ours, theirs in pairs):.2f}×"])
    return table(["whole process", "time", "against the other build"], rows)
