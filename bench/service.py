"""`troupe serve` on loopback, under wrk and with many WebSockets."""

import asyncio
import json
import re
import resource
import subprocess
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from websockets.client import connect

from batch import PACKED
from measure import TROUPE, Bench, Corpus, expect, run, table

LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))
ROUND_ROBIN = """
local requests, turn = {}, 0
function init(files)
  for body in io.lines(files[1]) do table.insert(requests, wrk.format("POST", nil, nil, body)) end
end
function request()
  turn = turn % #requests + 1
  return requests[turn]
end
"""


@contextmanager
def serving(grammar: Path) -> Iterator[str]:
    with subprocess.Popen([TROUPE, "serve", grammar, "--listen", "127.0.0.1:0", *PACKED],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout is not None
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()


def resident_megabytes(address: str) -> float:
    with LOCAL.open(f"http://{address}/metrics") as response:
        figures = dict(line.rsplit(" ", 1) for line in response.read().decode().splitlines())
    return float(figures["process_resident_memory_bytes"]) / 1e6


def load(url: str, *options: str | Path) -> tuple[int, float, str]:
    """The requests of a few seconds, their rate, and the 99th percentile."""
    output = run(["wrk", "-t1", "-c64", "-d5", "--latency", url, *options]).output
    found = re.search(r"99%\s+([\d.]+)(\w+)\s+(\d+) requests.*Requests/sec:\s+(\S+)", output, re.S)
    expect(found is None or "Non-2xx" in output or "Socket errors" in output, False, "serve")
    assert found is not None
    return int(found[3]), float(found[4]), f"{found[1]} {found[2].replace('us', 'µs')}"


async def type_on_sockets(address: str, corpus: Corpus, count: int) -> float:
    """Keeps them all open, each with a sentence. Returns the server's memory then."""
    sockets = [await connect(f"ws://{address}/v1/live") for _ in range(count)]

    async def type_one(number: int) -> None:
        which = number % len(corpus.sentences)
        for word in corpus.sentences[which].split():
            await sockets[number].send(json.dumps({"op": "push", "word": word}))
            reply = json.loads(await sockets[number].recv())
        expect(reply["count"], corpus.counts[which], "a WebSocket")

    await asyncio.gather(*map(type_one, range(count)))
    memory = resident_megabytes(address)
    await asyncio.gather(*(socket.close() for socket in sockets))
    return memory


def service(bench: Bench) -> str:
    corpus = bench.corpora()[1]
    bodies = [json.dumps({"text": sentence}) for sentence in corpus.sentences]
    script = ("-s", bench.write("wrk.lua", ROUND_ROBIN), "--",
              bench.write("bodies.jsonl", "\n".join(bodies)))
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with serving(corpus.grammar) as address:
        url = f"http://{address}/v1/parse"
        expect([json.load(LOCAL.open(url, body.encode()))["count"] for body in bodies],
               corpus.counts, "serve")
        runs, memory = [load(url, *script)], [resident_megabytes(address)]
        health: list[tuple[int, float, str]] = []
        while sum(requests for requests, _, _ in runs[1:]) < 10**6:
            runs.append(load(url, *script))
            if len(health) < 3:
                health.append(load(f"http://{address}/healthz"))
        memory.append(resident_megabytes(address))
        with_sockets = asyncio.run(type_on_sockets(address, corpus, 1000))
    (_, rate, slow), (_, base, base_slow) = (
        sorted(samples)[len(samples) // 2] for samples in (runs, health))
    return table(["", "measured"], [
        ["`GET /healthz`", f"{base:,.0f} a second; 99 % within {base_slow}"],
        ["`POST /v1/parse`", f"{rate:,.0f} a second, **{rate / base:.2f}×**; 99 % within {slow}"],
        ["memory before and after a million of those", f"{memory[0]:.0f} MB, {memory[1]:.0f} MB"],
        ["memory with 1,000 WebSockets, each with a sentence", f"{with_sockets:.0f} MB"]])
