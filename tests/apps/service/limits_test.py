"""`troupe serve` under pressure: runaways, greedy connections, half-closed sockets, lost nodes."""

import asyncio
import json
import re
import socket
import tempfile
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from grammars import doubling
from server import Node, Server, answer_on, ask, fixed_address, has_answer, live, post

SCRATCH = tempfile.TemporaryDirectory()
SUMS = Path(SCRATCH.name) / "sums.cfg"
SUMS.write_text("E -> E E | 'a'")
LIST = Path(SCRATCH.name) / "list.cfg"
LIST.write_text("S -> S W | W\nW -> 'a' | 'b'")
UPGRADE = (b"GET /v1/live HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\n"
           b"Connection: Upgrade\r\n"
           b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n")


def frame(**request):
    text = json.dumps(request).encode()
    return bytes([0x81, 0x80 | len(text), 0, 0, 0, 0]) + text


def raw_socket(server):
    link = server.connect(UPGRADE)
    head = b""
    while not head.endswith(b"\r\n\r\n"):
        head += link.recv(1)
    return link


def peak_mib(server):
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) // 1024


class Neighbours(unittest.TestCase):
    def check_beside_runaways(self, *options):
        with Server(SUMS, "--max-memory", "8", "--timeout", "100", *options) as server:
            enough = threading.Event()

            def run_away():
                answers = []
                while not enough.is_set() or len(answers) < 2:
                    answers.append(server.parse("a " * 3000))
                return answers

            with ThreadPoolExecutor(3) as clients:
                runaways = clients.submit(run_away)
                short = list(clients.map(server.parse, ["a " * 10] * 200))
                enough.set()
            self.assertEqual({(status, answer.get("count")) for status, answer in short},
                             {(200, "4862")}, options)
            for status, answer in runaways.result():
                self.assertTrue(status == 503 and "memory limit" in answer["error"], answer)

    def test_only_the_runaway_fails(self):
        for placement in ["occurrence", "packed"]:
            self.check_beside_runaways("--placement", placement)

    def test_slow_lexing_holds_up_no_short_request(self):
        grammar = Path(SCRATCH.name) / "look.cfg"
        # Each word is one letter, but its expression reads all the rest to find that out.
        grammar.write_text("S -> S W | W\nW -> ~'a(a*b)?'")
        slow, options = "a" * 900_000, ["--threads", "1", "--tokens", "lex"]
        with Server(grammar, *options, "--timeout", "100") as server:
            with server.connect(post(slow)) as link:
                server.await_metric("troupe_queued_requests", 1)
                self.assertEqual([server.parse("a a")[0] for _ in range(10)], [200] * 10)
                self.assertFalse(has_answer(link))
            server.await_metric("troupe_cancelled_total", 1)
        with Server(grammar, *options, "--timeout", "0.5") as server:
            link = server.connect(post(slow))
            link.shutdown(socket.SHUT_WR)
            status, answer = answer_on(link)
            self.assertTrue(status == 503 and "time limit" in answer["error"], answer)

    def test_the_same_on_nodes(self):
        with Node() as one, Node() as two:
            for split in ["sentences", "agents", "positions"]:
                self.check_beside_runaways("--nodes", f"{one.address},{two.address}",
                                           "--split", split)

    def test_bodies_count_while_they_arrive(self):
        with Server(SUMS, "--max-memory", "4") as server:
            links = [server.connect(post(" " * 900_000)[:1000]) for _ in range(8)]
            self.assertEqual(server.parse("a a a")[1]["count"], "2")
            for link in links:
                link.sendall(b" ")
                link.shutdown(socket.SHUT_WR)
            causes = [answer_on(link) for link in links]
            self.assertIn(sum(status == 503 and "memory limit" in answer["error"]
                              for status, answer in causes), [4, 5])


class Shares(unittest.IsolatedAsyncioTestCase):
    async def check_share(self, *options):
        with Server(LIST, "--max-memory", "8", *options) as server:
            async with live(server) as greedy, live(server) as other:
                length = 0
                while "error" not in (reply := await ask(greedy, op="push", word="a")):
                    length += 1
                self.assertIn("the connection is past its memory limit of 2 MiB", reply["error"])
                self.assertEqual((await ask(other, op="push", word="a"))["count"], "1")
                self.assertEqual(server.parse("a " * 1000)[1]["count"], "1")
                self.assertEqual((await ask(greedy, op="pop"))["length"], length - 1)

    async def test_a_socket_has_a_quarter_of_the_memory(self):
        await self.check_share("--placement", "packed")
        with Node() as node:
            await self.check_share("--placement", "packed", "--nodes", node.address)

    async def test_sockets_that_fill_the_server_with_words_lose_the_largest(self):
        with Server(LIST, "--max-memory", "4") as server:
            sockets = [await live(server) for _ in range(44)]
            replies = [await ask(each, op="push", word="x" * (400_000 if index == 0 else 90_000))
                       for index, each in enumerate(sockets)]
            await asyncio.wait_for(sockets[0].wait_closed(), 60)
            self.assertEqual(sockets[0].close_code, 1013)
            self.assertEqual(server.parse("a b")[1]["count"], "1")
            # Once the largest is gone, the last few are as large as any, and may be refused.
            self.assertEqual([reply["length"] for reply in replies[1:36]], [1] * 35)
            for each, reply in zip(sockets[1:], replies[1:]):
                if "length" in reply:
                    self.assertEqual((await ask(each, op="pop"))["length"], 0)
            for each in sockets:
                await each.close()


class Sockets(unittest.TestCase):
    def test_a_client_that_half_closes_gets_its_answer(self):
        for text, timeout, expected in [("a a a", "100", 200), ("a " * 5000, "0.5", 503)]:
            with Server(SUMS, "--timeout", timeout, "--placement", "packed") as server:
                link = server.connect(post(text))
                link.shutdown(socket.SHUT_WR)
                self.assertEqual(answer_on(link)[0], expected)
                self.assertEqual(server.metric("troupe_cancelled_total"), 0)

    def test_a_web_socket_that_half_closes_gets_all_its_replies(self):
        with Server(SUMS, "--timeout", "100", "--placement", "packed") as server:
            with raw_socket(server) as link:
                link.sendall(frame(op="push", word="a") * 150)
                link.shutdown(socket.SHUT_WR)
                lengths = re.findall(rb'"length":(\d+)', link.makefile("rb").read())
            self.assertEqual([int(length) for length in lengths], list(range(1, 151)))
            self.assertEqual(server.metric("troupe_cancelled_total"), 0)

    def test_a_client_that_leaves_cancels_the_building_of_its_tree(self):
        grammar = Path(SCRATCH.name) / "huge.cfg"
        grammar.write_text(doubling(40))
        for is_live in False, True:
            with Server(grammar, "--timeout", "100", "--max-memory", "8000") as server:
                before = peak_mib(server)
                with raw_socket(server) if is_live else server.connect() as link:
                    link.sendall(frame(op="trees") if is_live else post(""))
                    while peak_mib(server) < before + 50:
                        self.assertFalse(has_answer(link))
                server.await_metric("troupe_cancelled_total", 1)
                self.assertLess(peak_mib(server), 3000)

    def test_half_sent_requests_do_not_hold_up_sigterm(self):
        with Server(SUMS, "--idle-timeout", "1000", "--timeout", "1000") as server:
            links = [server.connect(b"POST /v1/pa"), server.connect(post("a a")[:-3])]
            with raw_socket(server) as half:
                half.sendall(frame(op="pop")[:-3])
                server.await_metric("troupe_connections", 4)
                server.process.terminate()
                self.assertEqual(server.process.wait(100), 0)
            self.assertEqual([answer_on(link) for link in links],
                             [(503, {"error": "the server is stopping"})] * 2)


class Healing(unittest.IsolatedAsyncioTestCase):
    async def test_a_server_outlasts_its_last_node(self):
        address = fixed_address()
        up = f'troupe_node_up{{node="{address}"}}'
        with Server(LIST, "--nodes", address, "--node-wait", "1000") as server:
            async with live(server) as words:
                for length in 1, 2:
                    server.await_metric(up, 0)
                    self.assertEqual(server.request("GET", "/healthz"), (503, b"no node is left\n"))
                    self.assertEqual(server.parse("a"), (503, {"error": "no node is left"}))
                    self.assertEqual(await ask(words, op="push", word="b"),
                                     {"error": "no node is left"})
                    with Node(listen=address):
                        server.await_metric(up, 1)
                        self.assertEqual(server.request("GET", "/healthz"), (200, b"ok\n"))
                        self.assertEqual(server.parse("a")[1]["count"], "1")
                        self.assertEqual((await ask(words, op="push", word="a"))["length"], length)
            server.await_metric(f'troupe_node_losses_total{{node="{address}"}}', 3)


if __name__ == "__main__":
    unittest.main()
