"""The simulator's schedulers against each other."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial

from measure import BUILD, TROUPE, Bench, Command, by_columns, expect, medians, peak_megabytes, run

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

    plain, one, two = medians(5, partial(rate, "sequential", 1), partial(rate, "timewarp", 1),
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
