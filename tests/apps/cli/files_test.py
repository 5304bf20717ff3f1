"""Packed files, encodings, and other tools' formats as their own specifications have them."""

import gzip
import itertools
import json
import math
import random
import unittest

from commands import SCALE, WithFolder, results, troupe


class Packed(WithFolder):
    def pack(self, name, text, encoding="utf-8"):
        return self.write(name + ".gz", gzip.compress(text.encode(encoding)))

    def test_every_kind_of_file(self):
        grammar = self.pack("g.cfg", "S -> 'a' 'é'", "utf-16")
        self.pack("t.lex", "a\tA 1\n")
        for arguments in [
                ["parse", grammar, self.pack("s.txt", "a é\r\n", "latin-1")],
                ["parse", grammar, self.pack("l.csv", "Orders\ncase,event\n1,a\n1,é")],
                ["parse", grammar, "--text", "a é", "--config", self.pack("c.toml", "threads = 1")],
                ["intersect", grammar, "--lattice", self.pack("l.fst", "0 1 a\n1 2 é\n2")],
                ["parse", self.pack("t.rules", "1 TOP A\n"), "--text", "a"]]:
            run = troupe(*arguments, "--format", "count")
            self.assertEqual((run.stdout, run.stderr), ("1\n", ""), arguments)
        members = gzip.compress(b"1: a") + gzip.compress(" é\n0: a\n".encode()) + bytes(9)
        self.assertEqual(troupe("test", grammar, "-", given=members).stdout, "2 passed, 0 failed\n")

    def test_damage_is_reported_after_the_lines_before_it(self):
        grammar = self.write("g", "S -> 'a'")
        whole = gzip.compress(b"a\n" * 3)
        for packed, cause in [(whole[:-4], "cut short"), (whole[:-8] + bytes(8), "damaged")]:
            run = troupe("parse", grammar, "--format", "count", given=packed)
            self.assertEqual((run.returncode, run.stdout), (2, "1\n" * 3))
            self.assertIn(f"<stdin>:4: the gzip file is {cause}", run.stderr)

    def test_limits_hold_for_the_unpacked_bytes(self):
        bomb = self.write("bomb.gz", gzip.compress(b"a " * 500_000) * 100)
        for arguments in [["parse", self.write("g", "S -> 'a'"), bomb], ["parse", bomb]]:
            self.assertEqual(troupe(*arguments, "--max-memory", "16").returncode, 3)


class Encodings(WithFolder):
    def words(self, declared, saved, *words, above=""):
        rules = "\n | ".join(words)
        text = f"{above}#JSGF V1.0 {declared};\ngrammar g;\npublic <c> = {rules};"
        run = troupe("convert", self.write("g.gram", text.encode(saved)))
        self.assertEqual(run.stdout.splitlines()[1:], [f"c -> '{word}'" for word in words],
                         run.stderr)

    def test_a_declaration_holds_for_the_whole_file(self):
        self.words("Cp1255", "cp1255", "שלום", "תודה", "כן")
        self.words("GBK", "gbk", "通知", "客户")
        self.words("GBK", "gbk", "通知")
        self.words("GBK", "gbk", "通知", above="// 通知\n")
        self.words("ISO8859-1", "latin-1", "Ã©", "é")
        self.words("Shift_JIS", "shift_jis", "日本", "a~")
        self.words("ISO-2022-JP", "iso2022_jp", "日本")

    def test_a_file_that_was_saved_again_as_utf8(self):
        self.words("ISO8859-1", "utf-8", "é", "ü")
        self.words("GBK", "utf-8", "通知", "客户")
        self.words("GBK", "utf-16", "é")

    def test_the_last_letter_is_not_held_back(self):
        run = troupe("parse", self.write("g", "S -> 'xin' 'chao'"), self.write("s", "xin chao"),
                     "--encoding", "cp1258")
        self.assertEqual(run.stdout.strip(), "(S xin chao)")


class Bison(WithFolder):
    def test_the_end_token_matches_only_at_the_end(self):
        grammar = self.write("g.y", '%token NUM NL\n%token END 0 "eof"\n%%\nlines : line | lines '
                                    'line ;\nline : NUM stop ;\nstop : NL | "eof" ;')
        found = results(grammar, ["NUM NUM", "NUM NL NUM", "NUM NL"])
        self.assertEqual([result["trees"] for result in found],
                         [[], ["(lines (lines (line NUM (stop NL))) (line NUM (stop )))"],
                          ["(lines (line NUM (stop NL)))"]])
        self.assertEqual(json.loads(troupe("check", grammar, "--format", "json").stdout)
                         ["unreachable"], [])
        self.assertEqual(results(grammar, ["NUM"], "--start", "line")[0]["count"], "1")

    def test_the_end_token_counts_as_a_word_after_the_last(self):
        texts = [" ".join(words) for size in range(4)
                 for words in itertools.product("AB", repeat=size)]
        for seed in range(25 * SCALE):
            chance = random.Random(seed)
            rules = "".join(
                f"{left} : {' '.join(chance.choices(symbols, k=chance.randrange(3)))} ;\n"
                for i, left in enumerate("stu") for _ in range(3)
                for symbols in [["A", "B", "END", *"stu"[i + 1:] * 2]])
            # Rules that differ only in their end tokens count once.
            rules = "".join({line.replace("END", "").replace(" ", ""): line
                             for line in rules.splitlines(True)}.values())
            plain = results(self.write("p.y", f"%token A B END\n%%\n{rules}"),
                            [text + " END" * ends for text in texts for ends in range(9)])
            found = results(self.write("e.y", f"%token A B END 0\n%%\n{rules}"), texts)
            self.assertEqual([int(result["count"]) for result in found],
                             [sum(int(result["count"]) for result in plain[9 * i:9 * i + 9])
                              for i in range(len(texts))], rules)

    def test_escapes_of_every_length(self):
        path = self.write("g", '%%\ns : "\\U0001F600" "\\u00e9" "\\x41" "\\102" ;')
        self.assertIn("s -> '😀' 'é' 'A' 'B'\n", troupe("convert", path).stdout)

    def test_what_bison_accepts(self):
        for text in ["%token A B\n%%\ns : A, B ;",
                     '#line 1 "s.in"\n%token A\n#line 2\n%token B\n%%\n#line 7 "s.in"\ns : A B ;',
                     '%{\n/* %} */\nchar *m = "%}"; // %}\n#error don\'t\n%}\n'
                     '%token A B\n%%\ns: A B;',
                     "%{ // all in one line %}\n%token A B\n%%\ns : A B ;",
                     "%union { int n; } %token A B %%\ns : A B ;",
                     "%start s %token A B %% s : A B ; %% int x;"]:
            self.assertEqual(troupe("convert", self.write("g", text)).stdout,
                             "%start s\ns -> 'A' 'B'\n", text)


class Jsgf(WithFolder):
    def test_alternatives_are_scaled_with_or_without_weights(self):
        self.write("other.gram", "#JSGF V1.0; grammar other; public <hot> = /1/ tea | /3/ cocoa;")
        for rules, weights in [
                ("public <o> = /1/ <any> | /1/ <hot>; <hot> = /1/ tea | /1/ cocoa;",
                 [1 / 4, 1 / 8]),
                ("import <other.hot>; public <o> = <any> | <hot> | (tea | x);",
                 [1 / 6, 1 / 12, 1 / 12])]:
            grammar = self.write("g.gram", f"#JSGF V1.0; grammar g; {rules} <any> = tea|a|b|c;")
            for found, weight in zip(results(grammar, ["tea"], "--best", "9")[0]["log_weights"],
                                     weights, strict=True):
                self.assertAlmostEqual(found, math.log(weight))

    def test_a_name_is_never_taken_for_an_operator(self):
        for name, operator in [("<d+>", "<d>+"), ("<d*>", "<d>*"), ("<d?>", "[<d>]"),
                               ("<(d|d)>", "(<d>|<d>)"), ("<'one'+>", "one+")]:
            grammar = self.write("g.gram", f"// Lamps\n#JSGF V1.0;\ngrammar m;\npublic <c> = go "
                                           f"{operator} | stop {name};\n<d> = one;\n{name} = many;")
            for path in [grammar, self.write("g.cfg", troupe("convert", grammar).stdout)]:
                found = results(path, ["stop one", "go many", "go one", "stop many"])
                self.assertEqual([result["count"] for result in found], list("0011"), name)


class Lattices(WithFolder):
    def sentences(self, text, *options):
        run = troupe("intersect", self.write("g", "S -> ~'.+'*"), "--lattice",
                     self.write("l", text),
                     "--format", "sentences", *options)
        return run.stdout.strip() or run.stderr.replace(f"{self.folder}/", "")

    def test_a_key_of_digits(self):
        for key, weight in itertools.product(["1001 ", "1001", "0 ", "1 ", "2", "u1"],
                                             ["", " 1,2,3_4"]):
            lattice = f"{key}\n0 1 a{weight}\n1 2 b{weight}\n2\n\n"
            self.assertEqual(self.sentences(lattice), "a b", lattice)
            for second, line in [(lattice + lattice, 6), (lattice[:-1] + lattice, 5)]:
                self.assertIn(f'l:{line}: "{key.strip()}" begins a second', self.sentences(second))
        self.assertEqual(self.sentences("0\n0 1 a\n1\n", "--format", "count"), "2")

    def test_two_lattices_without_keys(self):
        one = "0 1 a\n1 2 b\n2\n"
        for text, line in [(f"{one}\n0 1 c\n1 2 d\n2\n", 5), (f"{one}\n0 1 c\n1\n", 5),
                           (f"{one}0 1 c\n1 2 d\n2\n", 4)]:
            self.assertIn(f'l:{line}: "0 1 c" begins a second lattice', self.sentences(text))
        for text in ["0 1 a\n\n0 1 c\n\n1\n", "0 1 a\n1\n\n0 2 c\n2\n", "0 1 a\n1\n\n0 1 c\n"]:
            self.assertEqual(sorted(self.sentences(text).split()), ["a", "c"], text)

    def test_every_lattice_of_a_configuration_starts_from_its_folder(self):
        self.write("sub/a.fst", "0 1 a\n1")
        self.write("sub/b.fst", "0 1 a\n0 1 b\n1")
        run = troupe("intersect", self.write("g", "S -> 'a' | 'b'"), "--format", "count",
                     "--config", self.write("sub/c.toml", 'lattice = ["a.fst", "b.fst"]'))
        self.assertEqual((run.stdout, run.stderr), ("1\n2\n", ""))

    def test_two_lattices_in_slf(self):
        one = "VERSION=1.0\nN=2 L=1\nJ=0 S=0 E=1 W=a\n"
        self.assertEqual(self.sentences(one + ".\n"), "a")
        for text, line in [(f"{one}.\n{one}.\n", 5), (f"{one}.\n{one}", 5), (one + one, 4)]:
            self.assertIn(f'l:{line}: "VERSION=1.0" begins a second lattice', self.sentences(text))

    def test_the_word_penalty_is_a_natural_logarithm(self):
        self.assertEqual(self.sentences("base=10 wdpenalty=-1\nN=3 L=3\nJ=0 S=0 E=2 W=ab a=-1.75\n"
                                        "J=1 S=0 E=1 W=a a=-0.5\nJ=2 S=1 E=2 W=b a=-0.5\n",
                                        "--best", "1"), "a b")
        self.assertEqual(self.sentences("base=0 wdpenalty=-1\nN=2 L=1\nJ=0 S=0 E=1 W=a a=0.5\n"),
                         "a")

    def test_spellings_of_epsilon(self):
        self.assertEqual(self.sentences("0 1 <epsilon>\n1 2 a\n2 3 @0@\n3"), "a")


class ProcessTrees(WithFolder):
    def model(self, nodes, edges):
        listed = "".join(f'<{node.split(":")[0]} id="{node[-1]}" name="{node[-1]}"/>\n'
                         if ":" in node else f'<manualTask id="{node}" name="{node}"/>\n'
                         for node in nodes.split())
        linked = "".join(f'<parentsNode sourceId="{a}" targetId="{b}"/>\n'
                         for a, b in edges.split())
        return self.write("m.ptml",
                          f'<ptml><processTree root="0">{listed}{linked}</processTree></ptml>')

    def counts(self, model, *texts):
        return "".join(result["count"] for result in results(model, texts))

    def test_shared_ids(self):
        self.assertEqual(self.counts(self.model("sequence:0 a b a", "0a 0b 0a"),
                                     "a b a", "a b"), "10")
        for nodes, edges in [("sequence:1", "1a 1b"), ("sequence:1 sequence:1 a b", "1a 1b 1a 1b")]:
            model = self.model(f"sequence:0 a b {nodes}", f"01 01 {edges}")
            self.assertEqual(self.counts(model, "a b a b", "a b"), "10")
        self.assertIn("below itself",
                      troupe("check", self.model("xor:0 and:1 a", "01 1a 10")).stderr)
        self.assertIn("another kind", troupe("check", self.model("xor:0 and:0 a", "0a")).stderr)

    def test_loops(self):
        self.assertEqual(self.counts(self.model("xorLoop:0 a b c d", "0a 0b 0c 0d"),
                                     "a", "a d a b a", "a d"), "110")
        self.assertEqual(self.counts(self.model("xorLoop:0 a", "0a"), "a a", ""), "10")


class Declarations(WithFolder):
    def count(self, grammar, text):
        return troupe("parse", self.write("g", grammar), "--text", text, "--format", "count").stdout

    def check(self, grammar):
        run = troupe("check", self.write("g", grammar))
        return run.stdout + run.stderr

    def test_a_quoted_name_has_its_precedence(self):
        grammar = "%left @'my op'\nE -> E @'my op' E | 'n'\n@'my op' -> '+' | '-'"
        self.assertEqual(self.count(grammar, "n + n - n"), "1\n")
        self.assertNotIn("no rule uses it", self.check(grammar))

    def test_a_repeated_rule_with_another_precedence_is_a_warning(self):
        rules = "%left '+'\n%left '*'\nE -> 'n' | '-' E %prec '+'\nE -> '-' E %prec "
        self.assertRegex(self.check(rules + "'*'"), "warning: .* head and precedence given there")
        self.assertNotIn("given there", self.check(rules + "'+'"))

    def test_a_skip_takes_the_longest_text_unless_it_has_a_lazy_repeat(self):
        for optional, count in [(r"\pL?", 1), (r"\p{L}?", 1), (r"\x{78}?", 1), ("[x*?]", 1),
                                ("[]x+?]", 1), (r"x\Q*\E?", 1), ("x}?", 1),
                                ("x*?", 0), ("[x]+?", 0), (r"\p{L}??", 0), ("x{1,2}?", 0)]:
            grammar = f"%tokens lex\n%skip ~'#|#{optional}!'\nS -> 'a' 'b'"
            self.assertEqual(self.count(grammar, "a#x!b"), f"{count}\n", optional)


class Nltk(WithFolder):
    def test_a_check_warns_of_what_nltk_reads_otherwise(self):
        bars = self.write("bars", "S -> 'a' || 'b'")
        self.assertIn("NLTK reads an empty alternative", troupe("check", bars).stdout)
        self.assertEqual(troupe("parse", bars, "--text", "b a").stderr, "")
        self.assertNotIn("NLTK", troupe("check", self.write("g", "S -> 'a'? || 'b'")).stdout)
        self.assertIn("NLTK gives it 0",
                      troupe("check", self.write("g", "S -> 'a' [1] | 'b'")).stdout)

    def test_suites(self):
        run = troupe("test", self.write("g", "S -> 'a' 'b' | 'a' 'at' '10:30'"), "-",
                     given=b"% one\n; two\n1: a b\na b\na at 10:30\nb\n")
        self.assertEqual((run.returncode, run.stdout), (0, "4 passed, 0 failed\n"))
        self.assertEqual(run.stderr,
                         "<stdin>:6: note: the line states no count, and has no parse\n")


class LongLines(WithFolder):
    def test_a_sentence_past_the_limit_of_words_fails_alone(self):
        grammar = self.write("g", "S -> 'a'")
        given = b"a " * 20_000_001 + b"\na\n"
        run = troupe("test", grammar, "-", given=b"1: " + given)
        self.assertIn("1 passed, 1 failed", run.stdout)
        run = troupe("simulate", grammar, "-", "--format", "json", given=given)
        self.assertEqual([json.loads(line)["words"] for line in run.stdout.splitlines()],
                         [[], ["a"]])


if __name__ == "__main__":
    unittest.main()
