"""Kills, freezes and restarts nodes while parse, live and serve use them, in every split.

Each result is compared with that of a local process, and each lost node must come back. The seed
decides the inputs and the faults, but not where in the work a fault falls.
"""

import argparse
import asyncio
import collections
import contextlib
import json
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import websockets

from server import TROUPE, Node, Server, fixed_address

GRAMMAR = "S -> S S [0.3] | 'a' [0.4] | 'b' T [0.2] | 'c' [0.1]\nT -> 'a' S | S T [0.5] | 'b'\n"
PATIENCE = 60  # seconds for anything that must happen
FAULTS = {"killed": 45, "stopped": 15, "paused": 35, "frozen until dropped": 5}
COUNTS = re.compile(r',"messages":\d+,"anti_messages":\d+,"rejected":\d+')


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {PATIENCE} s for {what}")
        time.sleep(0.005)


def sentence(chance):
    length = chance.randint(40, 70) if chance.random() < 0.03 else chance.randint(1, 20)
    return " ".join(chance.choices("abc", [8, 1, 1], k=length))


def edit(chance):
    """Some are bad requests, which must be refused alike."""
    op = chance.choices(["push", "pop", "put", "insert", "delete", "trees", "pieces", "reset"],
                        [50, 10, 8, 8, 8, 8, 4, 4])[0]
    request = {"op": op, "tag": chance.randrange(4)}
    if op in ("push", "put", "insert"):
        request["word"] = chance.choice("aaaabc")
    if op in ("put", "insert", "delete"):
        request["at"] = chance.randrange(8)
    return json.dumps(request)


class Piped(contextlib.AbstractContextManager):
    """`troupe parse` or `troupe live`, which answer each line with a line."""

    def __init__(self, command, grammar, *options, stderr=None):
        self.make = sentence if command == "parse" else edit
        form = ["--format", "json", "--best", "2"] if command == "parse" else []
        self.process = subprocess.Popen([TROUPE, command, grammar, *form, *options], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        stderr=stderr)

    def round(self, seed):
        chance = random.Random(seed)
        self.process.stdin.write("".join(self.make(chance) + "\n" for _ in range(30)))
        self.process.stdin.flush()
        return [COUNTS.sub("", self.process.stdout.readline()) for _ in range(30)]

    def __exit__(self, kind, *details):
        if kind is not None:
            self.process.kill()
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.close()
        status = self.process.wait(PATIENCE)
        assert kind is not None or status in (0, 1), f"exit status {status}"


class Served(Server):
    """`troupe serve`, with four HTTP clients at once and one lasting WebSocket."""

    def __init__(self, command, grammar, *options, stderr=None):
        super().__init__(grammar, "--timeout", str(PATIENCE), *options, stderr=stderr)
        self.loop = asyncio.new_event_loop()
        self.socket = None

    async def converse(self, requests):
        self.socket = self.socket or await websockets.connect(f"ws://{self.address}/v1/live")
        for request in requests:
            await self.socket.send(request)
        return [COUNTS.sub("", await self.socket.recv()) for _ in requests]

    def round(self, seed):
        chance = random.Random(seed)
        with ThreadPoolExecutor(4) as clients:
            parsed = clients.map(self.parse, [sentence(chance) for _ in range(12)])
            replies = self.loop.run_until_complete(self.converse([edit(chance) for _ in range(12)]))
            return list(parsed) + replies

    def __exit__(self, kind, *details):
        if kind is not None:
            self.process.kill()
        elif self.socket:
            self.loop.run_until_complete(self.socket.close())
        super().__exit__(kind, *details)


class Trial:
    """One command in one split, on three nodes."""

    def __init__(self, command, split, grammar, seed):
        self.command, self.split, self.grammar = command, split, grammar
        self.chance = random.Random(f"{seed} {command} {split}")
        self.addresses = [fixed_address() for _ in range(3)]
        self.nodes = {}
        self.log = []
        self.owed = dict.fromkeys(self.addresses, 0)  # returns that the client has yet to report
        self.tally = collections.Counter()
        self.ended = False

    def reports(self, address, words):
        return sum(f"node {address} {words}" in line for line in self.log)

    def is_back(self, address):
        return self.reports(address, "has answered") >= self.owed[address]

    def compare(self, remote, local):
        seeds = random.Random(self.chance.random())
        while not self.ended:
            seed = seeds.random()
            found, expected = remote.round(seed), local.round(seed)
            for one, other in zip(found, expected, strict=True):
                assert one == other, f"got {one!r}, not {other!r}"
            self.tally["results"] += len(found)

    def disturb(self, comparing):
        victim = self.chance.choice(self.addresses)
        fault = self.chance.choices(list(FAULTS), list(FAULTS.values()))[0]
        pause = self.chance.random() * 0.2
        wait_for(lambda: self.is_back(victim), f"{victim} to come back")
        if self.command == "serve":  # which does not wait for a node, but answers 503
            wait_for(lambda: sum(map(self.is_back, self.addresses)) > 1, "another node")
        time.sleep(pause / 4)
        process = self.nodes[victim].process
        assert process.poll() is None, f"{victim} has died by itself"
        if fault in ("killed", "stopped"):
            process.send_signal(signal.SIGKILL if fault == "killed" else signal.SIGTERM)
            assert process.wait(PATIENCE) == (-signal.SIGKILL if fault == "killed" else 0)
            process.stdout.close()
            time.sleep(pause)
            self.nodes[victim] = Node(listen=victim)
        else:
            drops = self.reports(victim, "is dropped")
            process.send_signal(signal.SIGSTOP)
            if fault != "paused":
                wait_for(lambda: self.reports(victim, "is dropped") > drops, "a silent node's drop")
            time.sleep(pause)
            process.send_signal(signal.SIGCONT)
        self.owed[victim] += fault != "paused"
        self.tally[fault] += 1
        if self.chance.random() < 0.5:
            results = self.tally["results"]
            wait_for(lambda: self.tally["results"] > results or comparing.done(), "results")

    def run(self, faults):
        kind = Served if self.command == "serve" else Piped
        placement = self.chance.choice(["occurrence", "packed"])
        options = ["--nodes", ",".join(self.addresses), "--split", self.split,
                   "--placement", placement, "--node-wait", str(PATIENCE)]
        late = self.addresses[-1]  # it is down at the start
        self.owed[late] = 1
        try:
            self.nodes = {address: Node(listen=address) for address in self.addresses[:-1]}
            with (ThreadPoolExecutor(2) as threads,
                  kind(self.command, self.grammar, "--placement", "packed", "--threads", "1",
                       stderr=subprocess.DEVNULL) as local,
                  kind(self.command, self.grammar, *options, stderr=subprocess.PIPE) as remote):
                threads.submit(self.log.extend, (line for line in remote.process.stderr
                                                 if line.startswith(("warning", "note"))))
                comparing = threads.submit(self.compare, remote, local)
                wait_for(lambda: self.reports(late, "cannot be reached"), "the first warning")
                self.nodes[late] = Node(listen=late)
                for _ in range(faults):
                    if not comparing.done():
                        self.disturb(comparing)
                self.ended = True
                comparing.result(PATIENCE)
                wait_for(lambda: all(map(self.is_back, self.addresses)), "all nodes to come back")
        except Exception as error:
            raise AssertionError(f"{self.command} --split {self.split} --placement {placement}: "
                                 f"{error}\n{''.join(self.log[-12:])}") from error
        finally:
            for node in self.nodes.values():
                node.process.kill()
                node.process.wait()
        return self.tally


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--faults", type=int, default=1000, help="in all; 1000 by default")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(3) as threads:
        grammar = Path(scratch) / "soak.cfg"
        grammar.write_text(GRAMMAR)
        trials = [Trial(command, split, grammar, arguments.seed)
                  for split in ("sentences", "agents", "positions")
                  for command in ("parse", "live", "serve")]
        runs = [threads.submit(trial.run, len(range(index, arguments.faults, len(trials))))
                for index, trial in enumerate(trials)]
    for failure in filter(None, (run.exception() for run in runs)):
        print(failure, file=sys.stderr)
    total = sum((trial.tally for trial in trials), collections.Counter())
    failed = sum(run.exception() is not None for run in runs)
    print(f"{total['results']} results were compared in {time.monotonic() - began:.0f} s, "
          "while nodes were " + ", ".join(f"{fault} {total[fault]} times" for fault in FAULTS))
    print(f"soak: {len(runs) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
