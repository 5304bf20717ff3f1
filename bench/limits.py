"""How closely runaways keep to their limits, and what the accounting costs."""

import json
import subprocess
import threading
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from cluster import nodes
from measure import TROUPE, Bench, Command, expect, table

SECONDS = 1
MEBIBYTES = 100
ADDRESS_SPACE = 3_000_000  # KiB
ENGINES = [["--engine", name] for name in ("network", "glr", "lstar", "glrs", "lcfrs", "intersect")]
EVERY_SETUP = [*ENGINES, ["--placement", "packed"]]
GRAPH_SETUPS = [ENGINES[0], ENGINES[-1], EVERY_SETUP[-1]]
LIST = "S -> S W | W\nW -> 'a' | 'b'\n"
SUMS = "S -> S S | 'a'\n"


@dataclass
class Case:
    name: str
    command: list[str]
    grammar: str
    lines: str
    setups: list[list[str]]


def doubling(leaves: str) -> str:
    rules = "".join(f"N{i} -> N{i + 1} N{i + 1}\n" for i in range(40))
    return f"S -> 'a' N0\n{rules}N40 -> {leaves}\nE ->\nF ->\n"


def wide(size: int) -> tuple[str, str]:
    return ("S -> " + " ".join(f"A{i}" for i in range(size))
            + "".join(f"\nA{i} -> 'w{i}'" for i in range(size)),
            " ".join(f"w{i}" for i in range(size)))


def chain(size: int, other: str) -> str:
    arcs = "".join(f"{i} {i + 1} a 0.5\n{i} {i + 1} {other} 0.7\n" for i in range(size))
    return f"{arcs}{size}\n"


def cases() -> list[Case]:
    count = ["parse", "--format", "count"]
    lattice = ["intersect", "--lattice", "-"]
    cycle = "".join(f"N{i} -> N{(i + 1) % 30_000} [0.5] | 'a' [0.5]\n" for i in range(30_000))
    return [
        Case("5,000 ambiguous words", count, SUMS, "a " * 5000, EVERY_SETUP),
        Case("a list of 5 million words", ["parse"], LIST, "a " * 5_000_000, EVERY_SETUP),
        Case("all trees of 60 ambiguous words", ["parse", "--best", "2000000000"], SUMS, "a " * 60,
             EVERY_SETUP),
        Case("the same as JSON", ["parse", "--best", "2000000000", "--format", "json"], SUMS,
             "a " * 60, EVERY_SETUP),
        Case("the forest listing of 150 of them", ["parse", "--format", "forest"], SUMS, "a " * 150,
             EVERY_SETUP),
        Case("a tree of 2⁴⁰ nodes", ["parse", "--format", "json"], doubling(""), "a", EVERY_SETUP),
        Case("a count of 2⁴⁰ bits", count, doubling("E | F"), "a", EVERY_SETUP),
        Case("trees through a cycle of 30,000 rules", ["parse", "--format", "json"], cycle, "a",
             EVERY_SETUP),
        Case("a rule of 30,000 symbols", count, *wide(30_000), EVERY_SETUP),
        Case("a rule of a million symbols", count, *wide(1_000_000), EVERY_SETUP),
        Case("100 nested repeats of 100,000", count,
             "s = " + "100000(" * 100 + '"a"' + ")" * 100, "a", EVERY_SETUP),
        Case("a repair of 300 ambiguous words", ["parse", "--repair"], SUMS, "b " + "a " * 300,
             EVERY_SETUP),
        Case("3,000 empty arcs in a row", [*lattice, "--format", "count"], LIST,
             chain(3000, "<eps>"), GRAPH_SETUPS),
        Case("the sentences of a lattice of 20,000 states", [*lattice, "--format", "sentences"],
             LIST, chain(20_000, "b"), GRAPH_SETUPS),
        Case("simulating 2,000 ambiguous words", ["simulate"], SUMS, "a " * 2000,
             [["--scheduler", "timewarp"], ["--scheduler", "sequential"], ["--trees", "each"]]),
        Case("`live`, 300,000 pushes", ["live"], LIST, '{"op":"push","word":"a"}\n' * 300_000,
             EVERY_SETUP),
        Case("`live`, 100,000 tags", ["live"], LIST,
             "".join(f'{{"op":"push","word":"a","tag":{i}}}\n' for i in range(100_000)),
             EVERY_SETUP)]


def bounded(command: Command, source: Path) -> tuple[float, float]:
    """The seconds and the peak MiB of a process that ends by itself, and not for want of memory."""
    limited = ["bash", "-c", f'ulimit -v {ADDRESS_SPACE}; exec /usr/bin/time -f "%e %M" "$@"', "-"]
    with source.open("rb") as stdin:
        result = subprocess.run([*limited, *command], stdin=stdin, stdout=subprocess.DEVNULL,
                                stderr=subprocess.PIPE, text=True, timeout=300)
    if result.returncode not in (0, 1, 3) or "out of memory" in result.stderr:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{result.stderr[-2000:]}")
    seconds, kibibytes = result.stderr.splitlines()[-1].split()
    return float(seconds), int(kibibytes) / 1024


def runaways(bench: Bench) -> str:
    rows = []
    for case in cases():
        grammar = bench.write("limits.cfg", case.grammar)
        source = bench.write("limits.in", case.lines)
        command: Command = [TROUPE, case.command[0], grammar, *case.command[1:]]
        # Each limit is tried nearly alone, so that the other does not come first.
        by_time = ["--timeout", str(SECONDS), "--max-memory", "2000"]
        by_memory = ["--timeout", "10", "--max-memory", str(MEBIBYTES)]
        peak = max(bounded([*command, *setup, *by_memory], source)[1] for setup in case.setups)
        took = "" if case.command[0] == "live" else "{:.2f} s".format(
            max(bounded([*command, *setup, *by_time], source)[0] for setup in case.setups))
        rows.append([case.name, took, f"{peak:.0f} MiB"])
    return table(["the worst of all engines that take it", f"`--timeout {SECONDS}`",
                  f"`--max-memory {MEBIBYTES}`"], rows)


def status_of(address: str, words: int) -> int:
    body = json.dumps({"text": "a " * words, "max_trees": 1}).encode()
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(f"http://{address}/v1/parse", body, timeout=300) as response:
            return int(response.status)
    except urllib.error.HTTPError as error:
        return error.code if b"memory limit" in error.read() else 0


def beside_runaways(grammar: Path, *options: str) -> list[str]:
    command: Command = [TROUPE, "serve", grammar, "--listen", "127.0.0.1:0", "--max-memory", "20",
                        "--timeout", "200", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        address = server.stdout.readline().split()[-1]
        enough = threading.Event()

        def run_away() -> int:
            stopped = 0
            while not enough.is_set():
                expect(status_of(address, 3000), 503, "a runaway")
                stopped += 1
            return stopped

        def short(_: int) -> int:
            time.sleep(0.02)  # so that they outlast several runaways
            return status_of(address, 30)

        try:
            with ThreadPoolExecutor(2) as greedy, ThreadPoolExecutor(2) as others:
                stopped = [greedy.submit(run_away) for _ in range(2)]
                statuses = list(others.map(short, range(1000)))
                enough.set()
            return [str(statuses.count(200)), str(sum(each.result() for each in stopped))]
        finally:
            enough.set()
            server.terminate()


def neighbours(bench: Bench) -> str:
    grammar = bench.write("sums.cfg", SUMS)
    rows = [[f"`{placement}`", *beside_runaways(grammar, "--placement", placement)]
            for placement in ("occurrence", "packed")]
    for split in ("sentences", "agents", "positions"):
        with nodes(2) as addresses:
            rows.append([f"two nodes, `--split {split}`",
                         *beside_runaways(grammar, "--nodes", ",".join(addresses), "--split",
                                          split)])
    return table(["server", "of 1,000 short requests, answered", "runaways stopped meanwhile"],
                 rows)
