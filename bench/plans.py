"""Alignments and open cases: real process logs beside NLTK, and how the work grows."""

import json
import random
from pathlib import Path

from batch import nltk_seconds
from glrs import PROCESSES, growth, nested_loops, nested_trace
from measure import TROUPE, Bench, Command, expect, medians, peak_megabytes, run, table, timed


def with_slips(trace: list[str], words: list[str], chance: random.Random) -> list[str]:
    """Twice, an event is left out and another is put in."""
    trace = list(trace)
    for _ in range(2):
        del trace[chance.randrange(len(trace))]
        trace.insert(chance.randrange(len(trace) + 1), chance.choice(words))
    return trace


def suite_traces(bench: Bench, name: str, verdict: str) -> list[list[str]]:
    lines = (bench.data / f"process/{name}_traces.txt").read_text("utf-8").splitlines()
    return [line.split()[2:] for line in lines if line.startswith(verdict)]


def alignments(bench: Bench) -> str:
    folder = bench.data / "process"
    unit = nltk_seconds(bench, bench.corpora()[0])
    rows = []

    def add_row(label: str, command: Command, rounds: int) -> None:
        seconds = timed([command], rounds)[0]
        rows.append([label, f"{seconds:.2f} s", f"**{seconds / unit:.3f}**",
                     f"{peak_megabytes(command):.0f} MB"])

    for name in PROCESSES:
        traces, kind = suite_traces(bench, name, "False"), "deviating traces"
        if not traces:
            fitting, chance = suite_traces(bench, name, "True"), random.Random(1)
            words = sorted({word for trace in fitting for word in trace})
            traces = [with_slips(trace, words, chance) for trace in fitting]
            kind = "traces with slips put in"
        file = bench.write("traces.txt", "\n".join(map(" ".join, traces)))
        add_row(f"`align` {name}, {len(traces)} {kind}",
                [TROUPE, "align", folder / f"{name}.cfg", file], 5)
    log = [folder / "bpic2012.ptml", folder / "bpic2012.xes.gz"]
    expect(run([TROUPE, "align", *log]).output.count(": fits\n"), 4366, "align")
    add_row("`align` BPI Challenge 2012, 4,366 traces", [TROUPE, "align", *log], 3)
    add_row("`parse --format count` of the same", [TROUPE, "parse", *log, "--format", "count"], 1)
    return table(["whole process", "time", f"NLTK on ATIS, {unit:.1f} s, as 1", "peak memory"],
                 rows)


def open_cases(bench: Bench) -> str:
    """5,000 cases take turns until each has 16 events."""
    folder = bench.data / "process"
    aligned = run([TROUPE, "align", folder / "bpic2012.ptml", folder / "bpic2012.xes.gz",
                   "--format", "json"]).output.splitlines()
    logs = {folder / f"{name}.cfg": suite_traces(bench, name, "True") for name in ("a42", "sepsis")}
    logs[folder / "bpic2012.ptml"] = [[move[0] for move in json.loads(line)["moves"]]
                                      for line in aligned]
    rows = []
    for grammar, traces in logs.items():
        long = [trace for trace in traces if len(trace) >= 16]
        requests = bench.write("requests.jsonl", "".join(
            json.dumps({"op": "push", "tag": tag, "word": long[tag % len(long)][at]}) + "\n"
            for at in range(16) for tag in range(5000)))
        result = run(["/usr/bin/time", "-f", "%M", TROUPE, "live", grammar], requests)
        expect('"dead"' in result.output or '"error"' in result.output, False, "live")
        added = int(result.errors.split()[-1]) * 1.024 - peak_megabytes(
            [TROUPE, "live", grammar]) * 1000
        rows.append([grammar.stem, f"**{added / 5000:.1f} KB**", f"{80_000 / result.seconds:,.0f}"])
    return table(["model", "peak memory for each case", "events a second"], rows)


def align_ms(bench: Bench, grammar: Path, trace: list[str]) -> float:
    file = bench.write("trace.txt", " ".join(trace))
    command: Command = [TROUPE, "align", grammar, file, "--stats"]
    return medians(3, lambda: run(command).figure("parse_ms"))[0]


def alignment_length(bench: Bench) -> str:
    lengths = [200, 400, 800, 1600]
    grammar = nested_loops(bench, "{0}+")
    return growth("events", lengths,
                  [align_ms(bench, grammar, [*nested_trace(size), "c", "c", "c"])
                   for size in lengths])


def alignment_shared(bench: Bench) -> str:
    """All operands begin with one word, and one of those events comes last."""
    counts = [4, 8, 12, 16]
    times = []
    for count in counts:
        grammar = bench.write("shared.cfg", "S -> " + " || ".join(f"'a' 'b{i}'"
                                                                  for i in range(count)))
        times.append(align_ms(bench, grammar,
                              ["a"] * (count - 1) + [f"b{i}" for i in range(count)] + ["a"]))
    return growth("operands", counts, times)


def alignment_subsets(bench: Bench) -> str:
    """A recursive shuffle, whose operands share all words, and random traces."""
    lengths = [10, 12, 14, 16]
    grammar = bench.write("recursive.cfg", "S -> S S | S || S | 'a' 'b' | 'c' 'a' 'a'")
    chance = random.Random(1)
    traces = [[chance.choices("abc", k=size) for _ in range(5)] for size in lengths]
    return growth("events", lengths,
                  [max(align_ms(bench, grammar, trace) for trace in some) for some in traces])
