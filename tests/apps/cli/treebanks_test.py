"""A treebank's grammars and sentences as they are saved, surprisal, and patterns under an LCFRS."""

import collections
import csv
import itertools
import json
import math
import random
import subprocess
import unittest

import nltk

from commands import DATA, SCALE, WithFolder, needs_data, results, troupe
from server import GRAMMARS, TROUPE, Node

LABELS = [",", ".", "''", "``", "#", "#^<QP>", "-NONE-", "NP=2", "S+VP", "NP|<DT-NN>", "$", "%",
          ":", ";", "ADVP|PRT", "@NP", "A*", "(", "ε", "NP", "''+X", "u", "->x"]
WORDS = ["''", "it's", "'\"", "3\\/4", "#", "->", "[1]", "naïve", "|", "a\xadb", "x"]
CLASSES = [option for rule in (r".*\d.*=UNK-num", r"\p{Lu}.*=UNK-cap", ".*ing=UNK-ing",
                               ".*ed=UNK-ed", ".*ly=UNK-ly", ".*s=UNK-s", ".*=UNK")
           for option in ("--unknown", rule)]
SMALL = """S -> NP VP [1]
NP -> N [0.6] | N N [0.4]
VP -> V [0.1] | V NP [0.9]
N -> 'fish' [0.5] | 'UNK' [0.25] | 'UNK-cap' [0.25]
V -> 'fish' [0.1] | 'UNK-s' [0.4] | 'swim' [0.5]
"""


def random_tree(chance, depth):
    children = ([chance.choice(WORDS)] if depth == 0 else
                [random_tree(chance, chance.randrange(depth)) for _ in range(chance.randint(1, 3))])
    return nltk.Tree(chance.choice(LABELS), children)


def lines_of(*arguments):
    run = troupe(*arguments, "--format", "json")
    assert run.returncode in (0, 1), run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()]


class Readers(WithFolder):
    def test_random_treebanks_weigh_as_in_nltk_in_every_form(self):
        for seed in range(25 * SCALE):
            chance = random.Random(seed)
            trees = [nltk.Tree("TOP", [random_tree(chance, 3)]) for _ in range(4)]
            rules = [rule for tree in trees for rule in tree.productions()]
            grammar = nltk.induce_pcfg(nltk.Nonterminal("TOP"), rules)
            printed = self.write("printed", str(grammar))
            bare = self.write("bare", "\n".join(map(str, grammar.productions())))
            converted = self.write("converted", troupe("convert", printed).stdout)
            self.assertEqual(troupe("convert", converted).stdout, converted.read_text())
            counts = collections.Counter((rule.lhs(), rule.rhs()) for rule in rules)
            counted = self.write("g.rules", "".join(
                f"{count} {left} {' '.join(map(str, right))}\n"
                for (left, right), count in counts.items() if right[0] not in WORDS))
            self.write("g.lex", "".join(f"{right[0]}\t{left} {count}\n" for (left, right), count
                                        in counts.items() if right[0] in WORDS))
            words = min((tree.leaves() for tree in trees), key=len)
            best = next(nltk.ViterbiParser(grammar).parse(words))
            for path in (printed, bare, converted, counted):
                found, = results(path, [" ".join(words)], "--best", "1", "--engine", "intersect")
                self.assertAlmostEqual(found["log_weights"][0], math.log(best.prob()), 3,
                                       path.read_text())

    def test_a_hash_is_a_label_only_in_printed_productions(self):
        for text, count in [("Q -> # CD [1.0]\nCD -> '3' [1.0]\n# -> '#' [1.0]", "1"),
                            ("Q -> # CD\nCD -> '3'\n# -> '#'", "1"),
                            ("Q -> '#' CD # CD is a number\nCD -> '3' # CD", "1"),
                            ("Q -> '#' CD [1.0] # CD [0.5]\nCD -> '3' [1.0]", "1")]:
            self.assertEqual(results(self.write("g", text), ["# 3"])[0]["count"], count, text)
        run = troupe("parse", self.write("g", "Q -> # CD [1.0]\nCD -> '3' [1.0]"), "--text", "")
        self.assertEqual(run.returncode, 1)
        self.assertIn("#", run.stderr)

    def test_a_printed_feature_grammar_keeps_its_features(self):
        grammar = nltk.grammar.FeatureGrammar.fromstring(
            "S -> A[F=?f] A[F=?f]\nA[F=p] -> 'a'\nA[F=q] -> 'b'")
        found = results(self.write("g", str(grammar)), ["a a", "a b"])
        self.assertEqual([own["count"] for own in found], ["1", "0"])

    def test_a_quoted_label_is_not_the_group_that_it_looks_like(self):
        grammar = self.write("g", "S -> @'A*' A* (@'A A' A) (A A A)\nA -> 'a'\n"
                             "@'A*' -> 'b'\n@'A A' -> $'\\'\"'")
        self.assertEqual(results(grammar, ["b a '\" a a a a"])[0]["count"], "1")

    def test_the_files_of_disco_dop_and_rparse(self):
        self.write("d.lex", "a\tA 1/2\tB 1\nNew York\tA 0x1p-1\n")
        for rules, tree in [("ROOT\tV_2\tB\t010\t1/3\nV_2\tA\tA\t0,1\t7",
                             "(ROOT (V_2 (A 0=a) (A 2=a)) (B 1=a))"),
                            ("V\tA\tA\t01\t7\nROOT\tV\tB\t01\t1", "(ROOT (V (A a) (A a)) (B a))")]:
            found, = results(self.write("d.rules", rules), ["a a a"], "--best", "1")
            self.assertEqual(found["trees"], [tree])
            self.assertAlmostEqual(found["log_weights"][0], math.log(0.25))
        self.write("r.lex", "dogs\tN1 \nbark\tN1 V1 \n")
        for name, rules in [("r.gram", "C:3 S:1.0 S1([0][1]) --> N1([0]) V1'([1])"),
                            ("inline", "S1([0][1]) --> N1([0]) V1([1])\n"
                                       "N1([0]) --> dogs1([0])\nV1([0]) --> bark1([0])")]:
            self.assertEqual(results(self.write(name, rules), ["dogs bark"])[0]["trees"],
                             ["(S1 (N1 0=dogs) (V1 1=bark))"])

    def test_the_counts_of_repeated_lines_add_up(self):
        self.write("g.lex", "a\tA 1\nb\tA 2\na\tA 1\n")
        for name, rules in [("g.rules", "1 S A A\n2 S A\n1 S A A"),
                            ("g.rcg", "C:1 S1([0][1]) --> A1'([0]) A1([1])\n"
                                      "C:2 S1([0]) --> A1([0])\n"
                                      "C:1 S1([0][1]) --> A1([0]) A1'([1])")]:
            found, = results(self.write(name, rules), ["a b"])
            self.assertAlmostEqual(found["log_total_weight"], math.log(1 / 8))

    def test_mistakes_are_refused_with_their_place(self):
        header = "Grammar with 1 productions (start state = S)\n"
        self.write("g.lex", "a\tA 1\n")
        for name, text, message in [
                ("g", header + "S -> 'a", "g:2:6: the string has no closing quote"),
                ("g", header + "S 'a'", "g:2:3: expected ->"),
                ("g", header + "S -> A [0,5]", "decimal comma"),
                ("g", "S -> NP, VP\nNP -> 'a'", 'g:1:8: unexpected ","'),
                ("g", "S -> @''", "g:1:6: a name cannot be empty"),
                ("g.rules", "1 S A\n0 S A A", 'g.rules:2: "0" is not a count above 0'),
                ("g.rules", "S\tA\t0\t1\nS\tA\tA\t00\t1", 'g.rules:2: "00" is no yield function'),
                ("h.rules", "1 S A", "h.lex, which is not there"),
                ("g.lex", "a\tA 1\n", "this looks like a lexicon")]:
            self.assert_refused(name, text, message)
        self.assertIn("the header counts 1 productions, and 2 follow", troupe(
            "parse", self.write("g", header + "S -> 'a'\nS -> 'b'"), "--text", "a").stderr)


class Sentences(WithFolder):
    def setUp(self):
        super().setUp()
        self.grammar = self.write("g", SMALL)

    def test_unknown_words_and_tags_in_every_engine_and_on_a_node(self):
        classes = ["--unknown", r"\p{Lu}.*=UNK-cap", "--unknown", ".*s=UNK-s",
                   "--unknown=[^=]*=UNK"]
        with Node() as node:
            for options in ([], ["--placement", "packed"], ["--nodes", node.address],
                            *(["--engine", name]
                              for name in ("glr", "lstar", "lcfrs", "intersect"))):
                known, stray = results(self.grammar, ["Jens eats fish", "fish = swim"], *classes,
                                       "--best", "1", *options)
                self.assertEqual(known["trees"], ["(S (NP (N Jens)) (VP (V eats) (NP (N fish))))"])
                self.assertEqual((stray["error"]["word"], stray["error"]["unknown"]), ("=", True))
                tagged, = results(self.grammar, ["1/2/N fish/V"], "--tagged", "--best", "1",
                                  *options)
                self.assertEqual(tagged["trees"], ["(S (NP (N 1/2)) (VP (V fish)))"])
                self.assertAlmostEqual(tagged["log_weights"][0], math.log(0.06))

    def test_wrong_classes_and_tags_are_named(self):
        for options, message in [(["--unknown", ".*"], "expected a regular expression, ="),
                                 (["--unknown", "(=UNK"], "no regular expression"),
                                 (["--unknown", ".*=UNK-x"], 'no rule has the word "UNK-x"'),
                                 (["--tagged"], '"fish" (word 1) does not end in / and a tag'),
                                 (["--tagged", "--tokens", "lex"], "needs --tokens words"),
                                 (["--unknown", ".*=UNK", "--tokens", "all"], "--unknown needs")]:
            self.assertIn(message, troupe("parse", self.grammar, "--text", "fish", *options).stderr)

    def test_a_tag_needs_no_lexicon(self):
        found, = results(self.write("bare", "S -> N V"), ["a/N b/V"], "--tagged")
        self.assertEqual(found["trees"], ["(S (N a) (V b))"])
        for tag in ",#":
            grammar = self.write("bare", f"S -> NP [1.0]\nNP -> N {tag} CD [1.0]")
            self.assertEqual(results(grammar, [f"a/N b/{tag} c/CD"], "--tagged")[0]["count"], "1")

    def test_blank_lines_can_be_kept(self):
        text = self.write("text", "fish swim\n \nfish fish\n")
        for options, counts in [([], "1\n1\n"), (["--keep-blank"], "1\n0\n1\n")]:
            self.assertEqual(troupe("parse", self.grammar, text, "--format", "count",
                                    *options).stdout, counts)

    def test_a_failed_sentence_names_all_its_unknown_words(self):
        late, early = results(self.grammar, ["swim x y x", "x swim y"])
        self.assertEqual(late["error"]["also_unknown"], ["x", "y"])
        self.assertTrue(late["error"]["message"].endswith('; unknown: "x", "y"'))
        self.assertTrue(early["error"]["message"].endswith('also unknown: "y"'))

    def test_under_best_the_pieces_are_the_heaviest(self):
        plain = "S -> A B 'x'\nA -> 'a' 'a' [0.1] | 'a' [0.9]\nB -> 'a' 'b' [0.8] | 'b' [0.2]"
        tuples = ("S(x y 'x') -> A(x) B(y)\nA('a' 'a') -> [0.1]\nA('a') -> [0.9]\n"
                  "B('a' 'b') -> [0.8]\nB('b') -> [0.2]\n")
        large = tuples + "".join(f"S(x 'w{i}') -> S(x)\n" for i in range(200))
        for text, longest, heaviest in [
                (plain, "(A a a) (B b)", "(A a) (B a b)"),
                *((own, "(A 0=a 1=a) (B 2=b)", "(A 0=a) (B 1=a 2=b)") for own in (tuples, large))]:
            for options, pieces in [([], longest), (["--best", "1"], heaviest)]:
                run = troupe("parse", self.write("pieces", text), "--text", "a a b", *options)
                self.assertIn(f"pieces: {pieces}\n", run.stderr)


class Surprisal(WithFolder):
    def test_prefix_probabilities_are_the_weights_of_patterns_on_random_grammars(self):
        compared = 0
        for seed in range(40 * SCALE):
            chance = random.Random(seed)
            grammar = self.write("g", "".join(
                f"{left} -> {' '.join(right)} [{chance.uniform(0.05, 0.3):.3f}]\n"
                for left in "SAB" for right in sorted(
                    {tuple(chance.choices(["S", "A", "B", "'a'", "'b'"], k=length))
                     for length in (chance.randrange(2), 1, 2, 3)})))
            words = chance.choices("ab", k=3)
            patterns = [" ".join(words[:size]) + " ?*" for size in range(4)] + [" ".join(words)]
            logs = [lines_of("intersect", grammar, "--pattern", pattern, "--max-trees", "1")[0]
                    ["log_total_weight"] for pattern in patterns]
            if logs[0] is None:
                continue
            found, = lines_of("surprisal", grammar, "--text", " ".join(words))
            for log, own in zip(logs[1:], found["log_prefix_probabilities"], strict=True):
                self.assertEqual(log is None, own is None, grammar.read_text())
                if log is not None:
                    self.assertAlmostEqual(own, log - logs[0], 8, grammar.read_text())
                    compared += 1
        self.assertGreater(compared, 60)

    def test_the_table_has_bits_and_keeps_words_as_text(self):
        grammar = self.write("g", "S -> S S [0.5] | 'a' [0.25] | '\"' [0.25]")
        run = troupe("surprisal", grammar, "--text", 'a "', "--text", "b a")
        rows = list(csv.reader(run.stdout.splitlines(), delimiter="\t"))
        self.assertEqual([row[2] for row in rows[1:]], ["a", '"', "</s>", "b", "a", "</s>"])
        for row, bits in zip(rows[1:], [1, 2, 2]):
            self.assertAlmostEqual(float(row[3]), bits, 4)
        self.assertEqual(([row[3] for row in rows[4:]], run.returncode), (["Inf", "NA", "NA"], 1))

    def test_what_has_no_probabilities_is_refused(self):
        for grammar, message in [(self.write("g", "S -> S S | 'a'"), "no finite sum"),
                                 (GRAMMARS / "crossing.lcfrs", "no grammar with")]:
            run = troupe("surprisal", grammar, "--text", "a")
            self.assertEqual(run.returncode, 2)
            self.assertIn(message, run.stderr)


class LcfrsGraphs(WithFolder):
    def test_a_pattern_has_the_trees_of_all_its_sentences(self):
        tangled = self.write("g", "S(y x) -> A(x, y)\nA(x 'a' u, v y) -> A(x, y) A(u, v)\n"
                             "A('b', '') ->\nA('a', 'b') ->")
        for grammar, length in [(GRAMMARS / "crossing.lcfrs", 8), (tangled, 6)]:
            texts = [" ".join(words) for words in itertools.product("ab", repeat=length)]
            each = results(grammar, texts, "--engine", "lcfrs", "--max-trees", "0")
            pattern = ["intersect", grammar, "--pattern", "? " * length, "--max-trees", "0"]
            self.assertEqual(sorted(lines_of(*pattern)[0]["trees"]),
                             sorted(tree for own in each for tree in own["trees"]))
            self.assertEqual(sorted(troupe(*pattern, "--format", "sentences").stdout.splitlines()),
                             [text for text, own in zip(texts, each) if own["trees"]])

    def test_a_loop_gives_the_shortest_sentences_first(self):
        run = troupe("intersect", GRAMMARS / "crossing.lcfrs", "--pattern", "?* b b", "--format",
                     "sentences", "--max-trees", "3")
        first, *others = run.stdout.splitlines()
        self.assertEqual((first, sorted(others)),
                         ("a b b a b b", ["a a b b a a b b", "a b b b a b b b"]))

    def test_a_lattice_gives_its_best_grammatical_path(self):
        lattice = self.write("l.fst",
                             "0 1 a\n1 2 b\n1 2 a 0.1\n2 3 <eps>\n3 4 a 2\n3 4 b\n4 5 b\n5\n")
        found, = lines_of("intersect", GRAMMARS / "crossing.lcfrs", "--lattice", lattice,
                          "--best", "2")
        self.assertEqual(found["trees"], ["(S (A 0=a 2=a) (B 1=b 3=b))"])
        self.assertAlmostEqual(found["log_weights"][0], -2)


@needs_data
class PublicData(unittest.TestCase):
    def check_best(self, grammar, sentences, best, places, *options):
        found = lines_of("parse", grammar, sentences, "--best", "1", *options)
        for own, expected in zip(found, best.read_text().split(), strict=True):
            self.assertAlmostEqual(own["log_weights"][0], float(expected), places)

    def test_the_treebank_with_its_real_words(self):
        folder = DATA / "treebank"
        for name, places in [("plain.rules", 8), ("plain.nltk.txt", 4), ("parent.nltk.txt", 4)]:
            for length in (10, 20, 40):
                best = folder / f"len{length}.{name.split('.')[0]}.best"
                self.check_best(folder / name, folder / f"len{length}.raw.txt", best, places,
                                "--placement", "packed", *CLASSES)
        converted = troupe("convert", folder / "raw.nltk.txt").stdout
        again = subprocess.run([TROUPE, "convert", "-"], input=converted.encode(),
                               capture_output=True)
        self.assertEqual((converted.count("\n"), again.stdout.decode()), (21688, converted))

    def test_the_treebank_lcfrs(self):
        folder = DATA / "lcfrs/treebank"
        for name, length in itertools.product(("binary.lcfrs", "binary.rules"), (6, 10)):
            self.check_best(folder / name, folder / f"len{length}.txt",
                            folder / f"len{length}.best", 8)


if __name__ == "__main__":
    unittest.main()
