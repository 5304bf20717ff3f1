"""Goals, alignments and deviations, as an analyst of plans and processes uses them."""

import csv
import io
import json
import re
import subprocess
import unittest

from commands import DATA, WithFolder, needs_data, troupe
from server import GRAMMARS, SOURCE, TROUPE, Node

DAY = """Day -> Tea [0.9] | Soup [0.1]
Tea -> 'fill' 'boil' 'steep' 'drink'
Soup -> 'fill' 'boil' 'stir' 'eat'"""
ORDER = "Order -> 'open' ('bill' || 'pack') 'ship'"
CASES = {"k1": "open bill pack ship", "k2": "open pack ship", "k3": "open ship pack bill"}
LOG = "case,activity\n" + "".join(f"{case},{event}\n" for case, events in CASES.items()
                                  for event in events.split())


def objects(run):
    return [json.loads(line) for line in run.stdout.splitlines()]


def side(moves, index):
    return [move[index] for move in moves if move[index] is not None]


class Plans(WithFolder):
    def replies(self, grammar, requests, *options):
        lines = "".join(json.dumps(request) + "\n" for request in requests)
        return objects(troupe("live", self.write("g.cfg", grammar), *options, given=lines.encode()))

    def ask(self, grammar, words, op, *options, **fields):
        pushes = [{"op": "push", "word": word} for word in words.split()]
        return self.replies(grammar, [*pushes, {"op": op, **fields}], *options)[-1]

    def align(self, grammar, *options, given=""):
        return troupe("align", self.write("g.cfg", grammar), *options, given=given.encode())


class Goals(Plans):
    def assert_shares(self, reply, **expected):
        self.assertEqual({goal: round(share, 9) for goal, share in reply["probabilities"].items()},
                         {goal: round(share, 9) for goal, share in expected.items()})

    def test_probabilities_follow_the_events(self):
        self.assert_shares(self.ask(DAY, "", "goals"), Tea=0.9, Soup=0.1)
        reply = self.ask(DAY, "fill boil", "goals")
        self.assert_shares(reply, Tea=0.9, Soup=0.1)
        self.assertEqual(reply["plans"], ["(Day (Tea fill boil steep… drink…))",
                                          "(Day (Soup fill boil stir… eat…))"])
        self.assertEqual([round(share, 9) for share in reply["plan_probabilities"]], [0.9, 0.1])
        self.assertEqual(self.ask(DAY, "fill boil stir", "goals")["probabilities"],
                         {"Soup": 1, "Tea": 0})
        dead = self.ask(DAY, "boil", "goals")
        self.assertEqual((dead["probabilities"], dead["plans"]), ({}, []))

    def test_left_recursion_is_summed_exactly(self):
        grammar = "S -> S More [0.75] | Once [0.25]\nOnce -> 'a'\nMore -> 'b'"
        self.assert_shares(self.ask(grammar, "a", "goals"), S=1, Once=1, More=0.75)

    def test_weights_without_a_sum_are_normalised_and_that_is_said(self):
        reply = self.ask("S -> S More | 'a'\nMore -> 'b'", "a", "goals", of=["More"])
        self.assert_shares(reply, More=0.5)
        self.assertTrue(reply["normalised"])
        self.assertNotIn("normalised", self.ask("S -> (A | B)+\nA -> 'a'\nB -> 'a'", "a", "goals"))

    def test_only_left_recursion_is_scaled_and_as_far_as_it_must_be(self):
        grammar = ("S -> G L\nG -> A [0.9] | B [0.1]\nA -> 'a' 'x'* 'y'\nB -> 'a' 'y'\n"
                   "L -> L 'z' | 'z'")
        for words in ("a y", "a y z"):
            self.assert_shares(self.ask(grammar, words, "goals", of=["A", "B"]), A=0.9, B=0.1)
        tasks = DAY.replace("Day ->", "Day -> Task | Day || Day\nTask ->")
        self.assert_shares(self.ask(tasks, "fill", "goals", of=["Tea"]), Tea=0.9)
        self.assert_shares(self.ask("S -> A [0] | B\nA -> A 'x' [2] | 'a'\nB -> 'a'", "a", "goals"),
                           A=0, B=1)

    def test_a_group_that_has_not_begun_contains_what_it_must_have(self):
        for right, share, plan in [("(B || C)", 1, "B… C…"), ("B+", 1, "B+…"), ("B{2}", 1, "B… B…"),
                                   ("(B C | (C B)+)", 1, "⟨B·C·|·⟨C·B⟩+⟩…"), ("B*", 0, "B*…"),
                                   ("(B | C)", 0, "⟨B·|·C⟩…")]:
            reply = self.ask(f"S -> 'a' {right}\nB -> 'b'\nC -> 'c'", "a", "goals")
            self.assertEqual(reply["probabilities"]["B"], share, right)
            self.assertEqual(reply["plans"][0].replace("0=", ""), f"(S a {plan})")

    def test_the_variants_for_bisons_end_token_are_one_goal(self):
        grammar = "%token NUM\n%token END 0\n%%\ntop: line top | line ;\nline: NUM ';' | NUM END ;"
        reply = self.ask(grammar, "NUM", "goals")
        self.assert_shares(reply, line=1, top=1)
        self.assertNotIn("<", "".join(reply["plans"]))

    def test_an_operand_that_has_not_begun_is_pending(self):
        grammar = "S -> A [0.5] | A || B || C {1<3} [0.5]\nA -> 'a' 'x'\nB -> 'b'\nC -> 'c'"
        self.assert_shares(self.ask(grammar, "a", "goals"), A=1, B=0.5, C=0.5)
        self.assertEqual(self.ask(grammar, "a b", "goals")["plans"],
                         ["(S (A 0=a x…) C… (B 1=b))"])

    def test_a_text_and_regular_expressions(self):
        grammar = "S -> Buy [0.2] | Sell [0.6]\nBuy -> ~'[0-9]+' 'in'\nSell -> ~'[0-9]+' 'out'"
        edit = {"op": "edit", "start": 0, "end": 0, "text": "12 IN"}
        _, goals, _, deviations = self.replies(
            grammar, [{**edit, "text": "12"}, {"op": "goals", "max": 1},
                      {**edit, "end": 2, "text": "IN 7"}, {"op": "deviations"}], "--ignore-case")
        self.assert_shares(goals, Buy=0.25, Sell=0.75)
        self.assertEqual(goals["plans"], ["(S (Sell 12 out…))"])
        self.assertEqual((deviations["cost"], deviations["next"]), (1, ["in", "out"]))

    def test_bad_requests(self):
        for fields, message in [({"of": ["Lunch"]}, '"Lunch" is no nonterminal'),
                                ({"of": "Tea"}, "must be an array"), ({"max": 101}, "100 plans")]:
            self.assertIn(message, self.ask(DAY, "fill", "goals", **fields)["error"])
        self.assertIn("goals need a context-free or shuffle grammar",
                      self.ask("S[N=1] -> 'a'", "a", "goals")["error"])


class Deviations(Plans):
    def test_a_case_is_followed_past_its_mistakes(self):
        for words, cost, following in [("open", 0, ["bill", "pack"]),
                                       ("open ship", 1, ["bill", "pack"]),
                                       ("open ship pack", 1, ["bill"]), ("pack", 1, ["bill"]),
                                       ("open ship pack bill ship", 1, [])]:
            reply = self.ask(ORDER, words, "deviations")
            self.assertEqual((reply["cost"], reply["next"]), (cost, following), words)
            self.assertEqual(side(reply["moves"], 0), words.split())

    def test_many_open_cases_give_the_same_answers(self):
        requests = [{"op": op, "word": word, "tag": tag} for op, word in
                    [("push", "open"), ("push", "pack"), ("pop", ""), ("push", "bill")]
                    for tag in range(300)]
        self.assertEqual([reply["next"] for reply in self.replies(ORDER, requests)],
                         [words for words in (["bill", "pack"], ["bill"], ["bill", "pack"],
                                              ["pack"]) for _ in range(300)])

    def test_the_program_ends_while_thousands_of_tags_have_alarms(self):
        lines = "".join(f'{{"op":"push","word":"I","tag":{tag}}}\n' for tag in range(3000))
        run = subprocess.run([TROUPE, "live", GRAMMARS / "english.cfg"], input=lines, text=True,
                             capture_output=True, timeout=200)
        self.assertEqual((run.returncode, run.stdout.count('"incomplete"')), (0, 3000))


class Alignments(Plans):
    def test_every_format(self):
        log = self.write("log.csv", LOG)
        run = self.align(ORDER, log, "--format", "json")
        self.assertEqual(run.returncode, 1)
        self.assertEqual([(own["case"], own["cost"], own["fitness"]) for own in objects(run)],
                         [("k1", 0, 1), ("k2", 1, 1 - 1 / 7), ("k3", 2, 1 - 2 / 8)])
        self.assertIn([None, "bill"], objects(run)[1]["moves"])
        self.assertIn("k3: cost 2, fitness 0.750\n  open, [-ship-], pack, bill, {+ship+}\n",
                      self.align(ORDER, log).stdout)
        rows = list(csv.reader(io.StringIO(self.align(ORDER, log, "--format", "csv").stdout)))
        self.assertEqual(rows[3][:6], ["k3", "2", "0.75", "4", "1", "1"])
        summary, = objects(self.align(ORDER, log, "--summary", "--format", "json"))
        self.assertEqual((summary["cases"], summary["fitting_cases"], summary["fitness"]),
                         (3, 1, 1 - 3 / 23))
        self.assertEqual(summary["activities"]["ship"], {"matched": 2, "skipped": 1, "inserted": 1})
        self.assertEqual(self.align(ORDER, "--text", CASES["k1"]).returncode, 0)

    def test_a_regular_expression_goes_by_its_rules_name(self):
        grammar = "S -> 'add' N N\nN -> ~'[0-9]+'"
        self.assertIn("{+N+}", self.align(grammar, "--text", "add 1").stdout)
        summary, = objects(self.align(grammar, "--text", "add 1", "--summary", "--format=json"))
        self.assertEqual(summary["activities"]["N"], {"matched": 1, "skipped": 0, "inserted": 1})

    def test_no_case_has_no_fitness(self):
        self.assertIsNone(objects(self.align(ORDER, "--summary", "--format=json"))[0]["fitness"])

    def test_events_stay_text(self):
        log = self.write("log.csv", 'case,activity\n=1+1,"\x1b[2J,""x"""\n')
        self.assertNotIn("\x1b", self.align(ORDER, log).stdout
                         + self.align(ORDER, log, "--summary").stdout)
        row = list(csv.reader(io.StringIO(self.align(ORDER, log, "--format", "csv").stdout)))[1]
        self.assertEqual((row[0], len(row)), ("'=1+1", 7))

    def test_repeats_keep_their_order_and_their_own_words_also_on_nodes(self):
        traces = [["open", f"x{i}", "pack"] if i % 3 else ["ship"] * (1 + i % 7)
                  for i in range(9000)]
        given = "".join(" ".join(trace) + "\n" for trace in traces)
        run = self.align(ORDER, "--format", "json", given=given)
        self.assertEqual([side(own["moves"], 0) for own in objects(run)], traces)
        with Node() as first, Node() as second:
            remote = self.align(ORDER, "--format", "json", "--stats", "--nodes",
                                f"{first.address},{second.address}", given=given)
        self.assertEqual(remote.stdout, run.stdout)
        # Eight are distinct, and the program tries the empty trace first.
        self.assertEqual(sum(node["sentences"] for node in json.loads(remote.stderr)["nodes"]), 9)

    def test_refusals(self):
        for grammar, message in [("S(x y) -> A(x, y)\nA('a', 'b') ->", "without arguments"),
                                 ("S -> S 'a'", "has none")]:
            run = self.align(grammar, "--text", "a")
            self.assertEqual(run.returncode, 2)
            self.assertIn(message, run.stderr)
        self.assert_refused("cycle.cfg", "S -> 'x'\nS -> 'a' || 'b' {1<2, 2<1}", "cycle.cfg:2")

    def test_a_case_past_the_time_limit_does_not_stop_the_next(self):
        hard = " ".join("bacbbcabbaacbcabbbacabcbbaaa" * 4)
        run = self.align("S -> S S | S || S | 'a' 'b' | 'c'", "--timeout", "0.3", "--format",
                         "json", given=f"{hard}\nc\n")
        self.assertEqual(run.returncode, 3)
        self.assertEqual([own.get("cost") for own in objects(run)], [None, 0])

    def test_a_repair_of_a_shuffle_may_replace(self):
        run = troupe("parse", self.write("g.cfg", ORDER), "--repair", "--format", "json", "--text",
                     "open pack bil ship", "--text", "x x x x")
        self.assertEqual([own["repair"] for own in objects(run)],
                         [{"edits": 1, "words": ["open", "pack", "bill", "ship"],
                           "marked": "open pack [-bil-] {+bill+} ship",
                           "tree": "(Order 0=open 2=bill 1=pack 3=ship)"}, None])

    @needs_data
    def test_costs_and_fitness_are_those_of_pm4py(self):
        for name in ("a22", "fines", "a42"):
            grammar = DATA / f"process/{name}.cfg"
            suite = (DATA / f"process/{name}_traces.txt").read_text().splitlines()
            traces = [line.split(":")[1].split() for line in suite]
            found = objects(troupe("align", grammar, "--format", "json",
                                   given="\n".join(map(" ".join, traces)).encode()))
            self.assertEqual([side(own["moves"], 0) for own in found], traces)
            self.assertEqual([own["cost"] == 0 for own in found],
                             [line.startswith("True") for line in suite])
            models = "\n".join(" ".join(side(own["moves"], 1)) for own in found)
            self.assertEqual(troupe("parse", grammar, "--format", "count",
                                    given=models.encode()).returncode, 0)
            if name == "a42":
                continue
            with (DATA / f"process/{name}_alignments.tsv").open() as table:
                rows = list(csv.DictReader(table, delimiter="\t"))
            self.assertEqual(len(rows), sum(own["cost"] > 0 for own in found))
            for row in rows:
                own = found[int(row["line"]) - 1]
                self.assertEqual(own["cost"], int(row["cost"]))
                self.assertAlmostEqual(own["fitness"], float(row["fitness"]), places=3)

    @needs_data
    def test_all_of_bpic2012_fits(self):
        summary, = objects(troupe("align", DATA / "process/bpic2012.ptml",
                                  DATA / "process/bpic2012.xes.gz", "--summary", "--format=json"))
        self.assertEqual((summary["cases"], summary["fitting_cases"]), (4366, 4366))


class Steps(unittest.TestCase):
    def test_the_run_of_the_papers_example(self):
        """The actions are those of Maraist's algorithm 1, each with the stack that it leaves."""
        run = troupe("parse", SOURCE / "tests/cases/shuffle-paper.cfg", "--steps", "--tokens",
                     "chars", "--text", "m12np3r45")
        fields = [re.split(r"\s{2,}", line.strip()) for line in run.stderr.splitlines()[1:]]
        self.assertEqual(fields[0][:3], ["fork", "0:1", "S -> T || U"])
        self.assertEqual(
            [f"{own[0]} " + re.sub(r" \d+|'", "", own[-1]) for own in fields[1:-1]],
            ["shift T: m", "shift U: 1", "shift U: 1 2", "shift T: m n", "reduce T: W",
             "shift T: W p", "shift U: 1 2 3", "shift T: W p r", "shift U: 1 2 3 4",
             "shift U: 1 2 3 4 5", "reduce T: T", "reduce U: U", "reduce S: S"])
        self.assertEqual(fields[-1][:2], ["accept", "0:9"])


if __name__ == "__main__":
    unittest.main()
