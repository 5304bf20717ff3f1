"""`troupe live`, through its pipes: the time of a request includes its reply."""

from __future__ import annotations

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from measure import ROOT, TROUPE, Bench, Corpus, by_columns, expect, run

PLACEMENTS = ("occurrence", "packed")
EXPRESSIONS = "E -> E '+' T | T\nT -> T '*' F | F\nF -> '(' E ')' | 'n'\n"
POP = b'{"op":"pop"}\n'


def push(word: str, tag: int = 0) -> bytes:
    request: dict[str, str | int] = {"op": "push", "word": word}
    if tag:
        request["tag"] = tag
    return json.dumps(request).encode() + b"\n"


class Live:
    """A running `troupe live`."""

    def __init__(self, grammar: Path, placement: str, *options: str) -> None:
        self.process = subprocess.Popen(
            [TROUPE, "live", grammar, "--placement", placement, *options],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        assert self.process.stdin and self.process.stdout
        self.requests, self.replies = self.process.stdin, self.process.stdout
        self.ask(b'{"op":"trees"}\n')

    def __enter__(self) -> Live:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.communicate()

    def ask(self, request: bytes) -> tuple[float, dict[str, Any]]:
        """Microseconds until the reply has been read, and the reply."""
        began = time.perf_counter()
        self.requests.write(request)
        self.requests.flush()
        line = self.replies.readline()
        return (time.perf_counter() - began) * 1e6, json.loads(line)

    def pour(self, requests: Iterable[bytes]) -> None:
        """Sends many requests, in lots that fit the pipe."""
        lot = list(requests)
        for first in range(0, len(lot), 500):
            self.requests.write(b"".join(lot[first:first + 500]))
            self.requests.flush()
            for _ in lot[first:first + 500]:
                expect(self.replies.readline().startswith(b'{"tag"'), True, "troupe live")

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def ends_column(bench: Bench, placement: str) -> dict[str, str]:
    grammar = bench.write("expressions.cfg", EXPRESSIONS)
    short, long = 1000, 100_000
    times: dict[tuple[int, str], list[float]] = {}
    antis = {}
    # Two tags of one process, since its threads' places on the cores change the times severalfold.
    with Live(grammar, placement) as live:
        for length in (short, long):
            live.pour([push("n", length), push("+", length)] * (length // 2))
        for length in [short, long] * 2000:
            pop = json.dumps({"op": "pop", "tag": length}).encode() + b"\n"
            for op, request, count in (("push", push("n", length), "1"), ("pop", pop, "0")):
                took, reply = live.ask(request)
                expect(reply["count"], count, "troupe live")
                times.setdefault((length, op), []).append(took)
                antis[length] = reply["anti_messages"]

    def compare(op: str) -> str:
        near, far = (statistics.median(times[length, op]) for length in (short, long))
        return f"{near:.0f} µs, {far:.0f} µs, **{far / near:.2f}×**"

    memory = []
    with Live(grammar, placement) as live:
        live.pour([push("n"), push("+")] * (short // 2))
        for pairs in (10_000, 990_000):
            live.pour([push("n"), POP] * pairs)
            memory.append(f"{live.peak_megabytes():.1f} MB")
    return {"push at 1,000 and at 100,000 words": compare("push"),
            "pop, the same": compare("pop"),
            "anti-messages of a pop, the same": f"{antis[short]}, {antis[long]}",
            "peak memory after 10,000 and a million pairs": ", ".join(memory)}


def ends(bench: Bench) -> str:
    return by_columns([f"`{name}`" for name in PLACEMENTS],
                      [ends_column(bench, placement) for placement in PLACEMENTS])


def typing_column(bench: Bench, corpus: Corpus) -> dict[str, str]:
    peer = run([sys.executable, ROOT / "bench/nltk_peer.py", "prefixes", corpus.grammar,
                bench.sentence_file(corpus)])
    nltk = statistics.median(float(seconds) * 1e6 for seconds in peer.output.split())
    column = {"NLTK, median": f"{nltk:,.0f} µs"}
    for placement in PLACEMENTS:
        times: dict[str, list[float]] = {"push": [], "pop": []}
        with Live(corpus.grammar, placement) as live:
            for sentence, count in zip(corpus.sentences, corpus.counts):
                typed = [live.ask(push(word)) for word in sentence.split()]
                expect(typed[-1][1]["count"], count, "troupe live")
                times["push"] += [took for took, _ in typed]
                times["pop"] += [live.ask(POP)[0] for _ in typed]
        for name, samples in times.items():
            median, tail = statistics.median(samples), statistics.quantiles(samples, n=100)[-1]
            column[f"`{placement}` {name}, median and 99th percentile"] = (
                f"{median:,.0f} µs, {tail:,.0f} µs, **{nltk / median:.0f}× faster**")
    return column


def typing(bench: Bench) -> str:
    loaded = bench.corpora()
    return by_columns([corpus.name for corpus in loaded],
                      [typing_column(bench, corpus) for corpus in loaded])


def tags(bench: Bench) -> str:
    corpus = bench.corpora()[1]
    openings = [sentence.split()[:10] for sentence, count in zip(corpus.sentences, corpus.counts)
                if count != "0" and len(sentence.split()) >= 10]
    columns = []
    for placement in PLACEMENTS:
        with Live(corpus.grammar, placement) as live:
            live.pour(push(openings[tag % len(openings)][at], tag)
                      for at in range(10) for tag in range(1, 10_001))
            columns.append({"peak memory": f"{live.peak_megabytes():.0f} MB"})
    return by_columns([f"`{name}`" for name in PLACEMENTS], columns)
