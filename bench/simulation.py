"""The simulator's schedulers against each other, and its predictions against real times."""

from __future__ import annotations

import json
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cluster import nodes
from measure import (BUILD, TROUPE, Bench, Command, by_columns, expect, medians, peak_megabytes,
                     run, table)

Load = Callable[[str, int, int], Command]
"""From a scheduler, threads and a length of the run to a command."""


def committed(output: str) -> list[str]:
    return [line.split(',"events_rolled_back"')[0] for line in output.splitlines()]


def column(load: Load, growing: Load) -> dict[str, str]:
    expected = committed(run(load("sequential", 1, 1)).output)
    efficiencies = []

    def rate(scheduler: str, threads: int) -> float:
        result = run(load(scheduler, threads, 1))
        expect(committed(result.output), expected, scheduler)
        if threads > 1:
            efficiencies.append(result.figure("efficiency"))
        return result.figure("messages") / result.figure("parse_ms") / 1000

    plain, one, two = medians(9, partial(rate, "sequential", 1), partial(rate, "timewarp", 1),
                              partial(rate, "timewarp", 2))
    short, long = (peak_megabytes(growing("timewarp", 2, times)) for times in (1, 10))
    return {"`sequential`, million committed events a second": f"{plain:.1f}",
            "`timewarp`, 1 thread": f"{one:.1f}, **{one / plain:.2f}×**",
            "`timewarp`, 2 threads": f"{two:.1f}, **{two / plain:.2f}×**",
            "its least efficiency": f"{min(efficiencies):.1%}",
            "its peak memory, and on a run ten times as long": f"{short:.0f} MB, {long:.0f} MB"}


def time_warp(bench: Bench) -> str:
    atis = bench.corpora()[0]

    def simulate(options: list[str], scheduler: str, threads: int, times: int) -> Command:
        return [TROUPE, "simulate", atis.grammar, bench.sentence_file(atis, times), *options,
                "--scheduler", scheduler, "--threads", str(threads), "--format", "json", "--stats"]

    def phold(scheduler: str, threads: int, times: int) -> Command:
        return [BUILD / "bench/phold", scheduler, str(threads), str(10_000 * times)]

    overlap = partial(simulate, ["--overlap"])
    lines = run(overlap("timewarp", 2, 1)).output.splitlines()
    expect([json.loads(line)["count"] for line in lines], atis.counts, "troupe simulate")
    return by_columns(["ATIS", "PHOLD"],
                      [column(overlap, partial(simulate, [])), column(phold, phold)])


@dataclass
class HeavyJob:
    """The sentences to calibrate on, and others to predict."""

    name: str
    grammar: Path
    query: list[str]
    known: list[str]
    unseen: list[str]

    @staticmethod
    def treebank(bench: Bench, name: str, from_shorter: bool = False) -> HeavyJob:
        def lines(*lengths: int) -> list[str]:
            return [line for length in lengths for line in
                    (bench.data / f"treebank/len{length}.txt").read_text().splitlines()]

        long = lines(120)
        known, unseen = (lines(40, 60), long) if from_shorter else (long[:1], long[1:])
        return HeavyJob(f"`{name}`", bench.data / f"treebank/{name}.pcfg", ["--best", "1"], known,
                        unseen)

    def calibrated(self, bench: Bench, name: str, *options: str) -> Path:
        known = bench.write("known.txt", "\n".join(self.known))
        return bench.write(name, run([TROUPE, "calibrate", self.grammar, known, *self.query,
                                      *options]).output)


def prediction_rows(bench: Bench, job: HeavyJob) -> list[list[str]]:
    def measured(sentence: str, *options: str) -> float:
        return run([TROUPE, "parse", job.grammar, "--text", sentence, "--placement", "packed",
                    *(job.query or ["--format", "count"]), "--stats", *options]).figure("parse_ms")

    def predicted(sentence: str, machine: Path, processors: int) -> float:
        output = run([TROUPE, "simulate", job.grammar, "--text", sentence, "--machine", machine,
                      "--processors", str(processors), "--format", "json"]).output
        return 1e3 * float(json.loads(output)["finish_seconds"])

    def cell(expected: float, found: float) -> str:
        error = f"{expected / found - 1:+z.0%}".replace("-", "−")
        is_miss = abs(expected / found - 1) > 0.3
        return f"{expected:.0f} ms, {found:.0f} ms, {f'**{error}, a miss**' if is_miss else error}"

    def one_round(cluster: list[str]) -> list[float]:
        """For each sentence and each setup, the predicted and then the measured time."""
        here = job.calibrated(bench, "here.toml", "--threads", "2")
        there = job.calibrated(bench, "there.toml", *cluster)
        setups = [(here, 1, ["--threads", "1"]), (here, 2, ["--threads", "2"]),
                  (there, 2, ["--split", "positions", *cluster])]
        return [figure for sentence in job.unseen for machine, processors, options in setups
                for figure in (predicted(sentence, machine, processors),
                               medians(3, partial(measured, sentence, *options))[0])]

    # The computer's speed drifts, so calibrating and measuring take turns.
    with nodes(2) as pair:
        rounds = [one_round(["--nodes", ",".join(pair)]) for _ in range(3)]
    figures = (float(statistics.median(each)) for each in zip(*rounds))
    longest = max(len(sentence.split()) for sentence in job.known)
    return [[job.name, str(longest), str(len(sentence.split())),
             *(cell(next(figures), next(figures)) for _ in range(3))] for sentence in job.unseen]


def calibration(bench: Bench) -> str:
    def sums(*operators: int) -> list[str]:
        return ["a" + " + a" * count for count in operators]

    jobs = [HeavyJob("a sum", bench.write("sum.cfg", "E -> E '+' E | 'a'"), [], sums(200, 250),
                     sums(300, 400)),
            *(HeavyJob.treebank(bench, name, from_shorter)
              for from_shorter in (False, True) for name in ("plain", "parent"))]
    return table(["predicted, measured, error", "calibrated up to", "words", "1 thread",
                  "2 threads", "2 nodes"],
                 [row for job in jobs for row in prediction_rows(bench, job)])
