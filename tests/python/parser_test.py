"""Grammars, parsers, forests and trees."""

import gzip
import itertools
import math
import os
import pickle
import subprocess
import sys
import xml.etree.ElementTree as xml

import pytest

import troupe
from conftest import GRAMMARS, SOURCE, parser_of

AMBIGUOUS = "I saw a girl with a telescope"
CATALAN = "S -> S S | 'a'"


def catalan(words):
    return math.comb(2 * words - 2, words - 1) // words


def svg_texts(picture):
    return [node.text for node in xml.fromstring(picture).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("options", [
    {}, {"placement": "occurrence"}, {"prune": "none"}, {"engine": "glr"}, {"engine": "lstar"},
    {"engine": "intersect", "timeout": 200, "max_memory": 1 << 28, "max_words": 7},
    {"runtime": troupe.Runtime(1)}])
def test_all_options_give_the_same_trees(english, options):
    parser = parser_of("english.cfg", **options)
    assert parser.engine == options.get("engine", "network")
    for given in (AMBIGUOUS, AMBIGUOUS.split(), iter(AMBIGUOUS.split())):
        forest = parser.parse(given)
        assert (forest.count, forest.status, forest.error) == (2, "complete", None)
        assert list(forest) == forest.trees(10) == english.parse(AMBIGUOUS).trees(2)


def test_counts_are_exact_beyond_pythons_limit_on_digits():
    assert parser_of(CATALAN).parse(["a"] * 60).count == catalan(60)
    forest = parser_of("S -> A*\nA -> 'a' | B | C\nB -> 'a'\nC -> 'a'").parse("a " * 20_000)
    assert forest.count == 3 ** 20_000
    assert repr(forest) == "<troupe.Forest complete, about 2.66e+9542 trees>"
    cyclic = parser_of("S -> S | 'a'").parse("a")
    assert (cyclic.count, cyclic.log_weight) == (math.inf, math.inf)
    assert [str(tree) for tree in cyclic] == ["(S a)"]
    assert len(cyclic.trees(3)) == 3


@pytest.mark.parametrize("words", [1, 5, 6, 8])
def test_iterators_give_each_tree_once(words):
    forest = parser_of("S -> S S [0.4] | 'a' [0.6]").parse(["a"] * words)
    assert list(forest) == forest.trees(1000)
    assert list(forest.best(None)) == forest.best(1000)
    assert len(set(forest)) == catalan(words)
    assert forest.trees(0) == forest.best(0) == []
    total = sum(math.exp(tree.log_weight) for tree in forest)
    assert forest.log_weight == pytest.approx(math.log(total))


def test_trees_are_lazy():
    forest = parser_of(CATALAN).parse(["a"] * 70)
    assert list(itertools.islice(forest, 40)) == forest.trees(40)


def test_a_narrow_query_is_answered_and_no_more():
    parser = parser_of("S -> A [0.2] | B [0.8]\nA -> 'a'\nB -> 'a'")
    assert parser.parse("a", count_only=True).count == 2
    forest = parser.parse("a", best=1)
    assert [str(tree) for tree in forest] == ["(S (B a))"]
    assert repr(forest) == "<troupe.Forest complete>"
    assert "B" in svg_texts(forest._repr_svg_())
    with pytest.raises(troupe.InputError, match="did not ask"):
        forest.best(2)
    with pytest.raises(troupe.InputError, match="best"):
        forest.count


def test_errors_are_values(english):
    forest = english.parse(troupe.Sentence("Ï saw a gril", source="in.txt", line=4))
    assert (bool(forest), forest.count, forest.status, list(forest)) == (False, 0, "dead", [])
    error = forest.error
    assert (error.at, error.word, error.unknown, error.also_unknown) == (0, "Ï", True, ["gril"])
    assert (error.start, error.end, str(error)[:9]) == (0, 1, "in.txt:4:")
    assert english.parse("I saw a gril").error.nearest == "girl"
    assert english.parse("I saw a").next == ["girl", "man", "park", "telescope"]
    assert english.parse([]).status == "incomplete"
    assert english.parse(["I", "", "ran"]).status == "dead"
    clash = parser_of("questions.fcfg").parse("how many book appeared after 1850").error.clash
    assert (clash.feature, clash.wanted, clash.found, clash.span) == ("NUM", "pl", "sg", (0, 3))


def test_places_are_indices_of_the_text():
    text = '{"é😀": [1 2],\r\n "e\u0301": nul}'
    forest = parser_of("json.cfg").parse(text, tokens="lex", recover=True)
    assert [text[error.start:error.end] for error in forest.errors] == ["2", "nul"]
    tree, = forest
    assert any(node.is_error or node.is_missing for node in tree.walk())
    for node in tree.walk():
        for own in (node, pickle.loads(pickle.dumps(node))):
            assert text[own.start:own.end] == own.text
            assert text.split("\n")[own.line - 1][own.column - 1:].startswith(own.text[:1])


def test_a_tree_is_a_sequence_of_its_children(english):
    tree = english.parse("I ran").best()[0]
    assert (tree.label, len(tree), tree.span, tree[-1].label) == ("S", 2, (0, 2), "VP")
    assert list(tree) == tree.children == tree[::-1][::-1]
    assert tree.leaves() == [node.label for node in tree.walk() if node.is_word] == ["I", "ran"]
    assert tree.to_nltk().pformat() == str(tree) == repr(tree)[13:-1]
    assert "┌" in tree.pretty()
    rule = (GRAMMARS / "english.cfg").read_text().splitlines()[tree.rule_line - 1]
    assert rule.startswith("S ")


def test_features_and_tags():
    tree, = parser_of("S[N=?n] -> A[N=?n]\nA[N=[P=3, +Q]] -> 'a'").parse("a")
    assert (tree.category, tree.features) == ("S[N=[P=3, +Q]]", {"N": {"P": 3, "Q": True}})
    grammar = troupe.Grammar.from_text("#JSGF V1.0;\ngrammar g;\npublic <s> = é b {second};")
    tree, = troupe.Parser(grammar).parse("é b")
    assert tree.tags() == [troupe.Tag("second", (1, 2), 2, 3)]


def test_grammar_options(tmp_path):
    path = tmp_path / "ü.cfg"
    path.write_bytes("S -> N 'é' | X\nN -> 'UNK'\n".encode("cp850"))
    grammar = troupe.Grammar.load(path, encoding="cp850", ignore_case=True, unknown={"x+": "UNK"})
    assert troupe.Parser(grammar).parse("xx É").count == 1
    assert troupe.Parser(grammar.with_start("N")).parse("xx").count == 1
    assert (grammar.summary.rules, grammar.summary.start) == (3, "S")
    assert [(found.kind, found.symbol) for found in grammar.check()] == [("undefined", "X")]
    assert "X has no rules" in grammar.warnings[0]
    assert troupe.Grammar.from_text(grammar.to_notation()).summary.rules == 3
    assert troupe.Parser(troupe.Grammar.from_text("S -> N", tagged=True)).parse("a/N")
    rules = "%left '+'\nE -> E '+' E | 'a'"
    assert [troupe.Parser(troupe.Grammar.from_text(rules, precedence=on)).parse("a + a + a").count
            for on in (True, False)] == [1, 2]


def test_bad_grammars(tmp_path):
    with pytest.raises(troupe.GrammarError, match="closing quote") as caught:
        troupe.Grammar.from_text("S -> A\nA -> 'a")
    again = pickle.loads(pickle.dumps(caught.value))
    assert (again.line, again.column, isinstance(again, ValueError)) == (2, 6, True)
    with pytest.raises(FileNotFoundError, match="nowhere.cfg") as caught:
        troupe.Grammar.load(tmp_path / "nowhere.cfg")
    assert isinstance(caught.value, troupe.Error)


@pytest.mark.parametrize("options, kind, message", [
    ({"engine": "gl"}, ValueError, "glr"), ({"placement": "pack"}, ValueError, "'packed'"),
    ({"threads": -1}, ValueError, "threads"), ({"threads": "2"}, TypeError, "threads"),
    ({"timeout": math.nan}, ValueError, "timeout"), ({"max_memory": 1e9}, TypeError, "max_memory"),
    ({"nodes": "a:1"}, TypeError, "nodes"), ({"filter": 3}, TypeError, "filter"),
    ({"timeout": 0}, ValueError, "timeout"), ({"max_words": 0}, ValueError, "max_words"),
    ({"partition": "least"}, ValueError, "'least-cut'"),
    ({"threads": 10**6}, troupe.LimitError, "threads"), ({"runtime": 2}, TypeError, "runtime")])
def test_bad_options_are_named(options, kind, message):
    with pytest.raises(kind, match=message):
        parser_of(CATALAN, **options)


@pytest.mark.parametrize("sentence", [b"I ran", 3, None, ["I", 3], {"I"}, {"text": "I"}])
def test_what_is_no_sentence(english, sentence):
    with pytest.raises(TypeError, match="must be a str"):
        english.parse(sentence)
    forests = english.parse_all(["I ran"] * 4 + [sentence, "I ran"])
    assert [next(forests).count for _ in range(4)] == [1] * 4
    with pytest.raises(TypeError):
        next(forests)
    failed, last = english.parse_all([sentence, "I ran"], return_exceptions=True)
    assert (type(failed), last.count) == (TypeError, 1)


@pytest.mark.parametrize("sentences", ["I ran", {"first": "I ran"}])
def test_what_is_no_list_of_sentences(english, sentences):
    with pytest.raises(TypeError):
        list(english.parse_all(sentences))


def test_limits():
    runaway = ["a"] * 5000
    with pytest.raises(TimeoutError) as caught:
        parser_of(CATALAN, timeout=0.05).parse(runaway).count
    assert isinstance(caught.value, troupe.LimitError)
    with pytest.raises(troupe.MemoryError):
        parser_of(CATALAN, max_memory=1 << 22).parse(runaway).count
    short = parser_of(CATALAN, max_words=3)
    with pytest.raises(troupe.LengthError) as caught:
        list(short.parse_all(["a", runaway]))
    assert "index 1" in caught.value.__notes__[0]
    first, failed, last = short.parse_all(["a", runaway, "a a a"], return_exceptions=True)
    assert (first.count, type(failed), last.count) == (1, troupe.LengthError, 2)


def test_parse_all_is_lazy_and_in_order():
    read = []

    def endless():
        for number in itertools.count():
            read.append(number)
            yield ["a"] * (1 + number % 9)

    forests = parser_of(CATALAN).parse_all(endless())
    assert not read
    counts = [forest.count for forest in itertools.islice(forests, 3000)]
    assert counts == [catalan(1 + number % 9) for number in range(3000)]
    assert len(read) < 3000 + 1200


def test_a_closed_parser_leaves_its_forests_and_sessions():
    with parser_of(CATALAN) as parser:
        forest, session = parser.parse(["a"] * 80), parser.session()
    session.push("a")
    assert (forest.count, session.state().count) == (catalan(80), 1)
    with pytest.raises(ValueError, match="closed"):
        parser.parse("a")


def test_lattices_patterns_and_repair(english):
    home = parser_of("home.cfg")
    lattice = troupe.Lattice.load(SOURCE / "configs/request.slf")
    heard = home.intersect(lattice)
    assert (heard.count, lattice.has_scores) == (4, True)
    assert heard.sentences(1, best=True) == [" ".join(heard.best()[0].leaves())]
    with pytest.raises(TypeError, match="its path or its text"):
        pickle.dumps(lattice)
    assert not english.intersect(troupe.Lattice.from_text("0 1 ran\n1\n"))
    assert home.match("lock the ? door", fills=True).fills == [["back", "front", "garage"]]
    assert english.match("I ?*", "? ?").sentences() == ["I ran", "I saw"]
    repair = english.repair("I saw a a girl")
    assert (repair.edits, repair.marked.count("[-a-]")) == (1, 1)
    assert repair.tree.leaves() == repair.words == "I saw a girl".split()
    assert english.repair("a a a a a a a a a a", max_edits=1) is None
    assert [(piece.text, piece.start) for piece in english.pieces("é a girl")] == [
        ("é", 0), ("a girl", 2)]
    forest = english.parse(AMBIGUOUS)
    assert parser_of(forest.to_notation()).parse(AMBIGUOUS).count == 2
    assert "S[0:7] ->" in forest.to_listing() and forest.to_dot().startswith("digraph")
    assert "shift" in " ".join(parser_of(CATALAN, engine="glr", record_steps=True).parse("a").steps)


def test_logs_and_alignments(tmp_path):
    parser = parser_of("S -> 'a' ('b' || 'c')")
    log = tmp_path / "log.csv.gz"
    log.write_bytes(gzip.compress(b"case,activity,time\n1,a,01/02/2024\n2,a,01/02/2024\n"
                                  b"1,b,02/02/2024\n1,c,01/03/2024\n2,x,03/02/2024\n"))
    with pytest.warns(troupe.InputWarning):
        cases = list(troupe.read_sentences(parser.grammar, log))
    first, second = parser.align_all(cases)
    assert (first.case, first.cost, second.case, second.cost) == ("1", 0, "2", 3)
    assert ("x", None) in second.moves and second.fitness == 1 - 3 / 5
    assert parser.parse(cases[1]).error.line == 6
    summary = parser.summarise(cases)
    assert (summary.cases, summary.fitting_cases, summary.activities["b"]) == (2, 1, (1, 0, 1))
    assert parser.align("a b").moves[-1].log in ("b", None)


def test_restrictions_and_surprisal():
    parser = parser_of("english.cfg", restrictions=GRAMMARS / "english.deny")
    assert parser.parse(AMBIGUOUS).count == 1
    model = troupe.LanguageModel(troupe.Grammar.from_text("S -> 'a' [0.25] | 'b' [0.75]"))
    assert pickle.loads(pickle.dumps(model)).surprisals("a").bits == pytest.approx([2, 0])


def test_restrictions_from_a_pipe():
    source, sink = os.pipe()
    with open(source, "rb"):
        with open(sink, "wb") as pipe:
            pipe.write((GRAMMARS / "english.deny").read_bytes())
        parser = parser_of("english.cfg", restrictions=f"/dev/fd/{source}")
    assert parser.parse(AMBIGUOUS).count == 1


@pytest.mark.parametrize("split", ["sentences", "agents", "positions"])
def test_nodes(english, split):
    with troupe.Node(threads=1) as one, troupe.Node(threads=1) as two:
        with parser_of("english.cfg", nodes=[one.address, two.address], split=split) as parser:
            assert [list(forest) for forest in parser.parse_all([AMBIGUOUS] * 5)] == [
                list(english.parse(AMBIGUOUS))] * 5
            assert [node.address for node in parser.nodes] == [one.address, two.address]


def test_a_lost_node_is_logged(caplog):
    with troupe.Node(threads=1) as node:
        parser = parser_of(CATALAN, nodes=[node.address])
    with pytest.raises(troupe.ClusterError):
        parser.parse("a")
    parser.close()
    assert node.address in caplog.text


def test_pictures_keep_text_as_text():
    parser = parser_of("S -> '<b>&' | S S")
    forest = parser.parse(["<b>&"] * 5)
    assert svg_texts(forest._repr_svg_())[0] == "complete, 14 trees"
    assert "<b>&" in svg_texts(forest.trees(1)[0]._repr_svg_())
    assert "<script>" in svg_texts(parser.parse("<script>")._repr_svg_())[0]
    simulator = troupe.Simulator(parser.grammar)
    long, short = simulator.time("<b>& " * 9), simulator.time("<b>&")
    assert "processors" in svg_texts(short._repr_svg_())
    assert short._repr_svg_() != long._repr_svg_()


def test_mypy_checks_the_stubs_and_a_users_program(tmp_path):
    def run(*arguments):
        env = {"PYTHONPATH": os.path.dirname(troupe.__path__[0]), "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.run([sys.executable, "-m", *arguments], cwd=tmp_path, env=env,
                              stdout=subprocess.PIPE, text=True).stdout

    assert run("mypy.stubtest", "troupe._core").startswith("Success")
    (tmp_path / "user.py").write_text("""import troupe
parser = troupe.Parser(troupe.Grammar.load("a.cfg"), placement="packed")
label: str = parser.parse(["a"]).best(3)[0].children[0].label
troupe.Parser(parser.grammar, placement="pack")
""")
    *errors, _ = run("mypy", "--strict", "user.py").splitlines()
    assert [line.split(":")[:2] for line in errors] == [["user.py", "4"]]


def test_all_public_names_have_docstrings():
    for name in troupe.__all__:
        public = getattr(troupe, name)
        assert public.__doc__ and not public.__doc__.startswith(name + "(")
        for member, value in vars(public).items():
            if not member.startswith("_") and (callable(value) or isinstance(value, property)):
                assert value.__doc__, f"{name}.{member}"
