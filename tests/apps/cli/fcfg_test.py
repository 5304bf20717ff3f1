"""Feature grammars give what NLTK gives, in every command."""

import json
import random
import re
import sqlite3
import subprocess
import unittest
import xml.etree.ElementTree as xml

import nltk
from commands import DATA, SCALE, WithFolder, needs_data, results, troupe
from nltk.sem.drt import DrtParser
from server import GRAMMARS, TROUPE, Node

QUESTIONS = GRAMMARS / "questions.fcfg"
SETUPS = [[], ["--placement", "packed"], ["--engine", "glr"], ["--engine", "lstar"],
          ["--engine", "intersect"]]
AGREEMENT = """% start S
S -> NP[CASE=nom, AGR=?a] VP[AGR=?a]
NP[CASE=?c, AGR=?a] -> Pro[CASE=?c, AGR=?a] | Det[CASE=?c, AGR=?a] N[AGR=?a]
N[AGR=?a] -> Adj N[AGR=?a]
VP[AGR=?a] -> V[OBJ=?c, AGR=?a] NP[CASE=?c]
Pro[CASE=nom, AGR=[PER=1, NUM=sg]] -> 'ich'
Det[CASE=acc, AGR=[PER=3, NUM=sg]] -> 'den'
Det[CASE=dat, AGR=[PER=3, NUM=sg]] -> 'dem'
Adj -> 'alten'
N[AGR=[NUM=sg]] -> 'Hund'
N[AGR=[NUM=pl]] -> 'Hunden'
V[OBJ=dat, AGR=[PER=1, NUM=sg]] -> 'folge'
V[OBJ=dat, AGR=[PER=3, NUM=sg]] -> 'folgt'
"""


def renamed(category):
    """With its variables numbered as they come. Each binder of logic brings a new one."""
    names, count = {}, 0

    def number(match):
        nonlocal count
        if match["declared"]:
            own = match["declared"].split()
            names.update({name: f"_{count + i}" for i, name in enumerate(own)})
            count += len(own)
            return match["binder"] + " ".join(map(names.get, own)) + "."
        if match[0] not in names:
            names[match[0]], count = f"_{count}", count + 1
        return names[match[0]]

    return re.sub(r"(?P<binder>\\|all |exists |iota )(?P<declared>[\w ]+)\.|[?@]\w+"
                  r"|(?<![\w'])[A-Za-z]\d*(?![\w'=\[])", number, category)


def nltk_roots(grammar, sentence):
    trees = nltk.FeatureChartParser(grammar).parse(sentence.split())
    return sorted(renamed(repr(tree.label())) for tree in trees)


def live(grammar, requests, *options):
    run = subprocess.run([TROUPE, "live", grammar, *options], text=True, capture_output=True,
                         input="".join(json.dumps(request) + "\n" for request in requests))
    return [json.loads(line) for line in run.stdout.splitlines()]


class AgainstNltk(WithFolder):
    def assert_same_roots(self, text, sentences, **reader):
        grammar = nltk.grammar.FeatureGrammar.fromstring(text, **reader)
        found = results(self.write("g.txt", text), sentences, "--max-trees", "0")
        for sentence, result in zip(sentences, found):
            self.assertEqual(sorted(map(renamed, result["roots"])), nltk_roots(grammar, sentence),
                             f"{sentence}\n{text[:3000]}")
        return sum(result["count"] != "0" for result in found)

    def assert_same_unifications(self, cases, **reader):
        """Each case has a mother's features, those that its rule wants, and its child's."""
        text = "%start S\n" + "".join(
            f"S{mother} -> A{i}{wanted}\nA{i}{found} -> 'w{i}'\n"
            for i, (mother, wanted, found) in enumerate(cases))
        return self.assert_same_roots(text, [f"w{i}" for i in range(len(cases))], **reader)

    def test_every_kind_of_value_is_read_and_printed_alike(self):
        values = ["sg", "'sg'", '"it\'s"', r"'a\'b\"c\\\n\x41\u00e9\101'", r"r'a\'b'", "u'é'",
                  "'''a'b'''", "''", "'#'", "-007", "0", "123456789012345678901234567890", "None",
                  "True", "?v", "[]", "[ +a , -b, ]", "NP[]", "N-P_2[a=?v]/PP[+b]/?v", "?t[a=?t]",
                  "[a=(1)[b=c], d->(1), e=[f -> (1)]]", "[1, 'a', ?v, [b=c], <dog>]",
                  "[(1)[a=b], ->(1)]", "[*type*=NP, *slash*=PP]", "[é.x=1]", "()", "(/)", "(a)",
                  "(a, 1, 'b c', True,)", "((a, b), c)", "((a, b) + c + ())", "(?v + a)", "{}",
                  "{b, a, b}", "{{a} + {b, a}}", "({a, b}, <dog(x)>)", "<@x>"]
        cases = [("[F=?x]", "[F=?x]", f"[F={value}]") for value in values]
        self.assertEqual(self.assert_same_unifications(cases), len(cases))

    def test_values_unify_alike(self):
        values = ["a", "'a'", "b", "1", "'1'", "0", "None", "?v", "[]", "[G=a]",
                  "[G=?v, H=?v]", "[G=a, H=b]", "[G=(1)[], H->(1)]", "[G=[I=a], H=[J=b]]", "NP[]",
                  "PP[]", "?t[]", "NP[]/NP", "NP[]/?t", "(a, b)",
                  "(b, a)", "{a, b}", "{b, a}", "<dog>", r"<\x.dog(x)>", r"<\y.dog(y)>", "dog"]
        cases = [("[M=?x]", "[F=?x, E=?x]",
                  f"[E={one}, F={other.replace('(1)', '(2)').replace('?v', '?w')}]")
                 # NLTK fails on a list that meets a structure.
                 for group in [values, ["[a, ?v]", "[?v, b]", "[?v, ?v]", "[a]", "(a)", "?v"]]
                 for one in group for other in group]
        cases += [("[]", f"[{one}]", f"[F={other}]") for one in ["+F", "-F"]
                  for other in ["True", "False", "0", "1", "2", "'True'", "None"]]
        self.assertGreater(self.assert_same_unifications(cases), 100)

    def test_sums_are_evaluated_alike(self):
        values = ["a", "()", "(a, b)", "((a, b), c)", "{a, b}", "{/}", "<dog>"]
        cases = [(f"[M={total}]", "[F=?x, G=?y]", f"[F={one}, G={other}]")
                 for total in ["(?x + ?y)", "{?x + ?y + {c}}", "(?x, ?y)", "(?x + ?z)"]
                 for one in values for other in values]
        self.assertEqual(self.assert_same_unifications(cases), len(cases))

    def test_random_expressions_are_read_and_reduced_alike(self):
        chance = random.Random(1)

        def formula(depth):
            def one():
                return chance.choice(["x", "y", "e", "kim"])

            def part():
                return formula(depth - 1)

            return chance.choice([
                lambda: f"see({one()},{one()})", lambda: f"{one()} = {one()}",
                lambda: f"{one()} != {one()}", lambda: f"((\\x y.see(y,x))({one()})({one()}))"
            ] if depth == 0 else [
                lambda: f"{part()} {chance.choice('& ^ and | or -> implies <-> iff'.split())} "
                        f"{part()}",
                lambda: f"({part()})", lambda: f"{chance.choice(['-', '!', 'not '])}{part()}",
                lambda: f"{chance.choice(['all', 'some', 'exists', 'forall'])} "
                        f"{chance.choice(['x', 'y', 'x e'])}.{part()}",
                lambda: f"((\\{chance.choice('xy')}.({part()}))({one()}))",
                lambda: f"((\\P.exists x.(P(x) & P({one()})))(\\y.({part()})))"])()

        parser = nltk.sem.logic.LogicParser()
        texts = [f"\\x y e.({formula(chance.randrange(5))})" for _ in range(600 * SCALE)]
        grammar = self.write("g.fcfg", "".join(f"S[M=<{text}>] -> 'w{i}'\n"
                                               for i, text in enumerate(texts)))
        for text, result in zip(texts, results(grammar, [f"w{i}" for i in range(len(texts))])):
            printed = result["roots"][0].removeprefix("S[M=<").removesuffix(">]")
            expected = parser.parse(text).simplify()
            self.assertEqual(str(parser.parse(printed)), printed)
            self.assertEqual(parser.parse(printed), parser.parse(str(expected)), text)

    def test_discourse_representations_merge_alike(self):
        cases = [("[M=<app(?f,?a)>]", "[F=?f, G=?a]", f"[F=<{function}>, G=<{argument}>]")
                 for function in [r"\P.(DRS([x],[dog(x)]) + P(x))", r"\P.(-(([x],[]) + P(x)))",
                                  r"\P.DRS([],[((DRS([x],[]) + P(x)) implies P(x))])"]
                 for argument in [r"\y.DRS([],[run(y), (y = kim)])",
                                  r"\y.DRS([],[(([],[big(y)]) | ([],[red(y)]))])"]]
        self.assertEqual(self.assert_same_unifications(cases, logic_parser=DrtParser()), 6)

    def test_random_grammars_give_the_same_counts_and_roots(self):
        parsed = 0
        for seed in range(120 * SCALE):
            chance = random.Random(seed)

            def category(name):
                values = ["p", "q", "?x", "?x", "?y", "[H=p]", "[H=?z]", "[I=q]"]
                own = [f"{key}={chance.choice(values)}" for key in "FG" if chance.random() < 0.5]
                own += [chance.choice(["+B", "-B"])] * (chance.random() < 0.2)
                return f"{name}[{', '.join(own)}]" + chance.choice([""] * 12 + ["/A", "/?s"])

            # A rule of one category leads down the alphabet, so that there is no cycle.
            shapes = [("S", "A"), ("S", "AB"), ("S", "SB"), ("S", "BAS"), ("A", "AA"), ("A", "B"),
                      ("A", "BE"), ("B", "BS")]
            rules = [f"{category(left)} -> {' '.join(map(category, right))}"
                     for left, right in chance.choices(shapes, k=6) + shapes[:2]]
            rules += [f"{category(left)} -> '{word}'" for left in "AAB" for word in "ab"]
            rules.append(f"{category('E')} ->")

            # NLTK tells rules apart by the names of their variables, so each keeps its order.
            def in_order(rule):
                names = list(dict.fromkeys(re.findall(r"\?\w", rule)))
                return re.sub(r"\?\w", lambda name: f"?v{'abcd'[names.index(name[0])]}", rule)

            sentences = [" ".join(chance.choices("ab", k=chance.randint(1, 3))) for _ in range(4)]
            parsed += self.assert_same_roots("\n".join(["%start S", *map(in_order, rules)]),
                                             sentences)
        self.assertGreater(parsed, 200)

    @needs_data
    def test_the_book_grammars(self):
        for name in ["feat0", "feat1", "simple-sem", "sql0", "storage", "drt"]:
            stem = DATA / "features" / name
            converted = self.write("converted", troupe("convert", f"{stem}.fcfg").stdout)
            sentences, roots = zip(*(line.split("\t") for line in
                                     stem.with_suffix(".roots").read_text().splitlines()))
            for grammar, options in [*((f"{stem}.fcfg", own) for own in SETUPS), (converted, [])]:
                self.assertEqual(troupe("test", grammar, f"{stem}.txt", *options).returncode, 0)
                self.assertEqual([list(map(renamed, result["roots"]))
                                  for result in results(grammar, sentences, *options)],
                                 [[renamed(root)] for root in roots])

    @needs_data
    def test_alvey(self):
        """Three published counts differ from what NLTK and another unifier find with this file."""
        for options in SETUPS:
            run = troupe("test", DATA / "features/alvey.fcfg",
                         DATA / "features/alvey_sentences.txt", *options)
            self.assertEqual(re.findall(r"expected (\d+), got (\d+)", run.stdout),
                             [("447", "375"), ("320", "360"), ("52", "62")])
            self.assertIn("226 passed, 3 failed", run.stdout)


class Commands(WithFolder):
    def setUp(self):
        super().setUp()
        self.grammar = self.write("g", AGREEMENT)

    def test_questions_become_queries_that_run(self):
        base = sqlite3.connect(":memory:")
        self.addCleanup(base.close)
        base.executescript("""
            CREATE TABLE author(name, country); CREATE TABLE book(name, author, year);
            INSERT INTO author VALUES ('Austen', 'England'), ('Woolf', 'England'),
                                      ('Tolstoy', 'Russia');
            INSERT INTO book VALUES ('Emma', 'Austen', 1815), ('Persuasion', 'Austen', 1817),
                ('Orlando', 'Woolf', 1928), ('Anna Karenina', 'Tolstoy', 1878);""")
        answers = {
            "who wrote Emma": ["Austen"], "what did Tolstoy write": ["Anna Karenina"],
            "how many books has Austen written": [2], "which book appeared after 1900": ["Orlando"],
            "which English authors have written a book that appeared before 1850": ["Austen"],
            "which books did the author that wrote Emma write": ["Emma", "Persuasion"],
            "who wrote the books that a Russian author wrote": ["Tolstoy"],
            "how many English authors wrote Anna Karenina": [0]}
        for (question, answer), result in zip(
                answers.items(), results(QUESTIONS, list(answers), "--format", "ast")):
            tree, = result["trees"]
            query = " ".join(map(str, tree["features"]["SQL"]))
            self.assertEqual(sorted(row[0] for row in base.execute(query)), answer, question)
        clashes = {"which books wrote Emma": "KIND", "how many book appeared after 1850": "NUM",
                   "what has Austen write": "FORM", "who did Austen write": "*slash*.*type*"}
        self.assertEqual([result["error"]["clash"]["feature"]
                          for result in results(QUESTIONS, list(clashes))], list(clashes.values()))

    def test_trees_and_pictures_show_features(self):
        text = "ich folge dem Hund"
        tree, = results(self.grammar, [text], "--format", "ast")[0]["trees"]
        self.assertEqual((tree["label"], tree["features"], tree["children"][0]["features"]),
                         ("S", {}, {"AGR": {"NUM": "sg", "PER": 1}, "CASE": "nom"}))
        self.assertNotIn("features", tree["children"][0]["children"][0]["children"][0])
        for form in ["trees", "pretty", "forest", "dot"]:
            self.assertIn("NP[AGR=[NUM=sg,PER=3],CASE=dat]",
                          troupe("parse", self.grammar, "--format", form, "--text", text).stdout)
        risky = self.write("risky", r"S[F='</text>&\x1b[2J', M=<a -> b>] -> 'a'")
        printed = nltk.Tree.fromstring(troupe("parse", risky, "--text", "a").stdout)
        self.assertEqual(printed, nltk.Tree(r"S[F='</text>&\x1b[2J',M=<⟨a·->·b⟩>]", ["a"]))
        picture = xml.fromstring(troupe("parse", risky, "--format", "svg", "--text", "a").stdout)
        self.assertEqual([own.text for own in picture.findall(".//{*}text")][1:],
                         ["S", r"F='</text>&\x1b[2J'", "M=<(a -> b)>", "a"])
        self.assertEqual(json.loads(troupe("check", risky, "--format", "json").stdout)["kind"],
                         "features")

    def test_a_clash_has_its_rule_its_words_and_its_values(self):
        for options in SETUPS:
            errors = [result["error"] for result in results(
                self.grammar, ["ich folgt dem Hund", "ich folge dem alten Hunden"], *options)]
            self.assertEqual(errors[0]["message"], (
                'the features reject every parse: in "ich folgt dem Hund" (words 1 to 4), the VP '
                '"folgt dem Hund" (words 2 to 4) has AGR.PER=3 where AGR.PER=1 is needed; the rule '
                "is S -> NP[CASE=nom, AGR=?a] VP[AGR=?a] (line 2)"))
            self.assertEqual(errors[1]["clash"], {
                "rule": "NP[CASE=?c, AGR=?a] -> Det[CASE=?c, AGR=?a] N[AGR=?a]", "line": 3,
                "from": 2, "to": 5, "feature": "AGR.NUM", "wanted": "sg", "found": "pl"})
        many, = results(self.grammar, ["den Hunden folge den Hunden"])
        self.assertEqual(many["error"]["clash"]["found"], "pl")
        root, = results(self.grammar, ["den Hund"], "--start", "NP[CASE=dat]")
        self.assertIn("has CASE=acc where CASE=dat is needed; the start category is NP[CASE=dat]",
                      root["error"]["message"])
        plural = self.write("plural", AGREEMENT.replace(
            "Det[CASE=acc", "Det[CASE=dat, AGR=[PER=3, NUM=pl]] -> 'den'\nDet[CASE=acc"))
        case, = results(plural, ["ich folge den Hund"])
        self.assertEqual(case["error"]["clash"]["feature"], "CASE")
        gap, = results(self.write("gap", "S[] -> A/?x\nA -> 'a'"), ["a"])
        self.assertIn("has no slash where a slash is needed", gap["error"]["message"])
        longer, = results(self.write("longer", "S -> A[F=p] | S 'a'\nA[F=q] -> 'a'"), ["a"])
        self.assertEqual((longer["status"], longer["next"], longer["error"]["clash"]["found"]),
                         ("incomplete", ["a"], "q"))

    def test_lstar_rejects_at_the_first_word_that_shows_a_clash(self):
        for text, early, late in [("ich folge den alten Hund", "den", "Hund"),
                                  ("ich folgt dem Hund", "folgt", "Hund"),
                                  ("ich folge dem Hunden", "Hunden", "Hunden"),
                                  ("dem alten Hund folgt ich", "dem", "ich")]:
            for engine, word in [("lstar", early), ("glr", late)]:
                replies = live(self.grammar, [{"op": "push", "word": own} for own in text.split()],
                               "--engine", engine)
                first = next(i for i, reply in enumerate(replies) if reply["rejected"] > 0)
                self.assertEqual(text.split()[first], word, (text, engine))

    def test_live_has_roots_and_clashes_and_the_next_words_of_the_backbone(self):
        for options in SETUPS:
            typed, wrong, right, trees, at = live(self.grammar, [
                {"op": "edit", "start": 0, "end": 0, "text": "ich folge"},
                {"op": "edit", "start": 9, "end": 9, "text": " den Hund"},
                {"op": "edit", "start": 12, "end": 13, "text": "m"}, {"op": "trees"},
                {"op": "trees", "format": "ast", "at": 11}], *options)
            self.assertEqual(at["path"][-2]["features"],
                             {"AGR": {"NUM": "sg", "PER": 3}, "CASE": "dat"})
            self.assertEqual(typed["next"], ["dem", "den", "ich"])
            error, = wrong["errors"]
            self.assertEqual((wrong["count"], error["clash"]["feature"], error["start"],
                              error["end"]), ("0", "CASE", 10, 18))
            self.assertEqual((right["status"], right["errors"], trees["roots"]),
                             ("complete", [], ["S[]"]))

    def test_weights_restrictions_patterns_and_repairs(self):
        weighted = self.write("weighted", "%start S\nS[F=?f] -> A[F=?f] [0.5]\n"
                              "A[F=p] -> 'a' [0.25]\nA[F=q] -> 'a' [0.75] | 'b' [0.25]")
        denied = self.write("g.deny", "deny S -> A : a")
        for options in SETUPS:
            best, = results(weighted, ["a"], "--best", "2", *options)
            self.assertEqual(best["roots"], ["S[F='q']", "S[F='p']"])
            self.assertAlmostEqual(best["log_total_weight"], -0.693147, 5)
            self.assertAlmostEqual(best["log_weights"][1], -2.079442, 5)
            first, second = results(weighted, ["a", "b"], "--filter", denied, *options)
            self.assertEqual((first["count"], second["roots"]), ("0", ["S[F='q']"]))
            self.assertNotIn("clash", first["error"])
        for engine in ["intersect", "network"]:
            run = troupe("intersect", self.grammar, "--pattern", "ich ? ? ?", "--format",
                         "sentences", "--engine", engine)
            self.assertEqual(run.stdout, "ich folge dem Hund\n")
        repaired, = results(self.grammar, ["ich folge den Hund"], "--repair")
        self.assertEqual(repaired["repair"]["words"], "ich folge dem Hund".split())
        self.assertIn("CASE=dat", repaired["repair"]["tree"])

    def test_clusters_and_the_simulator(self):
        texts = ["which books did the author that wrote Emma write", "which books wrote Emma"]
        denied = self.write("g.deny", "deny VP -> TV NP : * Tolstoy")
        with Node() as one, Node() as two:
            for split in ["sentences", "agents", "positions"]:
                for options in [[], ["--placement", "packed", "--filter", denied]]:
                    remote = ["--nodes", f"{one.address},{two.address}", "--split", split, *options]
                    self.assertEqual(results(QUESTIONS, texts, *remote), results(QUESTIONS, texts))
                    requests = [*({"op": "push", "word": word} for word in texts[0].split()),
                                {"op": "put", "at": 7, "word": "Austen"},
                                {"op": "put", "at": 7, "word": "Emma"}, {"op": "trees"}]
                    self.assertEqual(live(QUESTIONS, requests, *remote)[-1]["roots"],
                                     results(QUESTIONS, texts)[0]["roots"])
            ambiguous = self.write("many", "S[F=p] -> S[F=?x] S[F=?x] | 'a'")
            for options in [[], ["--nodes", one.address]]:
                found, = results(ambiguous, ["a " * 80], "--max-trees", "1", *options)
                self.assertEqual(found["roots"], ["S[F='p']"])
                pieces = live(self.grammar, [{"op": "push", "word": "Hund"}, {"op": "pieces"}],
                              *options)[-1]["pieces"]
                self.assertEqual(pieces, ["(N[AGR=[NUM=sg]] Hund)"])
        for trees in ["packed", "each"]:
            run = troupe("simulate", QUESTIONS, "--format", "json", "--trees", trees,
                         *(f"--text={text}" for text in texts))
            self.assertEqual(re.findall(r'"count":"(\d+)"', run.stdout), ["1", "0"], run.stderr)

    def test_a_mistake_in_the_only_category_is_one_of_features(self):
        run = troupe("check", self.write("g.fcfg", "S -> NP[NUM:sg]"))
        self.assertRegex(run.stderr, r"g.fcfg:1:\d+: expected a value")

    def test_an_atom_in_an_expression_is_not_captured(self):
        atom = self.write("atom", "S[M=<exists y.see(y,?s)>] -> A[M=?s]\nA[M=x] -> 'a'")
        self.assertEqual(results(atom, ["a"])[0]["roots"], ["S[M=<exists y.see(y,x)>]"])

    def test_what_has_no_end_stops_at_a_limit(self):
        for rules, message in [
                ("S[F=?x] -> A[F=?x, G=[H=?x]]\nA[F=?y, G=?y] -> 'a'", "a structure is cyclic"),
                ("S[F=[G=?x]] -> S[F=?x]\nS[F=p] -> 'a'", "1000 levels"),
                ("S[F=[G=?x, H=?x]] -> S[F=?x]\nS[F=p] -> 'a'", "250000 names and values"),
                ("S[F=(?x + p)] -> S[F=?x]\nS[F=p] -> 'a'", "keep growing"),
                ("S[F=(?x + ?y)] -> S[F=?x] E[F=?y]\nS[F=p] -> 'a'\nE[F=p] ->\nE[F=q] ->",
                 "keep growing"),
                ("S[M=<?f(?f)>] -> A[M=?f]\nA[M=<\\P.P(P)>] -> 'a'", "does not reduce"),
                ("S[M=<?f(?f)>] -> A[M=?f]\nA[M=<\\P.-P(P)>] -> 'a'", "limit of 1000 levels")]:
            grammar = self.write("endless", f"T -> S | 'b'\n{rules}")
            for options in SETUPS:
                run = troupe("parse", grammar, "--text", "a", "--text", "b", "--format", "count",
                             *options)
                self.assertEqual((run.returncode, run.stdout), (3, "?\n1\n"), rules)
                self.assertRegex(run.stderr, message + ".*in the rule for S at .*endless:2")


if __name__ == "__main__":
    unittest.main()
