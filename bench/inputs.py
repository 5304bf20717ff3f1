"""A grammar ten times CommandTalk's size."""

import re

from batch import count_command
from measure import Bench, expect, medians, run, table


def loading(bench: Bench) -> str:
    corpus = bench.corpora()[1]
    lines = corpus.grammar.read_text("latin-1").splitlines()
    rules = "\n".join(line for line in lines if not line.startswith(("#", "%")))
    start = next(line.split()[1] for line in lines if line.startswith("%start"))
    symbol = re.compile(r'"[^"]*"|\w[^\s|]*')

    def copy(number: int) -> str:
        """With nonterminals and words of its own."""
        renamed = symbol.sub(lambda match: re.sub('^"?', rf"\g<0>c{number}_", match[0]), rules)
        return f"Top -> c{number}_{start}\n{renamed}\n"

    files = [bench.write(f"{n}.cfg", "".join(map(copy, range(n)))) for n in (1, 10)]
    sentence = bench.write("one.txt", " ".join("c0_" + w for w in corpus.sentences[0].split()))
    rows = []
    for engine in ("network", "glr"):
        once, tenfold = (count_command(file, sentence, "--engine", engine) for file in files)
        expect(run(tenfold).output.split(), corpus.counts[:1], "troupe")
        small, large = medians(11, lambda: run(once).figure("load_ms"),
                               lambda: run(tenfold).figure("load_ms"))
        rows.append([f"`{engine}`", f"{small:.0f}", f"{large:.0f}, **{large / small:.1f}×**"])
    return table(["`load_ms`", "CommandTalk", "ten copies"], rows)
