"""Grammars in ABNF, against Python's regular expressions and against published test cases."""

import itertools
import json
import re
import unittest

import yaml
from commands import DATA, WithFolder, needs_data, results, troupe

TEXTS = ["".join(letters) for size in range(6)
         for letters in itertools.product("aAb ", repeat=size)]


class Abnf(WithFolder):
    def test_each_text_that_matches_has_one_tree(self):
        for rules, regex in [
                ('s = 2*4"a" *1%s"b"', "[aA]{2,4}b?"),
                ('s = *3(%x61 / %d98) 2SP', "[ab]{0,3}  "),
                ('s = 2*( %s"a" / %i"B" ) 0"x" 0<prose> [ %b100000.1000001 ]', "[ab]{2,}( A)?"),
                ('  S = T ; a comment\n      ALPHA\n  t = %x41-61 ""\n  s =/ 3<wsp>',
                 "[aA][aAb]|   "),
                ('s = 1*alpha\r\nALPHA = "b"\r\n', "b+")]:
            path = self.write("g.abnf", rules)
            converted = self.write("g.cfg", troupe("convert", path).stdout)
            expected = ["1" if re.fullmatch(regex, text) else "0" for text in TEXTS]
            for grammar in path, converted:
                found = results(grammar, TEXTS, "--engine", "glr")
                self.assertEqual([result["count"] for result in found], expected, rules)

    def test_a_file_has_crlf_line_ends_however_it_was_saved(self):
        path = self.write("g.abnf", "lines = 1*(word CRLF)\nword = 1*ALPHA")
        for text, start in ("ab\r\nc\r\n", 4), ("ab\nc\n", 3):
            run = troupe("parse", path, "--whole", "--format", "ast", self.write("t.txt", text))
            word = json.loads(run.stdout)["trees"][0]["children"][2]
            self.assertEqual((word["start"], word["line"], word["column"]), (start, 2, 1))
        run = troupe("parse", path, "--whole", "--start", "WORD", "--text", "a1")
        self.assertIn("expected ALPHA, or the end", run.stderr)

    def test_code_points_are_not_composed(self):
        path = self.write("g.abnf", "a = %x212B / %x65.301")
        texts = ["\u212b", "e\u0301", "\u00e9"]
        self.assertEqual([result["count"] for result in results(path, texts)], ["1", "1", "0"])
        lines = self.write("t.txt", "\n".join(texts))
        self.assertEqual(troupe("parse", path, lines, "--format", "count").stdout, "1\n1\n0\n")

    def test_mistakes_have_their_place(self):
        for text, message in [('a = "x"\nA = "y"', "g.abnf:2:1: a is defined twice"),
                              ('a = "x', 'g.abnf:1:5: the string has no closing "'),
                              ('a = ( "x"\nb = "y"', "g.abnf:1:5: the group has no closing )"),
                              ('a = 3*2"x"', "g.abnf:1:5: the repeat has wrong bounds"),
                              ("a = %x39-30", "the range runs backwards"),
                              ("a = %b12", "g.abnf:1:7: expected a number in base 2"),
                              ("a = 1#b", "HTTP's lists"),
                              ('a = *999999999"x"', "g.abnf:1: the repeat is past the limit")]:
            self.assert_refused("g.abnf", text, message)
        run = troupe("parse", self.write("g.abnf", 'a = "x" / <a name>'), "--text=x")
        self.assertIn("<a name> has no rules", run.stderr)

    @needs_data
    def test_abnf_parses_the_other_grammars(self):
        folder = DATA / "languages/abnf"
        files = []
        for path in folder.glob("*.abnf"):
            # ABNF's own grammar wants the rules in the first column, and RFCs indent them.
            indent = re.search(r"^( *)[\w-]+ *=", path.read_text(), re.M)[1]
            files.append(self.write(path.name, re.sub(f"(?m)^{indent}", "", path.read_text())))
        run = troupe("parse", folder / "abnf.abnf", *files, "--whole", "--format", "count",
                     "--engine", "glr")
        self.assertEqual((run.returncode, len(run.stdout.split())), (0, 7), run.stderr)

    @needs_data
    def test_real_grammars_take_their_languages(self):
        for name, start, good, bad in [
                ("json", "JSON-text", '{"é€": [1.5e3, null]}', '{"a": 01}'),
                ("toml", "toml", '[a.b] # é\nx = [1, "ü\\n", 1979-05-27]\n', "x = 1 y"),
                ("jsonpath", "jsonpath-query", "$.é[?@.a < 1 && length(@['😀']) > 2]", "$.[a"),
                ("email", "address", '"A b" <a.b@c.org>', "a@@b")]:
            found = results(DATA / f"languages/abnf/{name}.abnf", [good, bad], "--start", start)
            self.assertEqual([result["status"] for result in found], ["complete", "dead"], name)

    @needs_data
    def test_odata_cases(self):
        folder = DATA / "languages/abnf"
        text = (folder / "odata-testcases.yaml").read_text()
        cases = yaml.load(text, yaml.CBaseLoader)["TestCases"]
        refused = 0
        for rule, group in itertools.groupby(sorted(cases, key=lambda case: case["Rule"]),
                                             lambda case: case["Rule"]):
            group = list(group)
            found = results(folder / "odata.abnf", [case["Input"] for case in group],
                            "--start", rule, "--engine", "glr", "--max-trees", "1")
            for case, result in zip(group, found):
                if "FailAt" in case:
                    refused += result["status"] != "complete"
                else:
                    self.assertEqual(result["status"], "complete", case)
        print(f"{len(cases)} cases; refused {refused} of {sum('FailAt' in case for case in cases)}")
        self.assertGreater(refused, 60)


if __name__ == "__main__":
    unittest.main()
