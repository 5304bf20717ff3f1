"""Large files: JSON beside Lark, and a grammar ten times CommandTalk's size."""

import json
import random
import re
import sys
from pathlib import Path

from batch import count_command
from measure import ROOT, Bench, expect, medians, peak_megabytes, run, table


def json_file(bench: Bench, size: int) -> Path:
    chance = random.Random(1)
    records: list[str] = []
    while size > 0:
        records.append(json.dumps({
            "id": len(records), "name": f"user \"{chance.getrandbits(40):x}\" é", "open": True,
            "place": {"x": chance.random(), "y": -chance.random() * 1e-9, "note": None},
            "tags": [chance.choice(["red", "green", "blue"]) for _ in range(chance.randrange(5))]}))
        size -= len(records[-1]) + 2
    return bench.write("records.json", "[" + ",\n".join(records) + "]\n")


def json_text(bench: Bench) -> str:
    rows = []
    for size in (10**6, 10**7):
        command = count_command(ROOT / "configs/grammars/json.cfg", json_file(bench, size),
                                "--engine", "glr", "--tokens", "lex", "--whole")
        expect(run(command).output, "1\n", "glr")
        seconds = medians(7, lambda: run(command).seconds)[0]
        rows.append(("`glr`", size, seconds, f"{peak_megabytes(command):.0f} MB"))
    for name, size in (("LALR", 10**6), ("Earley", 10**5)):
        path = json_file(bench, size)
        result = run([sys.executable, ROOT / "bench/lark_peer.py", "json", name.lower(), path])
        records, seconds = json.loads(result.output)
        expect(records, len(json.loads(path.read_text("utf-8"))), "Lark")
        rows.append((f"Lark, {name}", size, seconds, ""))
    return table(["", "file", "time", "speed", "peak memory"],
                 [[name, f"{size / 1e6:g} MB", f"{seconds * 1e3:.0f} ms",
                   f"**{size / 1e6 / seconds:.3g} MB/s**", memory]
                  for name, size, seconds, memory in rows])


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
