"""The overview: Troupe and every peer on four tasks, as a table and a plot."""

import json
import math
import sys
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib.pyplot as plt

from batch import PACKED, count_command, nltk_seconds
from glr import GLR, bison_program, expression, marpa_command
from live import EXPRESSIONS
from measure import BUILD, ROOT, Bench, Command, Corpus, expect, medians, run, table

OWN = {"Troupe, default": (), "Troupe, packed": PACKED, "Troupe, glr": GLR}
PEERS = ("the floor", "Bison", "Marpa", "Lark", "NLTK")


@dataclass
class Task:
    """Sentences with known counts, and the seconds that each parser's whole process takes."""

    bench: Bench
    corpus: Corpus
    seconds: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.input = self.bench.sentence_file(self.corpus)
        grammar, counts = self.corpus.grammar, self.corpus.counts
        for name, options in OWN.items():
            self.time(name, count_command(grammar, self.input, *options), counts)
        self.time("Marpa", marpa_command(self.bench, grammar, self.input),
                  [count if int(count) < 2 else "many" for count in counts])

    def time(self, name: str, command: Command, answers: list[str]) -> None:
        first = run(command)
        expect(first.output.split(), answers, name)
        self.keep(name, command, first.seconds)

    def keep(self, name: str, command: Command, first: float) -> None:
        self.seconds[name] = first if first > 2 else medians(7, lambda: run(command).seconds)[0]

    def time_lark(self, grammar: str, algorithm: str, check: int) -> None:
        command: Command = [sys.executable, ROOT / "bench/lark_peer.py", grammar, algorithm,
                            self.input]
        first = run(command)
        expect(json.loads(first.output)[0], check, "Lark")
        self.keep("Lark", command, first.seconds)

    def time_nltk(self) -> None:
        self.seconds["NLTK"] = nltk_seconds(self.bench, self.corpus)


def corpus_task(bench: Bench, corpus: Corpus) -> Task:
    task = Task(bench, corpus)

    def floor() -> float:
        """It makes five passes, of which one counts."""
        result = run([BUILD / "bench/floor", corpus.grammar, corpus.suite])
        expect(result.output.split(), corpus.counts, "the floor")
        return result.seconds - 4 * result.figure("parse_ms") / 1e3

    task.seconds["the floor"], = medians(7, floor)
    task.time_nltk()
    return task


def sentence_task(bench: Bench, name: str, rules: str, text: str, count: int) -> Task:
    return Task(bench, Corpus(name, bench.write("task.cfg", rules), Path(), [text], [str(count)]))


def expression_task(bench: Bench) -> Task:
    text = expression(100_000).strip()
    task = sentence_task(bench, "an expression", EXPRESSIONS, text, 1)
    task.time("Bison", [bison_program(bench), task.input], ["1"])
    task.time_lark("expressions", "lalr", text.count("n"))
    return task


def sum_task(bench: Bench) -> Task:
    task = sentence_task(bench, "an ambiguous sum", "E -> E '+' E | 'a'", "a" + " + a" * 100,
                         math.comb(200, 100) // 101)
    task.time_lark("sums", "earley", 100)
    task.time_nltk()
    return task


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def plot(tasks: list[Task], path: Path) -> None:
    plt.rcParams.update({"svg.hashsalt": "troupe", "svg.fonttype": "none"})
    figure, panels = plt.subplots(2, 2, figsize=(9, 5), sharex=True, layout="constrained")
    for task, panel in zip(tasks, panels.flat):
        names = sorted(task.seconds, key=lambda name: -task.seconds[name])
        times = [task.seconds[name] for name in names]
        bars = panel.barh(names, times, log=True,
                          color=["#1f6fb2" if name in OWN else "#9a9a9a" for name in names])
        panel.bar_label(bars, list(map(duration, times)), padding=3)
        panel.set(title=task.corpus.name, xlim=(1e-3, 1e3))
        panel.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("seconds for the whole process; shorter is better", fontsize="medium")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def overview(bench: Bench) -> str:
    tasks = [*(corpus_task(bench, corpus) for corpus in bench.corpora()), expression_task(bench),
             sum_task(bench)]
    plot(tasks, bench.pictures / "performance.svg")

    def cell(task: Task, name: str) -> str:
        if name not in task.seconds:
            return ""
        text = duration(task.seconds[name])
        return f"**{text}**" if task.seconds[name] == min(task.seconds.values()) else text

    return table(["", *(task.corpus.name for task in tasks)],
                 [[name, *(cell(task, name) for task in tasks)] for name in (*OWN, *PEERS)])
