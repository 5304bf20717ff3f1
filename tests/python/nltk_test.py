"""The stand-ins beside NLTK's own parsers."""

import decimal
import gc
import itertools
import math
import pickle
import random
import re
import weakref

import nltk
import pytest
from nltk.featstruct import TYPE, FeatStruct, Feature
from nltk.grammar import (CFG, PCFG, FeatStructNonterminal, FeatureGrammar, Nonterminal,
                          ProbabilisticProduction, Production)
from nltk.parse.featurechart import InstantiateVarsChart
from nltk.parse.generate import generate

import troupe
import troupe.nltk
from conftest import GRAMMARS, run_script

ODD = ["", " ", "a b", "''", "'\"", "#", "%%", "->", "|", "\n", "\0", "\u00e9", "e\u0301", "\ud800",
       "-LRB-", "(", 3, "3", (1, "x"), None, 0.5, frozenset([1]), "%start", "NP[x=y]", "~'a'"]
# NLTK's chart parsers let a word that is false match any other.
ODD_WORDS = list(filter(None, ODD))


def frozen(tree):
    """Hashable, with every probability. Unbound variables lose their names."""
    if not isinstance(tree, nltk.Tree):
        return tree
    label = tree.label()
    if isinstance(label, FeatStruct):
        label = re.sub(r"([?@]|\bz)\w*", r"\1", repr(label))
    return type(tree), label, getattr(tree, "prob", int)(), *map(frozen, tree)


def compare(name, grammar, sentences, **options):
    """Returns how many trees there were."""
    theirs = getattr(nltk, name)(grammar, **options)
    ours = getattr(troupe.nltk, name)(grammar, **options)
    assert isinstance(ours, nltk.ParserI) and ours.grammar() is grammar
    total = 0
    for words, batched in zip(sentences, ours.parse_sents(sentences), strict=True):
        expected, found = theirs.parse_all(words), ours.parse_all(words)
        if not options:
            assert list(batched) == found
        total += len(expected)
        if name == "ViterbiParser":
            assert [tree.prob() for tree in found] == pytest.approx(
                [tree.prob() for tree in expected], rel=1e-13, abs=0), (grammar, words)
            assert all(tree.leaves() == words for tree in found)
            continue
        assert set(map(frozen, found)) == set(map(frozen, expected)), (str(grammar), words)
        if name == "InsideChartParser":
            assert [tree.prob() for tree in found] == sorted(
                (tree.prob() for tree in found), reverse=True)
    return total


def random_pcfg(chance, labels, words, shortest):
    """With repeated and impossible productions."""
    symbols = [Nonterminal(label) for label in labels]
    productions = []
    for left in symbols:
        sides = [[chance.choice(words)]] + [
            chance.choices(symbols + words, k=chance.choice([shortest, 1, 2, 2, 2, 3]))
            for _ in range(chance.randint(1, 3))]
        weights = [1] + [chance.choice([0, 1, 1, 2, 7]) for _ in sides[1:]]
        productions += [ProbabilisticProduction(left, side, prob=weight / sum(weights))
                        for side, weight in zip(sides, weights)]
    return PCFG(symbols[0], productions)


def words_of(grammar):
    return list(dict.fromkeys(symbol for rule in grammar.productions() for symbol in rule.rhs()
                              if not isinstance(symbol, Nonterminal)))


def short_sentences(grammar, longest):
    return [list(words) for length in range(longest + 1)
            for words in itertools.product(words_of(grammar), repeat=length)]


def is_cyclic(grammar):
    return any(found.kind == "cyclic" for found in troupe.Grammar.from_nltk(grammar).check())


@pytest.mark.parametrize("name", ["ChartParser", "InsideChartParser", "ViterbiParser"])
def test_random_grammars(name):
    total = 0
    for seed in range(150):
        chance = random.Random(seed)
        labels, words = ((list("SAB"), list("ab")) if seed % 2 else
                         (chance.sample(ODD, 3), chance.sample(ODD_WORDS, 2)))
        # NLTK's InsideChartParser fails on an empty production.
        grammar = random_pcfg(chance, labels, words, int(name == "InsideChartParser"))
        if name == "ViterbiParser" or not is_cyclic(grammar):
            total += compare(name, grammar, short_sentences(grammar, 4))
    assert total > 500


def test_inside_ranks_all_trees_also_with_cycles_and_empty_productions():
    for seed in range(60):
        grammar = random_pcfg(random.Random(seed), "SAB", list("ab"), 0)
        for words in short_sentences(grammar, 2):
            listed = list(itertools.islice(troupe.nltk.ChartParser(grammar).parse(words), 300))
            if len(listed) < 300:
                ranked = troupe.nltk.InsideChartParser(grammar).parse_all(words)
                assert sorted(map(nltk.Tree.convert, ranked), key=str) == sorted(listed, key=str)
                assert ranked == sorted(ranked, key=lambda tree: -tree.prob())


def random_category(chance, name):
    values = ["a", "b", "?x", "?y", "?x", "[H=?x]", "[H=a, K=?y]", "2", "True"]
    features = [f"{feature}={chance.choice(values)}" for feature in "FG" if chance.random() < 0.55]
    return f"{name}[{', '.join(features)}]" + chance.choice([""] * 9 + ["/A[F=?x]"])


def test_random_feature_grammars():
    total = 0
    for seed in range(60):
        chance = random.Random(seed)
        rules = ["%start S", "S[F=?x] -> A[F=?x] B[G=?x]"]
        for left in "SAABB":
            rules.append(f"{random_category(chance, left)} -> '{chance.choice('ab')}'")
            rules.append(f"{random_category(chance, left)} -> " + " ".join(
                random_category(chance, name) for name in chance.choices("AB", k=2)))
        grammar = FeatureGrammar.fromstring("\n".join(rules))
        try:
            total += compare("FeatureChartParser", grammar, short_sentences(grammar, 3))
        except troupe.LimitError as error:
            assert "cyclic" in str(error)
    assert total > 500


def test_sample_grammars(data):
    total = 0
    for path in sorted((data / "nltk-samples").glob("*.*cfg")):
        if path.suffix == ".fcfg":
            continue
        grammar = (PCFG if path.suffix == ".pcfg" else CFG).fromstring(path.read_text())
        sentences = [words for words in generate(grammar, depth=5, n=300) if len(words) < 12][::20]
        sentences += [words[::-1] for words in sentences[:3]]
        for name in ["ChartParser"] + ["InsideChartParser", "ViterbiParser"] * (
                path.suffix == ".pcfg"):
            total += compare(name, grammar, sentences)
    assert total > 100


@pytest.mark.parametrize("name", ["feat0", "feat1", "simple-sem", "sql0", "storage", "drt"])
def test_the_books_feature_grammars(data, name):
    logic = {"logic_parser": nltk.sem.drt.DrtParser()} if name == "drt" else {}
    grammar = FeatureGrammar.fromstring((data / f"features/{name}.fcfg").read_text(), **logic)
    lines = (data / f"features/{name}.txt").read_text().splitlines()
    sentences = [line.split(":")[1].split() for line in lines if ":" in line and line[0] != "#"]
    sentences = [words for words in sentences if set(words) <= set(words_of(grammar))][:25]
    assert compare("FeatureChartParser", grammar, sentences) > 0
    if name == "storage":
        assert compare("FeatureChartParser", grammar, sentences, chart_class=InstantiateVarsChart)


def test_the_treebank(data):
    grammar = PCFG.fromstring((data / "treebank/plain.pcfg").read_text())
    sentences = [line.split() for line in (data / "treebank/len20.txt").read_text().splitlines()]
    best = map(float, (data / "treebank/len20.plain.best").read_text().split())
    parser = troupe.nltk.ViterbiParser(grammar)
    assert [math.log(parser.parse_one(words).prob()) for words in sentences] == pytest.approx(
        list(best), abs=1e-3)
    assert troupe.nltk.InsideChartParser(grammar).parse_one(sentences[0]) == parser.parse_one(
        sentences[0])


def test_feature_labels_are_nltks_own():
    grammar = FeatureGrammar.fromstring((GRAMMARS / "questions.fcfg").read_text())
    words = "how many books has Tolstoy written".split()
    expected = nltk.FeatureChartParser(grammar).parse_all(words)
    assert expected and troupe.nltk.FeatureChartParser(grammar).parse_all(words) == expected


def test_any_name_feature_or_value_in_a_feature_grammar():
    def category(name, features=()):
        return FeatStructNonterminal({TYPE: name, **dict(features)})

    variable = nltk.Variable("odd name")
    shared = FeatStruct(n=1)
    for odd in [*ODD, decimal.Decimal("0.1"), Feature("own")]:
        key = odd if isinstance(odd, (str, Feature)) else "key"
        name = odd if isinstance(odd, str) and odd else "A"
        word = odd or "word"
        start = category("S")
        grammar = FeatureGrammar(start, [
            Production(category("S", {key: variable}), [category(name, {key: variable})] * 2),
            Production(category(name, {key: odd, "p": shared, "q": shared}), [word]),
            Production(category(name, {key: "other"}), ["other"])])
        assert compare("FeatureChartParser", grammar, short_sentences(grammar, 2)) == 2
    unknown = FeatureGrammar(start, [Production(category("S", {Feature("f", default=1): 2}), [])])
    with pytest.raises(ValueError, match="default"):
        troupe.nltk.FeatureChartParser(unknown)


def test_words_that_are_false():
    grammar = CFG(Nonterminal("S"), [Production(Nonterminal("S"), ["", None, 0, "''"])])
    parser = troupe.nltk.ChartParser(grammar)
    assert parser.parse_all(["", None, 0, "''"]) == [nltk.Tree("S", ["", None, 0, "''"])]
    assert parser.parse_all(["''", None, 0, ""]) == []


def test_from_nltk_keeps_names_and_weights():
    start = Nonterminal("S NP")
    grammar = troupe.Grammar.from_nltk(PCFG(start, [
        ProbabilisticProduction(start, ["it's \"#\"", Nonterminal("''"), 3, "3"], prob=1),
        ProbabilisticProduction(Nonterminal("''"), ["\n"], prob=0.25),
        ProbabilisticProduction(Nonterminal("''"), [], prob=0.75)]))
    words = ["it's \"#\"", "\n", "3′", "3"]
    for own in (grammar, pickle.loads(pickle.dumps(grammar))):
        tree, = troupe.Parser(own).parse(words)
        assert tree.to_nltk() == nltk.Tree(
            "S NP", [words[0], nltk.Tree("''", ["\n"]), *words[2:]])
        assert tree.log_weight == math.log(0.25)


@pytest.mark.parametrize("name", ["ChartParser", "InsideChartParser", "ViterbiParser"])
def test_unknown_words_and_a_start_without_rules(name):
    grammar = PCFG.fromstring("S -> 'a' [1.0]")
    parser = getattr(troupe.nltk, name)(grammar, trace=0)
    with pytest.raises(ValueError, match="does not cover .*'b'"):
        parser.parse(["a", "b"])
    sentences = parser.parse_sents(iter(map(iter, [["a"], ["b"]])))
    assert len(list(next(sentences))) == 1
    with pytest.raises(ValueError, match="does not cover"):
        list(next(sentences))
    assert pickle.loads(pickle.dumps(parser)).parse_one(("a",)).label() == "S"
    grammar._start = Nonterminal("T")
    assert parser.parse_one(["a"]) is None


def test_cycles_end_and_trees_are_lazy():
    cyclic = PCFG.fromstring("S -> S [0.5] | 'a' [0.5]")
    for name in ("ChartParser", "InsideChartParser"):
        assert [tree.height() for tree in getattr(troupe.nltk, name)(cyclic).parse(["a"])] == [2]
    grammar = CFG.fromstring("S -> S S | 'a'")
    tree = next(troupe.nltk.ChartParser(grammar).parse(["a"] * 60, tree_class=nltk.ImmutableTree))
    assert isinstance(tree, nltk.ImmutableTree) and len(tree.leaves()) == 60


def test_a_subclass_and_load_parser(tmp_path):
    class Lower(troupe.nltk.ChartParser):
        def parse(self, tokens):
            return super().parse(token.lower() for token in tokens)

    grammar = CFG.fromstring("S -> 'a'")
    assert [len(list(trees)) for trees in Lower(grammar).parse_sents([["A"]])] == [1]
    gone = weakref.ref(grammar)
    del grammar
    gc.collect()
    assert gone() is None
    for suffix, rules, name in [("cfg", "S -> 'a'", "ChartParser"),
                                ("pcfg", "S -> 'a' [1.0]", "InsideChartParser"),
                                ("fcfg", "S[+X] -> 'a'", "FeatureChartParser")]:
        (path := tmp_path / f"g.{suffix}").write_text(rules)
        parser = troupe.nltk.load_parser(f"file:{path}", trace=0)
        assert type(parser) is getattr(troupe.nltk, name) and parser.parse_one(["a"])


def test_a_production_that_a_script_adds_is_used():
    grammar = CFG.fromstring("S -> 'a'")
    parser = troupe.nltk.ChartParser(grammar)
    grammar.productions().append(Production(Nonterminal("S"), ["b"]))
    grammar._calculate_indexes()
    assert parser.parse_all(["b"]) == nltk.ChartParser(grammar).parse_all(["b"]) != []


def test_nltk_is_optional():
    assert "pip install nltk" in run_script("""
    import sys
    sys.modules["nltk"] = None
    import troupe
    assert troupe.Parser(troupe.Grammar.from_text("S -> 'a'")).parse("a").count == 1
    try:
        import troupe.nltk
    except ImportError as error:
        print(*error.__notes__)
    """)
