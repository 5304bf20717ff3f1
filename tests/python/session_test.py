"""Sessions, and the filters and observers that are Python functions."""

import collections
import fractions
import gc
import random
import threading
import time
import traceback
import weakref

import pytest

import troupe
from conftest import parser_of

SUMS = "E -> E '+' E | E '*' E | N\nN -> ~'[0-9]+'"


class Refusal(BaseException):
    pass


def test_refusals_and_a_tree_by_its_index():
    def no_product_at_the_end(derivation):
        return None if derivation.symbol == "E" and derivation.span == (2, 5) else 0
    with parser_of(SUMS, filter=no_product_at_the_end).session() as session:
        session.edit(0, 0, "1\u00a0+ 2 * 3")
        refusal, = session.refusals()
        assert (refusal.rule, session.text[refusal.start:refusal.end]) == ("E -> E '*' E", "2 * 3")
    forest = parser_of(SUMS).parse(" + ".join("1" * 60))
    assert str(forest.tree_at(20)) == str(forest.trees(21)[-1])
    assert forest.tree_at(forest.count - 1).children[2].span == (118, 119)
    with pytest.raises(IndexError):
        forest.tree_at(forest.count)


def test_words(english):
    with english.session() as session:
        session.push("I")
        assert session.state().next == ["in", "ran", "saw", "with"]
        session.assign("I saw a girl with a telescope".split())
        forest = session.forest()
        session.put(3, "mán")
        error, = session.errors()
        assert (error.nearest, error.start, error.end) == ("man", 8, 11)
        assert [piece.text for piece in session.pieces()][-2:] == ["mán", "with a telescope"]
        session.erase(3)
        assert session.words[2:5] == ["a", "", "with"]
        assert session.state().count == 0
        session.remove(3)
        session.insert(3, "man")
        session.pop()
        assert (session.state().status, session.complete(0).words[0]) == ("incomplete", "I")
        with pytest.raises(troupe.InputError):
            session.remove(50)
        with pytest.raises(troupe.InputError):
            session.put(-1, "a")
    assert forest.count == 2
    with pytest.raises(ValueError, match="closed"):
        session.state()


def test_a_session_takes_a_sentence(english):
    session = english.session()
    session.assign(troupe.Sentence("I ran"))
    assert (session.words, session.state().count) == (["I", "ran"], 1)


def test_edits_of_a_text_take_indices_and_match_a_fresh_parse():
    parser = parser_of("json.cfg")
    session = parser.session(tokens="lex")
    chance = random.Random(1)
    text = ""
    for _ in range(300):
        start = chance.randint(0, len(text))
        end = min(start + chance.choice([0, 0, 1, 4]), len(text))
        added = chance.choice(['["é", 1]', '"😀"', ",", " ", "", "2"])
        session.edit(start, end, added)
        text = text[:start] + added + text[end:]
        assert session.text == text
        fresh = parser.parse(text, tokens="lex", recover=True)
        assert [(error.start, error.end) for error in session.errors()] == [
            (error.start, error.end) for error in fresh.errors]
    session.edit(0, len(text), '["é😀", tr')
    assert (session.complete().words, session.complete().replace_from) == (["true"], 7)
    session.edit(9, 9, "ue]")
    word = session.path(8)[-1]
    assert (word.label, word.start, word.end) == ("true", 7, 11)
    with pytest.raises(troupe.InputError, match="length 12"):
        session.edit(13, 13, "")
    session.reset()
    session.edit(0, 0, "[1]")
    assert session.state().status == "complete"


def test_goals_and_deviations():
    session = parser_of("kitchen.cfg").session()
    session.push("fill_kettle")
    goals = session.goals(["Tea"])
    assert goals.probabilities == {"Tea": pytest.approx(0.7)} and "…" in goals.plans[0].tree
    session.push("sing")
    assert session.deviations().moves == [("fill_kettle", "fill_kettle"), ("sing", None)]


@pytest.mark.parametrize("number", [int, float, fractions.Fraction, lambda text: int(text) << 70])
@pytest.mark.parametrize("placement", ["packed", "occurrence"])
def test_a_filter_gives_values_of_any_type(number, placement):
    def evaluate(made):
        values = [child.value for child in made.children]
        if len(values) == 1:
            return number(values[0]) if made.symbol == "N" else values[0]
        return values[0] + values[2] if values[1] == "+" else values[0] * values[2]

    forest = parser_of(SUMS, filter=evaluate, placement=placement).parse("0 + 2 * 3 + 4")
    a, b, c = map(number, "234")
    assert collections.Counter(tree.value for tree in forest) == {a * b + c: 3, a * (b + c): 2}
    assert {type(tree.value) for tree in forest} == {type(a)}


def test_a_filters_value_may_be_cyclic_but_must_have_a_pickle():
    cycle = []
    cycle.append(cycle)
    tree, = parser_of(SUMS, filter=lambda made: cycle).parse("1")
    value = tree.value
    assert value[0] is value
    with pytest.raises(TypeError) as caught:
        parser_of(SUMS, filter=lambda made: threading.Lock()).parse("1")
    assert "kept as a pickle" in caught.value.__notes__[0]


def test_a_timeout_ends_a_slow_filter():
    calls = []
    parser = parser_of(SUMS, timeout=0.1,
                       filter=lambda made: calls.append(time.sleep(0.05)) or True)
    with pytest.raises(troupe.TimeoutError):
        parser.parse("1 + " * 20 + "1")
    assert len(calls) < 10


@pytest.mark.parametrize("no", [False, None])
def test_a_filter_rejects(no):
    def left_to_right(made):
        assert made.symbol == "E" and made.rule.startswith("E -> ")
        return True if made.span[0] == 0 or len(made.children) == 1 else no

    forest = parser_of(SUMS, filter=left_to_right, filter_symbols=["E"]).parse("1 + 2 + 3")
    tree, = forest
    assert (tree[0].text, tree.value) == ("1 + 2", None) and forest.work.rejected > 0


def test_an_observer_sees_trees_come_and_go(english):
    trees = collections.Counter()
    session = english.session(
        lambda event: trees.update({(event.symbol, event.span): 1 if event.appeared else -1}))
    session.assign(["I", "ran"])
    session.state()
    assert trees["S", (0, 2)] == 1
    session.pop()
    session.state()
    assert +trees == {("NP", (0, 1)): 1}


@pytest.mark.parametrize("raised", [KeyError("x"), Refusal(), troupe.TimeoutError("mine"),
                                    StopAsyncIteration()])
def test_a_callbacks_exception_comes_out_as_itself(raised):
    def refuse(given):
        if given.span[1] > 1:
            raise raised
        return True

    def ask(session):
        session.assign("1 + 2".split())
        session.state()

    parser = parser_of(SUMS, filter=refuse)
    for call in (lambda: parser.parse("1 + 2"), lambda: list(parser.parse_all(["1", "1 + 2"])),
                 lambda: parser.repair("1 + +"), lambda: parser.match("1 ? 2"),
                 lambda: ask(parser.session()), lambda: ask(parser_of(SUMS).session(refuse)),
                 lambda: troupe.Simulator(parser.grammar, filter=refuse).time("1 + 2")):
        raised.__traceback__ = None
        with pytest.raises(BaseException) as caught:
            call()
        assert caught.value is raised
        assert traceback.extract_tb(raised.__traceback__)[-1].name == "refuse"
    assert parser.parse("1").count == 1


def test_a_callback_that_uses_its_parser_gets_an_error():
    parser = parser_of(SUMS, filter=lambda made: parser.parse("1"))
    with pytest.raises(troupe.Error, match="must not use"):
        parser.parse("1")
    session = parser_of(SUMS).session(lambda event: session.reset())
    session.push("1")
    with pytest.raises(troupe.Error, match="must not use"):
        session.state()


def test_a_session_is_for_one_thread_at_a_time():
    release = threading.Event()
    session = parser_of(SUMS).session(lambda event: release.wait())
    session.push("1")
    outcomes = []

    def ask():
        try:
            outcomes.append(session.state().count)
        except troupe.Error as error:
            outcomes.append(str(error))
            release.set()

    threads = [threading.Thread(target=ask) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert "one thread at a time" in outcomes[0] and outcomes[1] == 1


def test_an_owner_of_its_callbacks_is_collected_while_they_run():
    class Owner:
        def __init__(self):
            self.session = parser_of(SUMS, filter=self.accept).session(self.accept)
            self.session.assign("1 +".split() * 30)

        def accept(self, given):
            return True

    owners = [weakref.ref(Owner()) for _ in range(20)]
    for _ in range(10_000):  # one is alive for as long as a call of it is
        gc.collect()
        if not any(owner() for owner in owners):
            return
    pytest.fail("an owner is still alive")
