"""Precedence gives the trees of a parser that Bison builds from the same file."""

import random
import re
import subprocess
import unittest

from commands import DATA, SCALE, WithFolder, needs_data, results, troupe

# It reads lines of token numbers, and its trace tells the tree.
DRIVER = r"""
#include <stdio.h>
int yylex(void);
static void yyerror(const char *message) { (void)message; }
#include "parser.c"
static char *at;
int yylex(void) { return (int)strtol(at, &at, 10); }
int main(void) {
  static char line[1 << 16];
  setvbuf(stderr, NULL, _IOFBF, 1 << 16);
  for (yydebug = 1; (at = fgets(line, sizeof line, stdin));)
    fprintf(stderr, "\nResult %d\n", yyparse());
}
"""


class Bison:
    def __init__(self, path, folder):
        built = subprocess.run(["bison", "-t", "-o", folder / "parser.c", path], text=True,
                               capture_output=True, check=True)
        self.has_conflicts = re.search(r"\d+ \w+/reduce conflict", built.stderr) is not None
        (folder / "driver.c").write_text(DRIVER)
        self.program = folder / "driver"
        subprocess.run(["gcc", "-w", "-DYYMAXDEPTH=400", "-o", self.program, folder / "driver.c"],
                       check=True)
        source = (folder / "parser.c").read_text()
        tokens = source[source.index("enum yytokentype"):].split("}")[0]
        self.numbers = dict(re.findall(r"(\w+) = (\d+)", tokens))

    def trees(self, sentences):
        """None stands for a refusal."""
        lines = "".join(" ".join(self.numbers.get(word) or str(ord(word)) for word in words) + "\n"
                        for words in sentences)
        trace = subprocess.run([self.program], input=lines, text=True, capture_output=True,
                               timeout=100).stderr
        parts = re.split(r"\nResult (\d)\n", trace)
        return [tree_of(steps, words) if status == "0" else None
                for steps, status, words in zip(parts[::2], parts[1::2], sentences, strict=False)]


def tree_of(steps, words):
    stack, count = [], 0
    words = iter(word.replace("(", "-LRB-").replace(")", "-RRB-") for word in words)
    for line in steps.splitlines():
        if line.startswith("Shifting token"):
            stack.append(next(words, None))
        elif line.startswith("   $"):
            count += 1
        elif line.startswith("-> $$ = nterm"):
            stack[len(stack) - count:] = [
                f"({line.split()[4]} {' '.join(stack[len(stack) - count:])})"]
            count = 0
    return stack[0]


def sentences_of(path, chance, count, start=None, depths=(2, 7)):
    """Random ones of the grammar without its precedence, which are short past some depth."""
    first, *lines = troupe("convert", path, "--no-precedence").stdout.splitlines()
    rules = {}
    for left, _, *right in map(str.split, lines):
        rules.setdefault(left, []).append([symbol for symbol in right if symbol != "''"])
    shortest = {}
    for _ in range(30):
        for left, rights in rules.items():
            for right in rights:
                if all(symbol[0] == "'" or symbol in shortest for symbol in right):
                    words = [word for symbol in right
                             for word in shortest.get(symbol, [symbol[1:-1]])]
                    if left not in shortest or len(words) < len(shortest[left]):
                        shortest[left] = words

    def expand(symbol, depth):
        if symbol[0] == "'":
            return [symbol[1:-1]]
        if depth == 0:
            return shortest[symbol]
        usable = [right for right in rules[symbol]
                  if all(part[0] == "'" or part in shortest for part in right)]
        return [word for part in chance.choice(usable) for word in expand(part, depth - 1)]

    start = start or first.split()[1]
    made = [expand(start, chance.randint(*depths)) for _ in range(count)]
    return [words for words in made if len(words) < 40]


def declarations(chance, operators):
    operators = chance.sample(operators, len(operators))
    text = ""
    while operators:
        size = chance.randint(1, 3)
        kind = chance.choice(["left", "left", "right", "right", "nonassoc"])
        text += f"%{kind} {' '.join(operators[:size])}\n"
        del operators[:size]
    return text


def operator_table(chance):
    shapes = ["e '+' e", "e '*' e", "e '<' e", "e '-' e", "'-' e %prec NEG", "'~' e", "e '!'",
              "e '?' e ':' e", "e '[' e ']'", "'(' e ')'", "'i' e 't' e", "'i' e 't' e 'l' e",
              "e e %prec NEG", "e op e %prec NEG", "'f' body", "e '.' opt"]
    rules = chance.sample(shapes, chance.randint(3, 8))
    return (declarations(chance, ["NEG", *(f"'{sign}'" for sign in "+*<-~!?:[(itlnf.@#x")]) +
            f"%%\ne: 'n' | {' | '.join(rules)};\nop: '@' | '#';\nbody: e %prec 'f';\n"
            "opt: %empty %prec NEG | 'x' e;\n")


def any_grammar(chance):
    def alternative():
        symbols = chance.choices(["s", "s", "t", "u", "'a'", "'b'", "'c'"], k=chance.randint(0, 4))
        return " ".join(symbols) + chance.choice(["", " %prec P", " %prec 'a'", " %prec 'b'"])

    operators = ["P", "'a'", "'b'", "'c'"][:chance.randint(3, 4)]
    return declarations(chance, operators) + "%%\n" + "".join(
        f"{left}: '{word}' | {' | '.join({alternative(): 0 for _ in range(2)})};\n"
        for left, word in zip("stu", "abc"))


class Precedence(WithFolder):
    def compare(self, path, sentences, *options):
        """Returns how many Bison accepts, and whether its trees had to be all."""
        bison = Bison(path, self.folder)
        expected = bison.trees(sentences)
        found = results(path, [" ".join(words) for words in sentences], "--max-trees", "2000",
                        *options)
        for words, tree, result in zip(sentences, expected, found, strict=True):
            about = f"{path.read_text()[:1000]}\n{' '.join(words)}"
            if not bison.has_conflicts:
                self.assertEqual(result["trees"], [tree] if tree else [], about)
            elif tree and len(result["trees"]) < 2000:
                self.assertIn(tree, result["trees"], about)
        return sum(tree is not None for tree in expected), not bison.has_conflicts

    def compare_random(self, make, trials):
        accepted = exact = 0
        for seed in range(trials * SCALE):
            chance = random.Random(seed)
            path = self.write("g.y", make(chance))
            report = troupe("check", path)
            if re.search("cyclic|repeated", report.stdout) or "without a sentence" in report.stderr:
                continue
            sentences = [words for words in sentences_of(path, chance, 40, depths=(1, 4))
                         if len(words) < 12]
            trees, is_exact = self.compare(path, sentences, "--engine", chance.choice(
                ["network", "glr", "lstar", "intersect"]))
            accepted += trees
            exact += is_exact
        return accepted, exact

    def test_random_operator_tables(self):
        accepted, exact = self.compare_random(operator_table, 24)
        self.assertGreater(accepted, 300)
        self.assertGreater(exact, 12)

    def test_random_grammars(self):
        self.assertGreater(self.compare_random(any_grammar, 30)[0], 100)

    def test_converting_keeps_the_precedence_and_the_option_drops_it(self):
        path = self.write("g.y", """%token N PLUS "+"\n%left "+"\n%right '?'\n%%
            e: N | e "+" e | e '?' e ':' e;""")
        texts = ["N PLUS N PLUS N", "N ? N : N ? N : N"]
        converted = self.write("g.cfg", troupe("convert", path).stdout)
        for grammar in path, converted:
            self.assertEqual([result["count"] for result in results(grammar, texts)], ["1", "2"])
            self.assertEqual(results(grammar, texts, "--no-precedence")[0]["count"], "2")

    @needs_data
    def test_real_grammars_give_the_published_trees(self):
        for name in "postgres", "jq", "awk":
            stem = DATA / "languages/bison" / name
            lines = stem.with_suffix(".tokens").read_text().splitlines()
            trees = stem.with_suffix(".trees").read_text().splitlines()
            for result, tree in zip(results(stem.with_suffix(".y"), lines), trees, strict=True):
                if name == "awk":
                    self.assertIn(tree, result["trees"])
                else:
                    self.assertEqual(result["trees"], [] if tree == "REJECT" else [tree])

    @needs_data
    def test_random_sentences_of_real_grammars(self):
        chance = random.Random(1)
        for name, before, start in [("postgres", ["SELECT"], "a_expr"), ("jq", [], "Query"),
                                    ("postgres", [], "select_no_parens"), ("awk", [], "pa_stat")]:
            path = DATA / "languages/bison" / f"{name}.y"
            sentences = [before + words for words in sentences_of(path, chance, 300 * SCALE, start)]
            accepted, exact = self.compare(path, sentences, "--engine", "glr")
            self.assertGreater(accepted, 50)
            self.assertEqual(exact, name != "awk")


if __name__ == "__main__":
    unittest.main()
