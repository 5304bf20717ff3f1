"""`troupe serve`, with real clients."""

import importlib
import json
import os
import subprocess
import sys
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import websockets
from google.protobuf import json_format

from server import GRAMMARS, SOURCE, TROUPE, Node, Server, answer_on, ask, has_answer, live, post

SCRATCH = tempfile.TemporaryDirectory()
subprocess.run(["protoc", f"--python_out={SCRATCH.name}", "-I", SOURCE / "apps/service",
                "troupe.proto"], check=True)
sys.path.append(SCRATCH.name)
schema = importlib.import_module("troupe_pb2")

BINARY = {"Content-Type": "application/x-protobuf"}
TELESCOPE = "I saw a girl with a telescope"
ENGINES = ["network", "glr", "lstar", "glrs", "lcfrs", "intersect"]
SUMS = Path(SCRATCH.name) / "sums.cfg"
SUMS.write_text("E -> E E | 'a'")
RUNAWAY = "a " * 5000


def as_message(fields, kind):
    """Fails if the schema lacks a key."""
    return json_format.ParseDict(fields, kind())


def preorder(node):
    children = node.get("children", [])
    return [{**node, "children": len(children)}, *sum(map(preorder, children), [])]


def printed(command, grammar, *options, lines=None):
    result = subprocess.run([TROUPE, command, GRAMMARS / grammar, *options], input=lines,
                            capture_output=True, text=True)
    return [json.loads(line) for line in result.stdout.splitlines()]


class Parsing(unittest.TestCase):
    def test_both_forms_agree_with_parse_for_every_engine(self):
        with Server("english.cfg") as server:
            for engine in ENGINES:
                for text in [TELESCOPE, "I saw", "I saw a gril", "saw <b>\"", ""]:
                    expected, = printed("parse", "english.cfg", "--format", "json", "--text", text)
                    self.assertEqual(server.parse(text, engine=engine), (200, expected))
                    request = schema.ParseRequest(text=text, engine=engine).SerializeToString()
                    body = server.request("POST", "/v1/parse", request, BINARY)[1]
                    self.assertEqual(schema.ParseResult.FromString(body),
                                     as_message(expected, schema.ParseResult))

    def test_both_forms_have_roots_features_and_clashes(self):
        with Server("questions.fcfg") as server:
            def binary(text, **fields):
                request = schema.ParseRequest(text=text, **fields).SerializeToString()
                return schema.ParseResult.FromString(
                    server.request("POST", "/v1/parse", request, BINARY)[1])

            for text in ["who wrote Emma", "what wrote Emma", "who wrote a books"]:
                expected, = printed("parse", "questions.fcfg", "--format", "json", "--text", text)
                self.assertTrue(expected["roots"] or expected["error"]["clash"])
                self.assertEqual(server.parse(text), (200, expected))
                self.assertEqual(binary(text), as_message(expected, schema.ParseResult))
            tree, = server.parse("who wrote Emma", format="ast")[1]["trees"]
            root = binary("who wrote Emma", format="ast").ast[0].nodes[0]
            self.assertEqual(json.loads(root.features), tree["features"])

    def test_words_a_batch_and_a_start_symbol_in_both_forms(self):
        with Server("english.cfg", "--max-words", "5") as server:
            def post_json(**fields):
                status, body = server.request("POST", "/v1/parse", json.dumps(fields))
                return status, json.loads(body)

            def binary(kind, **fields):
                request = schema.ParseRequest(**fields).SerializeToString()
                return kind.FromString(server.request("POST", "/v1/parse", request, BINARY)[1])

            status, phrase = post_json(words=["a", "girl"], start="NP", engine="glr")
            self.assertEqual((status, phrase["trees"]), (200, ["(NP (Det a) (N girl))"]))
            self.assertEqual(binary(schema.ParseResult, words=["a", "girl"], start="NP"),
                             as_message(phrase, schema.ParseResult))
            status, batch = post_json(batch=["I ran", ["I ran"], TELESCOPE, ["I", "ran"]])
            self.assertEqual([own.get("count") for own in batch["results"]], ["1", "0", None, "1"])
            self.assertIn("5", batch["results"][2]["failure"])
            sentences = [{"text": "I ran"}, {"words": ["I ran"]}, {"text": TELESCOPE},
                         {"words": ["I", "ran"]}]
            self.assertEqual(binary(schema.ParseResults, batch=sentences),
                             as_message(batch, schema.ParseResults))
            self.assertEqual(post_json(batch=[]), (200, {"results": []}))
            self.assertEqual(len(post_json(batch=["I ran"] * 1000)[1]["results"]), 1000)
            for fields, status in [({"batch": [""] * 1001}, 413), ({"words": "I"}, 400),
                                   ({"words": [""]}, 400), ({"batch": [1]}, 400),
                                   ({"text": "I", "words": []}, 400),
                                   ({"text": "I", "start": "Nope"}, 400)]:
                self.assertEqual(post_json(**fields)[0], status, fields)

    def test_filters_weights_and_the_other_kinds_of_grammar(self):
        courses = "the courses taught at the academy were very demanding"
        for grammar, text, *options in [
                ("courses.cfg", courses, "--filter", GRAMMARS / "courses.deny", "--best", "2"),
                ("kitchen.cfg", "slice dial"), ("crossing.lcfrs", "a b a b", "--best", "1"),
                ("json.cfg", '{"a":\n[1,]}', "--tokens", "lex")]:
            expected, = printed("parse", grammar, "--format", "json", "--text", text, *options)
            with Server(grammar, *options) as server:
                self.assertEqual(server.parse(text), (200, expected))
        with Server("kitchen.cfg") as server:
            self.assertIn("--engine glrs", server.parse("", engine="glr")[1]["error"])

    def test_places_tags_and_recovery_in_both_forms(self):
        tagged = Path(SCRATCH.name) / "tagged.gram"
        tagged.write_text("#JSGF V1.0;\ngrammar g;\npublic <c> = (switch on) {ON} the fan;")
        for grammar, text in ("sql.cfg", "delete form t;\nselect é +"), (tagged, "switch on fan"):
            expected, = printed("parse", grammar, "--format", "ast", "--recover", "--text", text)
            request = schema.ParseRequest(text=text, format="ast", recover=True).SerializeToString()
            with Server(grammar) as server:
                self.assertEqual(server.parse(text, format="ast", recover=True), (200, expected))
                self.assertEqual(server.parse(text, recover="yes")[0], 400)
                body = server.request("POST", "/v1/parse", request, BINARY)[1]
            expected["ast"] = [{"nodes": preorder(tree)} for tree in expected.pop("trees")]
            expected["tags"] = [{"tags": tags} for tags in expected.get("tags", [])]
            self.assertEqual(schema.ParseResult.FromString(body),
                             as_message(expected, schema.ParseResult))

    def test_the_example_clients(self):
        with Server("english.cfg") as server:
            for client in ["json_client.py", "protobuf_client.py"]:
                output = subprocess.check_output(
                    [sys.executable, SOURCE / "examples" / client, f"http://{server.address}",
                     "I ran"], env={**os.environ, "PYTHONPATH": SCRATCH.name}, text=True)
                self.assertEqual(output, "complete\n1\n(S (NP I) (VP (V ran)))\n")

    @unittest.skipUnless("TROUPE_DATA" in os.environ, "TROUPE_DATA is not set")
    def test_concurrent_clients_get_the_counts_of_commandtalk(self):
        folder = Path(os.environ["TROUPE_DATA"]) / "large"
        lines = (folder / "commandtalk_sentences.txt").read_text("latin-1").splitlines()
        counts, texts = zip(*(line.split(":", 1) for line in lines if line[:1].isdigit()))
        for placement in ["occurrence", "packed"]:
            with Server(folder / "commandtalk.cfg", "--placement", placement) as server:
                with ThreadPoolExecutor(16) as clients:
                    found = [result["count"] for _, result in clients.map(server.parse, texts)]
            self.assertEqual(found, [count.strip() for count in counts])


class Refusals(unittest.TestCase):
    def test_bad_requests_leave_the_server_healthy(self):
        with Server("english.cfg", "--max-body", "1000", "--max-words", "7") as server:
            for status, method, path, body, headers in [
                    (400, "POST", "/v1/parse", b'{"text":', {}),
                    (400, "POST", "/v1/parse", b'{"text":"\xff"}', {}),
                    (400, "POST", "/v1/parse", b'{"text":"I","max_trees":-1}', {}),
                    (400, "POST", "/v1/parse", b'{"text":"I","engine":"cyk"}', {}),
                    (400, "POST", "/v1/parse", b'{"text":"I","grammar":"other.cfg"}', {}),
                    (400, "POST", "/v1/parse", b"\x0a\x7fI", BINARY),
                    (400, "POST", "/v1/parse", b"", BINARY),
                    (413, "POST", "/v1/parse", b" " * 2_000_000, {}),
                    (413, "POST", "/v1/parse", iter([b" " * 600] * 2), {}),
                    (413, "POST", "/v1/parse", b'{"text":"I I I I I I I I"}', {}),
                    (431, "GET", "/", None, {"Cookie": "x" * 10_000}),
                    (404, "GET", "/../english.cfg", None, {}),
                    (405, "GET", "/v1/parse", None, {}),
                    (426, "GET", "/v1/live", None, {}),
                    (403, "GET", "/", None, {"Host": "other.example"}),
                    (403, "POST", "/v1/parse", b'{"text":""}', {"Origin": "http://other.example"}),
                    (403, "POST", "/v1/parse", b'{"text":""}', {"Origin": "http://127.0.0.1:1"})]:
                found, cause = server.request(method, path, body, headers)
                self.assertEqual((found, list(json.loads(cause))), (status, ["error"]), path)
            self.assertEqual(answer_on(server.connect(b"hello\r\n\r\n"))[0], 400)
            own = {"Origin": f"http://{server.address}"}
            self.assertEqual(server.parse(TELESCOPE, own)[1]["count"], "2")

    def test_half_open_connections_are_closed(self):
        with Server("english.cfg", "--idle-timeout", "1") as server:
            silent = server.connect()
            links = [server.connect(b"GET /hea"), server.connect(post("I ran")[:-3])]
            self.assertEqual([answer_on(link)[0] for link in links], [408, 408])
            with silent:
                self.assertEqual(silent.recv(1), b"")
            self.assertEqual(server.request("GET", "/healthz"), (200, b"ok\n"))

    def test_too_many_connections(self):
        with Server("english.cfg", "--max-connections", "1") as server, server.connect():
            self.assertEqual(server.parse("I ran")[0], 503)

    def test_a_runaway_ends_in_time_and_endless_trees_at_a_size(self):
        for placement in ["occurrence", "packed"]:
            with Server(SUMS, "--timeout", "0.5", "--placement", placement) as server:
                status, answer = server.parse(RUNAWAY)
                self.assertTrue(status == 503 and "time limit" in answer["error"])
        with Server(SUMS) as server:
            self.assertEqual(server.parse("a " * 30, max_trees=0)[0], 422)

    def test_a_client_that_leaves_cancels_its_work_and_frees_the_queue(self):
        with Server(SUMS, "--timeout", "100", "--placement", "packed", "--max-queue", "2",
                    "--threads", "1") as server:
            with server.connect(post(RUNAWAY)):
                server.await_metric("troupe_queued_requests", 1)
                self.assertEqual(server.parse("a a a")[1]["count"], "2")
                with server.connect(post(RUNAWAY)):
                    server.await_metric("troupe_queued_requests", 2)
                    self.assertEqual(server.parse("a")[0], 503)
            server.await_metric("troupe_cancelled_total", 2)
            self.assertEqual(server.parse("a")[0], 200)

    def test_short_sentences_pass_a_runaway_in_the_actors_mailboxes(self):
        with Server(SUMS, "--timeout", "100") as server, server.connect(post(RUNAWAY)):
            server.await_metric("troupe_queued_requests", 1)
            self.assertEqual([server.parse("a a a")[1]["count"] for _ in range(5)], ["2"] * 5)
            self.assertEqual(server.metric("troupe_queued_requests"), 1)

    def test_sigterm_drains(self):
        with Server(SUMS, "--timeout", "1", "--placement", "packed") as server:
            link = server.connect(post(RUNAWAY))
            # On a busy machine the request may come and go between two looks at the gauge.
            while server.metric("troupe_queued_requests") == 0 and not has_answer(link):
                pass
            server.process.terminate()
            status, answer = answer_on(link)
            self.assertTrue(status == 503 and "time limit" in answer["error"], answer)
            server.process.wait()

    def test_tokens(self):
        refused = subprocess.run([TROUPE, "serve", GRAMMARS / "english.cfg", "--listen",
                                  "0.0.0.0:0"], capture_output=True, text=True, timeout=60)
        self.assertTrue(refused.returncode == 2 and "--token-file" in refused.stderr)
        file = Path(SCRATCH.name) / "token"
        file.write_bytes(b"\xef\xbb\xbfsecret\r\n")
        for options, env in [(["--token-file", file], {}), ([], {"TROUPE_TOKEN": "secret"})]:
            with Server("english.cfg", *options, env=env) as server:
                self.assertEqual([server.parse("I ran", {"Authorization": given})[0]
                                  for given in ["", "Bearer secre", "Bearer secret"]],
                                 [401, 401, 200])
                self.assertEqual(server.request("GET", "/metrics?access_token=s%65cret")[0], 200)


class Live(unittest.IsolatedAsyncioTestCase):
    async def test_both_forms_agree_with_live(self):
        script = [{"op": "push", "word": word, "tag": "t"} for word in TELESCOPE.split()] + [
            {"op": "trees", "best": 2, "tag": "t"}, {"op": "pop", "tag": "t"}, {"op": "pop"},
            {"op": "pieces", "tag": "t"}, {"op": "put", "at": 0, "word": "I"}, {"op": "?"}]
        lines = "".join(json.dumps(request) + "\n" for request in script)
        with Server("english.cfg", "--placement", "packed") as server:
            for engine in ENGINES:
                replies = printed("live", "english.cfg", "--engine", engine, "--placement",
                                  "packed", lines=lines)
                async with live(server, f"?engine={engine}") as text, \
                        live(server, f"?engine={engine}") as binary:
                    for request in script:
                        await text.send(json.dumps(request))
                        frame = as_message(request, schema.LiveRequest).SerializeToString()
                        await binary.send(frame)
                    for reply in replies:
                        expected = as_message(reply, schema.LiveReply)
                        for found in [as_message(json.loads(await text.recv()), schema.LiveReply),
                                      schema.LiveReply.FromString(await binary.recv())]:
                            for message in found, expected:  # these depend on timing
                                message.messages = message.anti_messages = 0
                            self.assertEqual(found, expected)
                self.assertEqual(len(replies), len(script))

    async def test_both_forms_agree_with_live_on_a_text(self):
        script = [{"op": "edit", "start": 0, "end": 0, "text": '{"é": [1 tr'}, {"op": "complete"},
                  {"op": "trees", "format": "ast"},
                  {"op": "edit", "start": 3, "end": 3, "text": ""},
                  {"op": "edit", "start": 9, "end": 12, "text": "]}"},
                  {"op": "trees", "format": "ast", "at": 8}, {"op": "complete", "at": 0},
                  {"op": "complete", "at": 4}, {"op": "pieces", "draw": True},
                  {"op": "trees", "index": "0", "draw": True, "weights": True}]
        lines = "".join(json.dumps(request) + "\n" for request in script)
        replies = printed("live", "json.cfg", "--tokens", "lex", lines=lines)
        self.assertEqual([reply.get("status") for reply in replies],
                         ["dead"] * 3 + [None] + ["complete"] * 6)
        self.assertEqual([replies[6]["expressions"], replies[7]["begun_expressions"]],
                         [["Number", "String"], ["String"]])
        self.assertEqual(replies[8]["drawings"], replies[9]["drawings"])

        def message(reply):
            for key in {"trees", "pieces"} & reply.keys():
                reply = {**reply, key: [], "ast": [{"nodes": preorder(it)} for it in reply[key]]}
            return as_message(reply, schema.LiveReply)

        with Node() as node:
            for options in [[], ["--nodes", node.address]]:
                with Server("json.cfg", "--tokens", "lex", *options) as server:
                    async with live(server) as text, live(server) as binary:
                        for request, reply in zip(script, replies):
                            await binary.send(
                                as_message(request, schema.LiveRequest).SerializeToString())
                            answers = [message(reply), message(await ask(text, **request)),
                                       schema.LiveReply.FromString(await binary.recv())]
                            for answer in answers:  # these depend on timing
                                answer.messages = answer.anti_messages = 0
                            self.assertEqual(answers[1:], answers[:1] * 2)

    async def test_refusals_in_both_forms(self):
        with Server("english.cfg", "--filter", GRAMMARS / "english.deny") as server:
            async with live(server) as socket:
                await ask(socket, op="edit", start=0, end=0, text=TELESCOPE)
                reply = await ask(socket, op="refusals")
                self.assertEqual(reply["refusals"], [{
                    "rule": "NP -> NP PP", "rule_line": 7, "from": 2, "to": 7, "start": 6,
                    "end": 29, "restriction": "deny NP -> NP PP : * with",
                    "restriction_line": 8}])
                await socket.send(schema.LiveRequest(op="refusals").SerializeToString())
                self.assertEqual(schema.LiveReply.FromString(await socket.recv()),
                                 as_message(reply, schema.LiveReply))

    async def test_goals_deviations_and_alignments_in_both_forms(self):
        def binary_moves(message):
            return [[getattr(move, side) if move.HasField(side) else None
                     for side in ("log", "model")] for move in message.moves]

        moves = [["slice", "slice"], [None, "toast"], ["butter", "butter"]]
        with Server("kitchen.cfg") as server:
            async with live(server) as socket:
                await ask(socket, op="push", word="slice")
                goals = await ask(socket, op="goals", of=["Drink"])
                self.assertAlmostEqual(goals["probabilities"]["Drink"], 0.5)
                await socket.send(schema.LiveRequest(op="goals", of=["Drink"]).SerializeToString())
                self.assertEqual(schema.LiveReply.FromString(await socket.recv()),
                                 as_message(goals, schema.LiveReply))
                await ask(socket, op="push", word="butter")
                await socket.send(schema.LiveRequest(op="deviations").SerializeToString())
                reply = schema.LiveReply.FromString(await socket.recv())
                self.assertEqual((reply.cost, binary_moves(reply)), (1, moves))
                self.assertIn("butter", reply.next)
            self.assertEqual(server.parse("slice butter", align=True)[1]["moves"], moves)
            request = schema.ParseRequest(text="slice butter", align=True).SerializeToString()
            found = schema.ParseResult.FromString(
                server.request("POST", "/v1/parse", request, BINARY)[1])
            self.assertEqual((found.cost, found.fitness, binary_moves(found)), (1, 0.8, moves))

    async def test_limits_and_bad_frames(self):
        with Server("english.cfg", "--max-tags", "1", "--max-words", "1",
                    "--max-body", "99") as server:
            async with live(server) as socket:
                await socket.send(b"\xff\xff")
                self.assertIn("LiveRequest", schema.LiveReply.FromString(await socket.recv()).error)
                self.assertEqual((await ask(socket, op="push", word="I"))["length"], 1)
                self.assertIn("error", await ask(socket, op="push", word="ran"))
                self.assertIn("limit", (await ask(socket, op="push", word="I", tag=2))["error"])
                with self.assertRaises(websockets.ConnectionClosedError) as closed:
                    await ask(socket, op="push", word="x" * 100)
                self.assertEqual(closed.exception.code, 1009)
            with self.assertRaises(websockets.InvalidStatusCode):
                await live(server, origin="http://other.example")
            server.await_metric("troupe_websockets", 0)

    async def test_the_trace_has_every_message(self):
        with Server("english.cfg") as server:
            async with live(server, "?trace=1") as socket:
                pushed = await ask(socket, op="push", word="I")
                popped = await ask(socket, op="pop")
        self.assertEqual(len(pushed["trace"]), pushed["messages"])
        self.assertEqual(sum(letter["anti"] for letter in popped["trace"]), popped["anti_messages"])
        self.assertGreater(popped["anti_messages"], 0)

    async def test_a_client_that_does_not_read_is_not_listened_to(self):
        with Server(SUMS, "--idle-timeout", "1", "--placement", "packed") as server:
            socket = await live(server, max_queue=1, max_size=None, close_timeout=0)
            for request in [{"op": "push", "word": "a"}] * 10 + [{"op": "trees", "max": 0}] * 500:
                await socket.send(json.dumps(request))
            server.await_metric("troupe_websockets", 0)
            self.assertLess(server.metric("troupe_live_requests_total"), 200)
            await socket.close()

    async def test_sigterm_closes_a_socket(self):
        with Server("english.cfg") as server:
            async with live(server) as socket:
                await ask(socket, op="push", word="I")
                server.process.terminate()
                await socket.wait_closed()
                self.assertEqual(socket.close_code, 1001)
            server.process.wait()


class OnNodes(unittest.IsolatedAsyncioTestCase):
    def test_every_engine_agrees_with_parse(self):
        texts = [TELESCOPE, "I saw", "I saw a gril", "saw I", "I ran a park", ""]
        for split, options in [("sentences", []),
                               ("agents", ["--filter", GRAMMARS / "english.deny", "--best", "2"])]:
            expected = [printed("parse", "english.cfg", "--format", "json", "--text", text,
                                *options)[0] for text in texts]
            with Node() as one, Node() as two, Server(
                    "english.cfg", "--nodes", f"{one.address},{two.address}", "--split", split,
                    *options) as server:
                for engine in [name for name in ENGINES if name != "lcfrs" or not options]:
                    self.assertEqual([server.parse(text, engine=engine) for text in texts],
                                     [(200, result) for result in expected])

    def test_a_runaway_holds_up_nobody_and_ends_in_time(self):
        with Node() as node:
            options = ["--nodes", node.address, "--placement", "packed"]
            with Server(SUMS, *options, "--timeout", "100") as server:
                with server.connect(post(RUNAWAY)):
                    server.await_metric("troupe_queued_requests", 1)
                    self.assertEqual([server.parse("a a a")[1]["count"] for _ in "123"], ["2"] * 3)
                    self.assertEqual(server.metric("troupe_queued_requests"), 1)
                server.await_metric("troupe_cancelled_total", 1)
            with Server(SUMS, *options, "--timeout", "0.5") as server:
                status, answer = server.parse(RUNAWAY)
                self.assertTrue(status == 503 and "time limit" in answer["error"])

    async def test_sentences_outlive_a_node_and_the_server_ends_with_the_last(self):
        with Node() as one, Node() as two, Server(
                "english.cfg", "--nodes", f"{one.address},{two.address}",
                "--node-wait", "0.2") as server:
            async with live(server) as socket:
                for tag in "ab":
                    await ask(socket, op="push", word="I", tag=tag)
                one.process.terminate()
                one.process.wait()
                for tag in "ab":
                    self.assertEqual((await ask(socket, op="push", word="ran", tag=tag))["count"],
                                     "1")
            self.assertEqual(server.parse(TELESCOPE)[1]["count"], "2")
            two.process.terminate()
            two.process.wait()
            server.expected_status = 3
            server.process.wait(60)


if __name__ == "__main__":
    unittest.main()
