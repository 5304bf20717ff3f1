"""Threads, Ctrl-C, the interpreter's exit, other processes, and memory."""

import concurrent.futures
import multiprocessing
import pickle
import threading

import pytest

import troupe
from conftest import GRAMMARS, parser_of, run_script

# Each runaway would take many minutes.
PRELUDE = """if True:
    import os, signal, sys, threading, time
    import troupe
    grammar = troupe.Grammar.from_text("S -> S S | 'a'")
    parser = troupe.Parser(grammar, threads=2)
    runaway = ["a"] * 6000
    def asked(session, words):
        session.assign(words)
        return session.state()
"""


def test_threads_share_a_parser_and_a_forest():
    parser = parser_of("S -> S S | 'a'")
    shared = parser.parse(["a"] * 70)

    def work(words):
        return parser.parse(["a"] * words).count, shared.count, shared.trees(2)

    with concurrent.futures.ThreadPoolExecutor(4) as threads:
        assert list(threads.map(work, range(60))) == list(map(work, range(60)))


# The signal comes from another Python thread, so this also shows that the GIL is released.
@pytest.mark.parametrize("call", [
    "parser.parse(runaway).count", "parser.parse(runaway[:2500]).count",
    "troupe.Parser(grammar, placement='occurrence').parse(runaway).count",
    "troupe.Parser(grammar, engine='glr').parse(runaway)",
    "troupe.Parser(grammar, filter=lambda made: True).parse(runaway)",
    "troupe.Parser(grammar, filter=lambda made: time.sleep(900)).parse('a')",
    "troupe.sweep(grammar, [runaway], {'processors': [1, 2, 3]})",
    "troupe.calibrate(grammar, [runaway])",
    "list(parser.parse_all([runaway] * 5, count_only=True))", "parser.match('? ' * 3000)",
    "parser.parse(runaway[:40]).trees(10**9)", "asked(parser.session(), runaway)",
    "troupe.Simulator(grammar).time(runaway)", "troupe.LanguageModel(troupe.Grammar.from_text("
    "\"S -> S S [0.1] | 'a' [0.9]\")).surprisals(runaway)",
    "list(troupe.read_sentences(grammar, f'/dev/fd/{os.pipe()[0]}'))",
    "troupe.Parser(grammar, nodes=[troupe.Node().address], node_wait=900)"])
def test_ctrl_c(call):
    assert run_script(PRELUDE + f"""
    import logging
    logging.disable()
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        {call}
    except KeyboardInterrupt:
        print(parser.parse("a a a").count)
    """) == "2\n"


def test_a_signal_handler_that_returns_does_not_interrupt():
    assert run_script(PRELUDE + """
    calls = []
    def handle(*details):
        calls.append(parser.parse("a").count)
        if len(calls) == 3:
            raise LookupError
        signal.setitimer(signal.ITIMER_REAL, 0.01)
    signal.signal(signal.SIGALRM, handle)
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    try:
        parser.parse(runaway).count
    except LookupError:
        print(calls)
    """) == "[1, 1, 1]\n"


@pytest.mark.parametrize("alive", [
    "forest = parser.parse(runaway[:150]); trees = iter(forest); next(trees)",
    "session = parser.session(); session.assign(runaway)",
    "session = parser.session(lambda event: 1); session.assign(runaway)",
    "session = parser.session(lambda event: time.sleep(900)); session.push('a')",
    "session = parser.session(lambda event: any(zero for zero in iter(int, 1))); session.push('a')",
    "forests = troupe.Parser(grammar, filter=bool).parse_all(['a', runaway]); next(forests)",
    "daemon(lambda: parser.parse(runaway).count)",
    "daemon(lambda: troupe.Parser(grammar, filter=bool).parse(runaway))",
    "daemon(lambda: [str(*parser.parse('a a')) for _ in iter(int, 1)])",
    "daemon(lambda: [troupe.Parser(grammar, filter=bool).parse('a') and 0 for _ in iter(int, 1)])",
    "daemon(lambda: troupe.Simulator(grammar).time(runaway))",
    "node = troupe.Node(); session = troupe.Parser(grammar, nodes=[node.address]).session(); "
    "session.assign(runaway)"])
def test_exit(alive):
    assert run_script(PRELUDE + f"""
    def daemon(work):
        threading.Thread(target=work, daemon=True).start()
    {alive}
    time.sleep(0.1)
    print("done")
    """) == "done\n"


def test_an_earlier_exit_handler_can_still_parse():
    assert run_script("""
    import atexit
    atexit.register(lambda: print(parser.parse("a").count))
    import troupe
    parser = troupe.Parser(troupe.Grammar.from_text("S -> 'a'"), filter=bool)
    """) == "1\n"


def test_a_forked_child_parses_or_is_told_of_spawn():
    assert run_script(PRELUDE + """
    import nltk, troupe.nltk
    stand_in = troupe.nltk.ChartParser(nltk.CFG.fromstring("S -> 'a'"))
    session, forest = parser.session(bool), parser.parse("a")
    forests = parser.parse_all(["a"] * 5000)
    simulator, tree = troupe.Simulator(grammar), next(forests).trees(1)[0]
    session.assign(runaway[:100])
    def busy():
        while True:
            parser.parse(runaway[:90]).count
    threading.Thread(target=busy, daemon=True).start()
    for round in range(10):
        if (child := os.fork()) == 0:
            assert parser.parse(runaway[:90]).count > 1 << 64 and str(tree) == "(S a)"
            assert len(stand_in.parse_all(["a"])) == 1
            for call in (session.state, lambda: forest.count, lambda: list(forests),
                         lambda: simulator.time("a")):
                try:
                    call()
                    os._exit(1)
                except troupe.ForkError as error:
                    assert "spawn" in str(error)
            sys.exit()
        assert os.waitpid(child, 0)[1] == 0
    print("done")
    """) == "done\n"


def test_a_fork_while_a_file_is_read_is_told_of_spawn():
    assert "spawn" in run_script(PRELUDE + """
    source, sink = os.pipe()
    reader = threading.Thread(target=troupe.Grammar.load, args=[f"/dev/fd/{source}"])
    reader.start()
    os.write(sink, b"S -> 'a'\\n" * 50_000)  # more than a pipe holds, so the reader has begun
    if (child := os.fork()) == 0:
        try:
            parser.parse("a")
        except troupe.ForkError as error:
            print(error, flush=True)
        os._exit(0)
    os.waitpid(child, 0)
    os.close(sink)
    """)


def best_tree(parser, sentence):
    return parser.parse(sentence).best()[0]


def accept(made):
    return made.span


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_of_processes(english, method):
    sentences = ["I ran", "I saw a girl"] * 3
    with multiprocessing.get_context(method).Pool(2) as pool:
        trees = pool.starmap(best_tree, [(english, sentence) for sentence in sentences])
    assert trees == [best_tree(english, sentence) for sentence in sentences]


def test_a_pickle_needs_no_file(tmp_path):
    (tmp_path / "words.lark").write_text('NAME: "ann"\n')
    (tmp_path / "main.lark").write_text("%import .words.NAME\nstart: NAME\n")
    (tmp_path / "deny").write_text((GRAMMARS / "english.deny").read_text(), "utf-16")
    grammar = troupe.Grammar.load(tmp_path / "main.lark", ignore_case=True)
    stored = pickle.dumps([troupe.Parser(grammar, filter=accept, runtime=troupe.Runtime(1)),
                           parser_of("english.cfg", restrictions=tmp_path / "deny", max_words=7)])
    for path in tmp_path.iterdir():
        path.unlink()
    names, restricted = pickle.loads(stored)
    assert names.grammar == grammar
    tree = pickle.loads(pickle.dumps(best_tree(names, "ANN")))
    assert (str(tree), tree.value) == ("(start ANN)", (0, 1))
    assert restricted.parse("I saw a girl with a telescope").count == 1
    with pytest.raises(troupe.LengthError):
        restricted.parse("a " * 8)
    for unfit in (names.parse("ann"), names.session()):
        with pytest.raises(TypeError, match="cannot be pickled"):
            pickle.dumps(unfit)


def test_copies_of_a_parser_are_compiled_once_and_closed_apart(english):
    first, second = (pickle.loads(pickle.dumps(english)) for _ in range(2))
    assert first._compiled() is second._compiled()
    first.close()
    assert second.parse("I ran").count == 1


def test_each_dask_worker_compiles_once(tmp_path):
    (script := tmp_path / "corpus.py").write_text("""if __name__ == "__main__":
    import dask.bag, troupe
    from dask.distributed import Client

    def count_compilations():
        from troupe import _core
        troupe.made = []
        for name in ("Parser", "grammar_from_files"):
            def counted(*given, make=getattr(_core, name), name=name):
                troupe.made.append(name)
                return make(*given)
            setattr(_core, name, counted)

    def counts(sentences, parser):
        return [forest.count for forest in parser.parse_all(sentences)]

    parser = troupe.Parser(troupe.Grammar.from_text("S -> S S | 'a'"))
    with Client(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None,
                local_directory=__file__ + ".space") as client:
        client.run(count_compilations)
        corpus = dask.bag.from_sequence(["a a a", "a a a a", "b"] * 400, npartitions=40)
        print(corpus.map_partitions(counts, parser).compute() == [2, 5, 0] * 400)
        print(*client.run(lambda: troupe.made).values())
    """)
    assert run_script(f"import subprocess, sys; sys.exit(subprocess.call([sys.executable, "
                      f"{str(script)!r}], stderr=subprocess.DEVNULL))").splitlines() == [
        "True", " ".join(["['grammar_from_files', 'Parser']"] * 2)]


def test_a_tree_a_million_deep():
    def work():
        tree, = parser_of("S -> S 'a' |", engine="glr").parse(["a"] * depth)
        assert sum(1 for _ in tree.walk()) == 2 * depth + 1
        again = pickle.loads(pickle.dumps(tree))
        assert str(again) == "(S " * depth + "(S )" + " a)" * depth
        assert len(repr(tree)) < 300 and tree._repr_svg_() is None
        for node in (tree, tree.to_nltk()):
            for _ in range(depth):
                node = node[0]
            assert len(node) == 0

    depth = 1_000_000
    threading.stack_size(1 << 20)  # where any recursion would end soon
    with concurrent.futures.ThreadPoolExecutor() as threads:
        threads.submit(work).result()
    threading.stack_size(0)


def test_a_million_parses_leave_memory_flat():
    first, last = map(int, run_script("""
    import itertools, troupe
    grammar = troupe.Grammar.load("configs/grammars/english.cfg")
    parser = troupe.Parser(grammar, threads=1)
    failing = troupe.Parser(grammar, threads=1, filter=lambda made: [made] * 99 and 1 / 0)
    sentences = ["I saw a girl", ["I", "ran"], "I saw a gril", "I saw"]
    for round in range(10):
        for forest in parser.parse_all(sentences * 22_500):
            forest.count
        for sentence in sentences * 2_500:
            forest = parser.parse(sentence)
            forest.error or str(forest.best()[0])
        list(failing.parse_all(sentences * 200, return_exceptions=True))
        if round in (1, 9):
            print(int(open("/proc/self/statm").read().split()[1]) * 4096)
    """).split())
    assert last - first < 3 << 20  # 4 bytes for each parse would be more
