"""The program at its limits: what it says, and what it goes on with. bench/limits.py measures."""

import json
import random
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from grammars import doubling
from server import TROUPE, Node

SCRATCH = tempfile.TemporaryDirectory()
ENGINES = [["--engine", name] for name in ["network", "glr", "lstar", "glrs", "lcfrs", "intersect"]]
SETUPS = [*ENGINES, ["--placement", "packed"]]


def write(name, text):
    path = Path(SCRATCH.name) / name
    path.write_text(text)
    return path


def troupe(*arguments, lines=""):
    return subprocess.run([TROUPE, *arguments], input=lines, capture_output=True, text=True,
                          timeout=300)


def requests(*all_fields):
    return "".join(json.dumps(fields) + "\n" for fields in all_fields)


def replies(result):
    found = [json.loads(line) for line in result.stdout.splitlines()]
    for reply in found:
        for key in ["messages", "anti_messages", "rejected"]:
            reply.pop(key, None)
    return found


LIST = write("list.cfg", "S -> S W | W\nW -> 'a' | 'b'\n")
SUMS = write("sums.cfg", "S -> S S | 'a'\n")


class Phases(unittest.TestCase):
    def assert_limit(self, result, words):
        self.assertEqual(result.returncode, 3, result.stderr)
        self.assertIn(words, result.stderr)

    def test_a_huge_tree_in_every_format(self):
        grammar = write("tree.cfg", doubling(40))
        for form in ["trees", "json", "pretty", "svg"]:
            for limit, words in [("--max-memory=8", "memory limit of 8 MiB (--max-memory)"),
                                 ("--timeout=0.05", "time limit of 0.05 s (--timeout)")]:
                self.assert_limit(troupe("parse", grammar, "--text", "", "--format", form, limit),
                                  words)

    def test_loading(self):
        grammar = write("many.cfg", "".join(f"S -> 'w{i}' A{i}\n" for i in range(30_000)))
        self.assert_limit(troupe("parse", grammar, "--text", "w1", "--max-memory", "2"),
                          "many.cfg: loading the grammar is past the memory limit of 2 MiB")
        lattice = "".join(f"{i} {i + 1} a\n" for i in range(50_000)) + "50000\n"
        self.assert_limit(troupe("intersect", LIST, "--lattice", "-", "--max-memory", "2",
                                 lines=lattice), "loading the lattice is past the memory limit")
        log = "case,activity\n" + "".join(f"{i},a\n" for i in range(100_000))
        self.assert_limit(troupe("parse", LIST, "--max-memory", "2", lines=log),
                          "reading the event log is past the memory limit")

    def test_restrictions_and_regular_expressions_count(self):
        denials = write("many.deny", "deny S -> S S : a a\n" * 50_000)
        self.assert_limit(troupe("parse", SUMS, "--text", "a", "--filter", denials,
                                 "--max-memory", "4"), "many.deny: loading the restrictions")
        grammar = write("letters.cfg", "".join(f"S -> ~'\\pL{{30}}{i}'\n" for i in range(6)))
        self.assert_limit(troupe("parse", grammar, "--text", "a", "--max-memory", "1"),
                          "letters.cfg: loading the grammar is past the memory limit")

    def test_output_that_is_held_whole_suits_the_memory_limit(self):
        script = requests(*[{"op": "push", "word": "a"}] * 20, {"op": "trees", "max": 0})
        result = troupe("live", SUMS, "--max-memory", "32", lines=script)
        self.assertIn("past the limit of 2 MiB in a reply", replies(result)[-1]["error"])
        self.assert_limit(troupe("parse", SUMS, "--text", "a " * 20, "--format", "svg",
                                 "--max-trees", "0", "--max-memory", "32"), "limit of 2 MiB")

    def test_overlapping_sentences_add_up(self):
        self.assert_limit(troupe("simulate", LIST, "--overlap", "--max-memory", "8",
                                 lines="a a\n" * 10_000), "a quarter of the memory limit")

    def test_a_long_run_of_accents_is_put_in_order(self):
        word = "a" + "\u0301\u0323" * 400_000
        result = troupe("parse", LIST, "--format", "json", lines=word)
        self.assertEqual(replies(result)[0]["words"],
                         ["\u1ea1" + "\u0323" * 399_999 + "\u0301" * 400_000])

    def test_actors_count_and_those_that_are_there_go_on(self):
        grammar = write("words.cfg", "".join(f"S -> 'w{i}' 'a' 'a' 'a' 'a'\n" for i in range(2000)))
        sentences = "".join(f"w{i} a a a a\n" for i in range(2000))
        result = troupe("parse", grammar, "--format", "count", "--max-memory", "12",
                        lines=sentences * 2)
        self.assert_limit(result, "(--max-memory); --placement packed needs none")
        # Sentences overlap, so timing decides which of them get their actors. Only 1,024 are read
        # ahead, so a sentence has ended before it comes again.
        counts = result.stdout.split()
        first, again = counts[:2000], counts[2000:]
        self.assertEqual(set(first), {"1", "?"})
        self.assertGreater(first.count("1"), 300)
        self.assertEqual(again, first)

    def test_closing_empty_arcs(self):
        lattice = "".join(f"{i} {i + 1} a\n{i} {i + 1} <eps>\n" for i in range(3000)) + "3000\n"
        for engine in ["intersect", "network"]:
            self.assert_limit(troupe("intersect", LIST, "--lattice", "-", "--engine", engine,
                                     "--max-memory", "10", lines=lattice), "memory limit")

    def test_an_arc_weight_past_its_limit(self):
        slf = "N=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 W=a a=-1e11\n"
        for lattice, line in [("0 1 a 1e11\n1\n", 1), (slf, 4)]:
            result = troupe("intersect", LIST, "--lattice", "-", lines=lattice)
            self.assert_limit(result, "past the limit of 1e10")
            self.assertIn(f"<stdin>:{line}: ", result.stderr)

    def test_every_engine_blames_the_same_cycle(self):
        grammar = write("cycles.cfg",
                        "S -> S* 'c' B | B A | (A | 'z')\nA -> S | (A | B)?\nB -> 'c' | B")
        denial = write("cycles.deny", "deny S -> B A : a c\n")
        for setup in (each for each in SETUPS if "lcfrs" not in each):  # which takes no filter
            result = troupe("parse", grammar, "--filter", denial, "--text", "c c",
                            "--format", "json", *setup)
            self.assertEqual(replies(result)[0]["diverges"], "S", setup)

    def test_repair(self):
        result = troupe("parse", SUMS, "--text", "a " * 150 + "b", "--repair", "--max-memory", "6")
        self.assert_limit(result, "memory limit")

    def test_simulation_goes_on_after_a_runaway(self):
        for scheduler in ["timewarp", "sequential"]:
            for limit, words in [("--max-memory=8", "memory limit"), ("--timeout=1", "time limit")]:
                result = troupe("simulate", SUMS, "--format", "json", "--scheduler", scheduler,
                                limit, lines="a " * 2000 + "\na a a\n")
                self.assert_limit(result, words)
                self.assertEqual([reply.get("count") for reply in replies(result)], [None, "2"])

    def test_a_long_line_fails_alone(self):
        long = "a" * 1_500_000
        for ending in ["\n", "\r\n", "\r"]:
            result = troupe("parse", SUMS, "--format", "count", "--max-memory", "4",
                            lines=ending.join(["a", long, "a a a", long + "\0" + long, "b", long]))
            self.assertEqual(result.stdout, "1\n?\n2\n?\n0\n?\n")
            self.assert_limit(result, "<stdin>:4: the line is longer than the limit of 1 MiB")
            self.assertIn("<stdin>:5: no rule has", result.stderr)
        result = troupe("test", SUMS, "-", "--max-memory", "4", lines=f"1 : {long}\n1 : a\n")
        self.assertTrue(result.returncode == 3 and result.stdout.endswith("1 passed, 1 failed\n"))
        result = troupe("live", SUMS, "--max-memory", "4",
                        lines=long + "\n" + requests({"op": "push", "word": "a"}))
        self.assertEqual([reply.get("count") for reply in replies(result)], [None, "1"])

    def test_signals_end_the_building_of_a_tree(self):
        grammar = write("slow.cfg", "S -> 'a' | 'b' N0\n" + doubling(40))
        for number in [signal.SIGINT, signal.SIGTERM]:
            with subprocess.Popen([TROUPE, "parse", grammar, "--max-memory", "2000"], text=True,
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                  stderr=subprocess.PIPE) as process:
                print("a", file=process.stdin, flush=True)
                self.assertEqual(process.stdout.readline(), "(S a)\n")
                print("b", file=process.stdin, flush=True)
                with self.assertRaises(subprocess.TimeoutExpired):
                    process.wait(0.1)
                process.send_signal(number)
                self.assertEqual((process.wait(), process.stderr.read()), (-number, ""))


class LinearMemory(unittest.TestCase):
    """Each of these would take several times its limit if its memory were quadratic."""

    def test_one_long_rule(self):
        size = 20_000
        grammar = write("wide.cfg", "S -> " + " ".join(f"A{i}" for i in range(size))
                        + "".join(f"\nA{i} -> 'w{i}'" for i in range(size)))
        for setup in ENGINES[1:]:
            result = troupe("parse", grammar, "--format", "count", "--max-memory", "85", *setup,
                            lines=" ".join(f"w{i}" for i in range(size)))
            self.assertEqual(result.stdout, "1\n", (setup, result.stderr))

    def test_the_sentences_of_a_long_lattice(self):
        size = 3000
        chain = "".join(f"{i} {i + 1} a 0.5\n{i} {i + 1} b 0.7\n" for i in range(size))
        right = write("right.cfg", "S -> W S | 'c'\nW -> 'a' | 'b'\n")
        expected = ["a " * (size - 2) + ending for ending in ["a a", "a b", "b a", "b b"]]
        for grammar, arcs, last in [(LIST, f"{chain}{size}\n", ""),
                                    (right, f"{chain}{size} {size + 1} c 0\n{size + 1}\n", " c")]:
            result = troupe("intersect", grammar, "--lattice", "-", "--format", "sentences",
                            "--max-trees", "4", "--max-memory", "25", lines=arcs)
            self.assertEqual(result.stdout.splitlines(), [each + last for each in expected])


class Live(unittest.TestCase):
    def test_small_requests_add_up(self):
        push = {"op": "push", "word": "a"}
        script = requests(*[push] * 8000, {"op": "pop"}, {**push, "tag": "small"})
        for setup in SETUPS:
            *pushes, popped, small = replies(troupe("live", LIST, "--max-memory", "2", *setup,
                                                    lines=script))
            lengths = [reply["length"] for reply in pushes if "error" not in reply]
            self.assertEqual(lengths, list(range(1, len(lengths) + 1)))
            self.assertTrue(200 < len(lengths) < 8000, setup)
            self.assertIn("memory limit of 2 MiB (--max-memory)", pushes[-1]["error"])
            self.assertEqual((popped["length"], popped["count"]), (len(lengths) - 1, "1"))
            self.assertEqual(small["count"], "1")

    def test_many_tags_add_up(self):
        script = requests(*({"op": "push", "word": "a", "tag": tag} for tag in range(2000)),
                          {"op": "trees", "tag": 0}, {"op": "reset", "tag": 0})
        *pushes, trees, reset = replies(troupe("live", LIST, "--max-memory", "2", lines=script))
        self.assertIn("memory limit", pushes[-1]["error"])
        self.assertEqual((trees["trees"], reset["length"]), (["(S (W a))"], 0))

    def test_a_refused_request_is_as_if_it_had_not_been_sent(self):
        grammar = write("mines.cfg",
                        "S -> S W | W\nW -> 'a' | 'b' | 'x' N0\n" + doubling(40, "E | F"))
        chance = random.Random(1)
        script = [{"op": op, "tag": chance.randrange(2), "at": chance.randrange(4),
                   "word": chance.choice("aaabbbx")}
                  for op in chance.choices(["push", "push", "pop", "insert", "delete", "trees"],
                                           k=200)]
        with Node() as one, Node() as two:
            nodes = ["--nodes", f"{one.address},{two.address}"]
            for setup in [*SETUPS, nodes, [*nodes, "--split", "agents"]]:
                found = replies(troupe("live", grammar, "--max-memory", "4", *setup,
                                       lines=requests(*script)))
                taken = [(request, reply) for request, reply in zip(script, found, strict=True)
                         if "memory limit" not in reply.get("error", "")]
                self.assertTrue(120 < len(taken) < 195, len(taken))
                # An x that is not part of a whole sentence is never counted, and so is taken.
                expected = replies(troupe("live", grammar, *setup,
                                          lines=requests(*(request for request, _ in taken))))
                self.assertEqual([reply for _, reply in taken], expected, setup)


if __name__ == "__main__":
    unittest.main()
