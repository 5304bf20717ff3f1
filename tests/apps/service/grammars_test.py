"""The grammars that clients send: who may, what they can reach, and their limits."""

import json
import os
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import websockets

from server import GRAMMARS, Server, ask, live

TWO = {"text": "S -> S S | 'a'"}
# Deciding its precedence takes an automaton whose size is exponential in the rules.
EXPLOSIVE = {"text": "%left 'x0'\nS -> " + " | ".join(f"A{i}" for i in range(20)) + "\n" + "".join(
    f"A{i} -> 'b{i}' | " + " | ".join(f"'x{j}' A{i}" for j in range(20) if j != i) + "\n"
    for i in range(20))}


def check(server, **request):
    status, body = server.request("POST", "/v1/check", json.dumps(request))
    return status, json.loads(body)


class ClientGrammars(unittest.IsolatedAsyncioTestCase):
    async def count(self, server, grammar_id, text):
        async with live(server, f"?grammar={grammar_id}") as socket:
            return (await ask(socket, op="edit", start=0, end=0, text=text))["count"]

    async def test_a_grammar_is_checked_and_then_parses(self):
        with Server("english.cfg") as server:
            status, reply = check(server, grammar={"text": "S -> S S | 'a' | B"}, engine="glr")
            self.assertEqual((status, reply["check"]["undefined"]), (200, ["B"]))
            self.assertEqual(await self.count(server, reply["id"], "a a a"), "2")
            self.assertEqual(server.parse("I ran")[1]["count"], "1")
            self.assertEqual(check(server)[1]["check"]["file"], "english.cfg")
            self.assertNotIn(str(GRAMMARS).encode(), server.request("GET", "/v1/playground")[1])

    def test_mistakes_have_their_file_and_place(self):
        with Server(None) as server:
            for grammar, place in [
                    ({"text": "S -> 'a'\nS -> 'b", "name": "a:1.cfg"}, ("a:1.cfg", 2, 6)),
                    ({**TWO, "restrictions": "\ndeny S -> X : *"}, ("<restrictions>", 2, None)),
                    ({"text": "1 S A", "name": "g.rules", "siblings": {"g.lex": "a\tA 1\nb\tA x"}},
                     ("g.lex", 2, None))]:
                error = check(server, grammar=grammar)[1]["grammar_error"]
                self.assertEqual((error["file"], error["line"], error.get("column")), place)
            warning, = check(server, grammar={**TWO, "restrictions": "deny S -> S S : b *"})[1][
                "restriction_warnings"]
            self.assertRegex(warning["message"], '^no rule has the word "b"')
            for grammar in ["S", {}, {"text": 1}, {**TWO, "file": "x"}, {**TWO, "siblings": ["x"]},
                            {**TWO, "unknown": [[1]]}, {**TWO, "tokens": "x"},
                            {**TWO, "siblings": {"a": {"b": "c"}}}]:
                self.assertEqual(check(server, grammar=grammar)[0], 400, grammar)
            self.assertEqual(check(server, grammar=TWO, engine="none")[0], 400)

    def test_of_very_many_findings_the_warnings_are_kept(self):
        text = "".join(f"A{i} -> 'a' A{i + 1} |\n" for i in range(1500))
        with Server(None) as server:
            report = check(server, grammar={"text": text})[1]["check"]
        self.assertEqual((report["undefined"], report["omitted_findings"]), (["A1500"], 501))

    def test_who_may_send_one(self):
        for options, status in [([], 200), (["--client-grammars", "never"], 403),
                                (["--allow-host", "a.test"], 403),
                                (["--allow-host", "a.test", "--client-grammars", "always"], 200)]:
            with Server("english.cfg", *options) as server:
                self.assertEqual((check(server, grammar=TWO)[0], check(server)[0]), (status, 200))
        with Server("english.cfg", env={"TROUPE_TOKEN": "t"}) as server:
            self.assertEqual(check(server, grammar=TWO)[0], 401)
            self.assertEqual(server.request("GET", "/v1/playground")[0], 401)
        with Server(None, "--client-grammars", "never") as server:
            example = json.loads(server.request("GET", "/v1/playground")[1])["examples"][-1]
            self.assertEqual(check(server, grammar=example["grammar"])[0], 200)
            self.assertEqual(check(server, grammar={**example["grammar"], "start": "S"})[0], 403)

    def test_it_can_name_no_file(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder)
        files = {"own.lark": 'X: "secret"', "g.lex": "secret\tA 1",
                 "own.gram": "#JSGF V1.0;\ngrammar own;\npublic <x> = secret;"}
        for name, text in files.items():
            (folder / name).write_text(text)
        with Server(None) as server:
            for name, text in [
                    ("g.lark", "start: X\n%import .own.X"), ("g.rules", "1 S A"),
                    ("g.gram", "#JSGF V1.0;\ngrammar g;\nimport <own.x>;\npublic <s> = <x>;")]:
                grammar = {"name": str(folder / name), "text": text}
                self.assertNotIn("secret", str(check(server, grammar=grammar)))
                grammar["siblings"] = files
                self.assertIn("'secret'", str(check(server, grammar=grammar)))

    async def test_the_cache_is_bounded_and_an_open_socket_keeps_its_grammar(self):
        with Server(None) as server:
            first = check(server, grammar=TWO)[1]["id"]
            async with live(server, f"?grammar={first}") as socket:
                with ThreadPoolExecutor(4) as clients:
                    ids = list(clients.map(
                        lambda i: check(server, grammar={"text": f"S -> '{i}'"})[1]["id"],
                        range(16)))
                self.assertEqual((await ask(socket, op="push", word="a"))["count"], "1")
            counts = [await self.count(server, own, "0") for own in ids]
            self.assertEqual(counts, ["1"] + ["0"] * 15)
            with self.assertRaisesRegex(websockets.InvalidStatusCode, "404"):
                await self.count(server, first, "a")

    async def test_size_time_and_memory_are_limited(self):
        with Server("english.cfg", "--max-body", "1000") as server:
            self.assertEqual(check(server, grammar={"text": "#" * 1000})[0], 413)
        for options, cause in [(["--timeout", "0.1"], "time limit of 1 s"),
                               (["--max-memory", "32"], "memory limit of 4 MiB")]:
            with Server("english.cfg", *options) as server:
                status, reply = check(server, grammar=EXPLOSIVE)
                self.assertEqual(status, 503)
                self.assertIn(cause, reply["error"])
                self.assertEqual(check(server, grammar=TWO)[0], 200)

    async def test_large_grammars_make_room_for_each_other(self):
        def large(name):
            return {"text": "".join(f"S -> 'a' '{name}{i}' 'b'\n" for i in range(6000))}
        with Server("english.cfg", "--max-memory", "64", "--timeout", "60") as server:
            sockets, statuses = [], []
            for name in range(12):
                self.assertEqual(check(server, grammar=large(f"w{name}"))[0], 200)
            while 503 not in statuses:
                status, reply = check(server, grammar=large(f"v{len(statuses)}"))
                statuses.append(status)
                self.assertLess(len(statuses), 12)
                if status == 200:
                    sockets.append(await live(server, f"?grammar={reply['id']}"))
            self.assertEqual(server.parse("I ran")[1]["count"], "1")
            for socket in sockets:
                self.assertEqual((await ask(socket, op="push", word="a"))["status"], "incomplete")
                await socket.close()

    def test_a_client_that_leaves_cancels_the_compiling(self):
        body = json.dumps({"grammar": EXPLOSIVE}).encode()
        head = b"POST /v1/check HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n"
        with Server("english.cfg", "--threads", "1") as server:
            with server.connect(head % len(body) + body):
                server.await_metric("troupe_queued_requests", 1)
                self.assertEqual(server.parse("I ran")[0], 200)
            server.await_metric("troupe_cancelled_total", 1)


if __name__ == "__main__":
    unittest.main()
