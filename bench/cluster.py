"""Clusters of one-thread nodes on loopback, and the simulator's projection from their costs."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from live import POP, Live, push
from measure import TROUPE, Bench, Corpus, Run, by_columns, expect, medians, run, table

TIMES = {"packed": 100, "occurrence": 5}


@contextmanager
def nodes(count: int) -> Iterator[list[str]]:
    """The addresses of fresh nodes."""
    # A child of this process would report the peak memory of Python as its own.
    command = ["timeout", "1h", str(TROUPE), "node", "--listen", "127.0.0.1:0", "--threads", "1"]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(count)]
    try:
        yield [process.stdout.readline().split()[-1] for process in processes if process.stdout]
    finally:
        for process in processes:
            process.terminate()
            process.wait()


def parse(bench: Bench, corpus: Corpus, times: int, *options: str) -> Run:
    result = run([TROUPE, "parse", corpus.grammar, bench.sentence_file(corpus, times),
                  "--format", "count", "--stats", *options])
    expect(result.output.split(), corpus.counts * times, "the cluster")
    return result


def parse_ms(bench: Bench, corpus: Corpus, times: int, *options: str) -> float:
    return parse(bench, corpus, times, *options).figure("parse_ms")


def told(result: Run, key: str) -> list[int]:
    return [node[key] for node in json.loads(result.errors.splitlines()[-1])["nodes"]]


def sentences_column(bench: Bench, corpus: Corpus) -> dict[str, str]:
    column = {}
    with nodes(2) as addresses:
        for placement, times in TIMES.items():
            timed = partial(parse_ms, bench, corpus, times, "--placement", placement, "--nodes")
            one, two = medians(5, partial(timed, addresses[0]), partial(timed, ",".join(addresses)))
            column[f"`{placement}`, the sentences {times} times, on 1 and 2 nodes"] = (
                f"{one:,.0f} ms, {two:,.0f} ms, **{one / two:.2f}× faster**")
    return column


def split_sentences(bench: Bench) -> str:
    loaded = bench.corpora()
    return by_columns([corpus.name for corpus in loaded],
                      [sentences_column(bench, corpus) for corpus in loaded])


def agents_column(bench: Bench, corpus: Corpus) -> dict[str, str]:
    column: dict[str, str] = {}
    for placement in TIMES:
        given = (bench, corpus, 5, "--placement", placement)
        with nodes(1) as (single,), nodes(2) as pair:
            split = ("--nodes", ",".join(pair), "--split", "agents")
            local, spread = medians(3, partial(parse_ms, *given, "--threads", "2"),
                                    partial(parse_ms, *given, *split))
            whole, cut = parse(*given, "--nodes", single), parse(*given, *split)
            random = parse(*given, *split, "--partition", "random")
        cut_share, random_share = (sum(told(result, "crossing")) / result.figure("messages")
                                   for result in (cut, random))
        one, first, second = (f"{peak / 1e6:.0f} MB"
                              for peak in told(whole, "peak_bytes") + told(cut, "peak_bytes"))
        column |= {
            f"`{placement}`: one process with 2 threads, and 2 nodes":
                f"{local:,.0f} ms, {spread:,.0f} ms, **{spread / local:.1f}× the time**",
            f"`{placement}`: messages that cross, and under a random partition":
                f"{cut_share:.0%}, {random_share:.0%}",
            f"`{placement}`: peak memory of a single node, and of each of the two":
                f"{one}; {first}, {second}"}
    return column


def split_agents(bench: Bench) -> str:
    loaded = bench.corpora()
    return by_columns([corpus.name for corpus in loaded],
                      [agents_column(bench, corpus) for corpus in loaded])


def one_way_ns(grammar: Path, address: str) -> float:
    """Half of what a node adds to a request of `live` that takes next to no work."""
    times = []
    choices: list[list[str]] = [[], ["--nodes", address]]
    for options in choices:
        with Live(grammar, "packed", *options) as live:
            times.append(statistics.median(live.ask(request)[0]
                                           for request in (push("a"), POP) * 500))
    return (times[1] - times[0]) * 1000 / 2


def processor_ns(bench: Bench, corpus: Corpus, count: int, *options: str) -> tuple[float, Run]:
    """The processor time that `count` nodes take for 4 more passes over the corpus."""
    spent = []
    for times in (1, 5):
        with nodes(count) as addresses:
            result = parse(bench, corpus, times, "--nodes", ",".join(addresses), *options)
            before = os.times()
        after = os.times()
        spent.append(after.children_user + after.children_system
                     - before.children_user - before.children_system)
    return (spent[1] - spent[0]) * 1e9, result


def projection(bench: Bench) -> str:
    atis = bench.corpora()[0]
    alone, result = processor_ns(bench, atis, 1)
    handling = alone / (result.figure("messages") * 4 / 5)
    spread, result = processor_ns(bench, atis, 2, "--split", "agents", "--partition", "random")
    crossing = max(spread - alone, 0) / (sum(told(result, "crossing")) * 4 / 5)
    with nodes(1) as (address,):
        latency = one_way_ns(bench.write("a.cfg", "S -> 'a'"), address)

    def finish(size: int, options: list[str]) -> float:
        machine = bench.write("machine.toml", "\n".join([
            f"processors = {size}", "mapping = 'rule'", f"handle_cost = {handling:.0f}",
            f"send_cost = {crossing * (1 - 1 / size):.0f}", f"message_cost = {latency:.0f}",
            "local_cost = 0"]))
        output = run([TROUPE, "simulate", atis.grammar, bench.sentence_file(atis), *options,
                      "--prune", "left-corner", "--machine", machine, "--scheduler", "sequential",
                      "--format", "json"]).output
        times = [float(json.loads(line)["finish_time"]) / 1e6 for line in output.splitlines()]
        return max(times) if options else sum(times)

    sizes = [1, 2, 16, 64, 256, 1024]
    modes: dict[str, list[str]] = {"one sentence at a time": [], "all at once": ["--overlap"]}
    rows = [[name, *(f"{finish(size, options):,.0f} ms" for size in sizes)]
            for name, options in modes.items()]
    return (f"Measured: {handling:.0f} ns to handle a message, {crossing:.0f} ns more if it "
            f"crosses, and {latency / 1000:.0f} µs for its way.\n\n"
            + table(["projected, for nodes", *(f"{size:,}" for size in sizes)], rows))
