"""A real `troupe serve` or `troupe node` on loopback, for the tests. CTest sets BUILD."""

import contextlib
import http.client
import itertools
import json
import os
import select
import socket
import subprocess
import time
from pathlib import Path

import websockets

SOURCE = Path(__file__).resolve().parents[2]
GRAMMARS = SOURCE / "configs/grammars"
TROUPE = Path(os.environ["BUILD"]) / "troupe"
TOOLS = TROUPE.parent / "tools"
os.environ["no_proxy"] = "*"
os.environ.pop("TROUPE_TOKEN", None)
# A node that is restarted needs its port again, so that must not be one which the system hands out.
PORTS = itertools.count(10_000 + os.getpid() % 200 * 100)


def fixed_address():
    for port in itertools.islice(PORTS, 100):
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return f"127.0.0.1:{port}"
    raise AssertionError("no port is free")


def post(text):
    body = json.dumps({"text": text}).encode()
    head = b"POST /v1/parse HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n" % len(body)
    return head + body


def answer_on(link):
    with link, link.makefile("rb") as stream:
        head, body = stream.read().split(b"\r\n\r\n", 1)
    return int(head.split()[1]), json.loads(body)


def has_answer(link):
    return bool(select.select([link], [], [], 0)[0])


def live(server, query="", **options):
    return websockets.connect(f"ws://{server.address}/v1/live{query}", **options)


async def ask(socket, **request):
    await socket.send(json.dumps(request))
    return json.loads(await socket.recv())


class Listener(contextlib.AbstractContextManager):
    expected_status = 0

    def __init__(self, *arguments, env=None, listen="127.0.0.1:0", stderr=None):
        self.process = subprocess.Popen(
            [TROUPE, *arguments, "--listen", listen], stderr=stderr,
            stdout=subprocess.PIPE, text=True, env={**os.environ, **(env or {})})
        self.address = self.process.stdout.readline().removeprefix("listening on ").strip()
        self.port = int(self.address.split(":")[1])

    def __exit__(self, kind, *details):
        if self.process.poll() is None:
            self.process.terminate()
        status = self.process.wait()
        self.process.stdout.close()
        assert kind is not None or status == self.expected_status, status


class Node(Listener):
    def __init__(self, *options, **details):
        super().__init__("node", "--threads", "1", *options, **details)


class Server(Listener):
    def __init__(self, grammar, *options, **details):
        super().__init__("serve", *([GRAMMARS / grammar] if grammar else []), *options, **details)

    def request(self, method, path, body=None, headers=None):
        with contextlib.closing(http.client.HTTPConnection(self.address, timeout=120)) as link:
            link.request(method, path, body, headers or {})
            response = link.getresponse()
            return response.status, response.read()

    def parse(self, text, headers=None, **fields):
        request = json.dumps({"text": text, **fields})
        status, body = self.request("POST", "/v1/parse", request, headers)
        return status, json.loads(body)

    def connect(self, data=b""):
        link = socket.create_connection(("127.0.0.1", self.port), timeout=120)
        link.sendall(data)
        return link

    def metric(self, name):
        lines = self.request("GET", "/metrics")[1].decode().splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith(name + " "))

    def await_metric(self, name, value):
        deadline = time.monotonic() + 60
        while self.metric(name) != value:
            assert time.monotonic() < deadline, f"{name} is not {value}"
