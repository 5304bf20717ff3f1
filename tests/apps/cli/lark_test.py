"""Lark's grammars give the trees that Lark gives, and its regular expressions match as Python's."""

import json
import random
import re
import unittest

import lark
from commands import DATA, SCALE, WithFolder, needs_data, results, troupe

GRAMMARS = {
    "shapes": (r"""
// Rules that are inlined, kept whole, or renamed.
?start: _item+ | "let" NAME "=" sum -> binding
_item: call | flags | "(" sum ")" ";"?
call: NAME "[" [_list{sum, ","}] "]"
!flags: "<" ("+" | "-" | _DOT)~1..3 ">"
?sum: product
    // A comment between alternatives.
    | sum ("+" | MINUS) product
?product: NUMBER | pair{NUMBER} | /#[0-9]/ | "nil"i -> nothing | "{" _DOT* ("a".."c")~2 "}"
pair{x}: "&" x x
_list{x, between}: x (between x)*
MINUS: "-"
_DOT: "."
NAME: "$" LETTER+
%import common (LETTER, WS)
%import common.INT -> NUMBER
%ignore WS | /\/\*.*?\*\//
""", "let $x = [ ] , ( ) ; < > + - . 1 22 & #3 NiL { } a b /*c*/"),
    "priorities": (r"""
start: (low | high | word | hex | _NL)+
low.1: "x" "y"
high.2: "x" "y"
word: WORD
hex: HEX
WORD: /[a-f]+/
HEX.2: "f" /[a-f]/
_NL: /\n+/
%ignore " "
""", "x y fa ab \n"),
    "greedy": (r"""
start: (statement | setting)+ COMMENT?
statement: "return" INT? | INT | names
names: NAME+
setting: "$" VALUE _NL
VALUE: /.+/
NAME: /[a-c]+/
COMMENT: /#.*/
%import common (INT, WS_INLINE)
%import common.NEWLINE -> _NL
%ignore WS_INLINE
%ignore COMMENT
""", "return 1 a b $v\n $\tw\n # \n"),
    "common": (r"""
start: (SIGNED_NUMBER "," | ESCAPED_STRING | CNAME | "@" SIGNED_FLOAT | "%" HEXDIGIT)*
%import common (SIGNED_NUMBER, ESCAPED_STRING, CNAME, SIGNED_FLOAT, HEXDIGIT, WS)
%import common (C_COMMENT, CPP_COMMENT, SH_COMMENT, SQL_COMMENT)
%ignore WS
%ignore C_COMMENT
%ignore CPP_COMMENT
%ignore SH_COMMENT
%ignore SQL_COMMENT
""", r'1, -2.e3, .5E-1, 1e, "a\"" "\\" " _x1 @1. @+1e3 @1 %f /* */ //' + " # -- \n"),
}


def of_lark(tree):
    if isinstance(tree, lark.Token):
        return str(tree)
    return [str(tree.data), *map(of_lark, tree.children)]


def of_troupe(node):
    return node["text"] if "text" in node else [node["label"], *map(of_troupe, node["children"])]


def brackets(tree):
    return tree if isinstance(tree, str) else f"({' '.join(map(brackets, tree))})"


def first_trees(path, texts, *options):
    return [of_troupe(result["trees"][0]) if result["trees"] else None
            for result in results(path, texts, *options, "--format", "ast")]


def random_texts(chance, parser, pieces, count):
    """Each grows by pieces for as long as Lark sees no error before its end, or by a slip."""
    def is_viable(text):
        try:
            parser.parse(text)
        except lark.UnexpectedInput as error:
            return isinstance(error, lark.UnexpectedEOF) or getattr(
                getattr(error, "token", None), "type", "") == "$END"
        return True

    texts = []
    while len(texts) < count:
        text = ""
        for _ in range(chance.randint(1, 14)):
            longer = [text + piece + chance.choice(["", " ", " "])
                      for piece in chance.sample(pieces, len(pieces))]
            text = longer[0] if chance.random() < 0.04 else next(filter(is_viable, longer), text)
            texts.append(text)
    return texts


def random_regex(chance, depth=0):
    def atom():
        roll = chance.random()
        if roll < 0.14:
            ahead = chance.choice(["a", "b", "ab", "[bc]", "c+", "a|bc"])
            return f"(?{chance.choice('!!=')}{ahead})"
        if roll < 0.18:
            return chance.choice(["(?<!a)", "(?<=[ab])", "$"])
        body = (f"({chance.choice(['', '?:', '?i:'])}{random_regex(chance, depth + 1)})"
                if roll < 0.4 and depth < 2 else
                chance.choice(["a", "b", "c", "[ab]", "[^a]", ".", r"\w", r"[^\W\d]", r"\d", "É"]))
        return body + chance.choice(["", "", "", "*", "+", "?", "*?", "+?", "{2}", "{,2}"])

    return "|".join("".join(atom() for _ in range(chance.randint(1, 3)))
                    for _ in range(chance.choice([1, 1, 2])))


class Lark(WithFolder):
    def compare(self, path, pieces, algorithm):
        parser = lark.Lark.open(str(path), parser=algorithm, maybe_placeholders=False)
        texts = random_texts(random.Random(1), parser, pieces, 200 * SCALE)
        accepted = 0
        for text, tree in zip(texts, first_trees(path, texts), strict=True):
            try:
                expected = of_lark(parser.parse(text))
            except lark.UnexpectedInput:
                expected = None
            accepted += expected is not None
            self.assertEqual(tree, expected, f"{path.name}: {text!r}")
        self.assertGreater(accepted, 10, path.name)

    def test_random_texts_get_larks_trees(self):
        for name, (text, pieces) in GRAMMARS.items():
            self.compare(self.write(f"{name}.lark", text), pieces.split(" "), "lalr")

    def test_imports_are_renamed_and_can_be_changed(self):
        self.write("lib/digits.lark", "%import common.DIGIT\nbit: DIGIT\n%ignore /x/")
        self.write("lib/parts.lark", """%import .digits.bit
list: "[" _items "]"
_items: item+
item: bit | "n" -> none | WORD
WORD: "w"
""")
        self.compare(self.write("g.lark", """%import .lib.parts (list, WORD)
start: list+ | other
other: "o"
%extend list: "<" other ">"
%override WORD: "v"
%ignore " "
"""), "[ ] 1 n w v < o > x".split(), "earley")

    def test_a_keyword_is_first_taken_as_one_and_may_be_a_name(self):
        path = self.write("g.lark", 'start: atom | NAME "=" atom\n'
                                    '?atom: NAME -> var | "true" -> yes\nNAME: /[a-z]+/')
        for options in [], ["--placement", "packed"], ["--engine", "glr"]:
            self.assertEqual(first_trees(path, ["true", "true=x"], *options),
                             [["start", ["yes"]], ["start", "true", ["var", "x"]]])

    def test_a_hidden_word_shows_if_recovery_has_assumed_it(self):
        path = self.write("g.lark", 'start: "(" "on" ")" -> on')
        word, = results(path, ["(on"], "--recover", "--format", "ast")[0]["trees"][0]["children"]
        self.assertEqual((word["text"], word["missing"]), (")", True))

    def test_declared_terminals_come_only_from_lists_of_words(self):
        path = self.write("g.lark", 'start: "a" INDENT\n%declare INDENT\n%ignore " "')
        self.assertEqual(first_trees(path, ["a INDENT"]), [None])
        self.assertEqual(first_trees(path, ["a INDENT"], "--tokens", "words"),
                         [["start", "INDENT"]])

    def test_a_conversion_says_that_it_loses_declared_terminals(self):
        run = troupe("convert", self.write("g.lark", 'start: X "a"\n%declare X'))
        self.assertIn("declared terminals", run.stderr)
        run = troupe("convert", self.write("g.lark", 'start: X "a"\nX: "x"'))
        self.assertNotIn("declared terminals", run.stderr)

    def test_expressions_match_what_python_matches_or_are_refused(self):
        chance = random.Random(1)
        idioms = [r'".*?(?<!\\)(\\\\)*?"', r'".*?(?<!\\)"', r"a(a(?!b)|[^a])*ab", r"a((?!bc).)*bc",
                  r'"(?!"").*?(?<!\\)(\\\\)*?"', r"a+(?=b*c)", r"(?x) a \  b  [ c]",
                  r"\141\x62\u0063", r"\b\w+\b", r"(?!(?:ab|c)\b)\w+",
                  r"(?!a\b)[a-c]+\b", r"ab?\b"]
        translated = 0
        for regex in idioms + [random_regex(chance) for _ in range(100 * SCALE)]:
            path = self.write("g.lark", f"start: WORD? REST?\nWORD.2: /{regex}/\nREST: /(?s:.)+/")
            if regex not in idioms and (run := troupe("check", path)).returncode != 0:
                self.assertRegex(run.stderr,
                                 r"g\.lark:2: WORD is refused: (RE2 cannot look|it (can )?match)")
                continue
            translated += "(?=" in regex or "(?!" in regex
            letters = '"\\a' if '"' in regex else "aaabbbccAé1 "
            texts = ["".join(chance.choices(letters, k=chance.randint(1, 7))) for _ in range(150)]
            for text, tree in zip(texts, first_trees(path, texts), strict=True):
                match = re.match(regex, text)
                self.assertEqual(tree[1], match[0] if match else text, f"{regex} on {text!r}")
        self.assertGreater(translated, 10)

    def test_mistakes_have_their_line(self):
        for text, message in [
                ("start: A\n\nA: /(a)\\1/", "g.lark:3: A is refused: RE2 cannot refer back"),
                ("start: /(?<!a)b/", "g.lark:1: /(?<!a)b/ is refused: RE2 cannot look behind"),
                ("start: /a(?!b*c)/", "RE2 cannot look ahead"),
                ("start: A\nA: /a*/", "g.lark:2: A is refused: it can match no characters"),
                ('start: A\nA: "a" A', "g.lark:2: A is defined by itself"),
                ("start: NUMBER", "g.lark:1: NUMBER is not defined; add %import common.NUMBER"),
                ('start: iten\nitem: "a"', 'did you mean "item"?'),
                ('start: "a"\nstart: "b"', "g.lark:2: start is defined twice"),
                ("%import .none.x\nstart: x", "g.lark:1: none.lark is not beside this file"),
                ("%import .g.start", "g.lark imports itself"),
                ('start: ("a"\n', "g.lark:1:8: the group has no closing )"),
                ('start: t{"a"}\nt{x}: t{t{x}}', "the uses of templates are past the limit")]:
            self.assert_refused("g.lark", text, message)

    @needs_data
    def test_larks_own_cases(self):
        folder = DATA / "languages/lark"
        for name in "calc", "json":
            cases = list(map(json.loads, (folder / f"{name}.cases.jsonl").read_text().splitlines()))
            trees = first_trees(folder / f"{name}.lark", [case["text"] for case in cases])
            self.assertEqual([tree and brackets(tree) for tree in trees],
                             [case["tree"] for case in cases])
        # Debian's Lark is older than comments that begin with #.
        parser = lark.Lark(re.sub("(?m)^#.*", "", (folder / "lark.lark").read_text()),
                           parser="lalr", maybe_placeholders=False)
        for case in map(json.loads, (folder / "lark.cases.jsonl").read_text().splitlines()):
            run = troupe("parse", folder / "lark.lark", folder / case["file"], "--whole",
                         "--format", "ast")
            self.assertEqual(of_troupe(json.loads(run.stdout)["trees"][0]),
                             of_lark(parser.parse((folder / case["file"]).read_text())))

    @needs_data
    def test_random_texts_of_larks_own_grammars(self):
        for name, pieces in [("calc", "a = 1 2.5 + - * / ( )"),
                             ("json", r'{ } [ ] , : "k" "\"" -1.5e3 true null'),
                             ("verilog",
                              "module endmodule m ( ) ; , input assign = ~ & ^ 1'b0 /**/")]:
            self.compare(DATA / f"languages/lark/{name}.lark", pieces.split(), "earley")


if __name__ == "__main__":
    unittest.main()
