"""Large inputs: a grammar ten times CommandTalk's size, and an event log of 1 GB."""

import gzip
import re
from functools import partial

from batch import count_command
from measure import Bench, expect, medians, peak_megabytes, run, table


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


def event_logs(bench: Bench) -> str:
    """The traces of BPI Challenge 2012, over and over, under a grammar that takes anything."""
    text = gzip.decompress((bench.data / "process/bpic2012.xes.gz").read_bytes())
    first, last = text.index(b"<trace>"), text.rindex(b"</log>")
    grammar = bench.write("any.cfg", "S -> ~'.+'*")
    log = bench.scratch / "log.xes.gz"
    rows = []
    for copies in (1, 26):
        log.write_bytes(gzip.compress(text[:first]) + gzip.compress(text[first:last], 1) * copies
                        + gzip.compress(b"</log>"))
        command = count_command(grammar, log, "--engine", "glr", "--lifecycle",
                                "schedule,start,complete")
        expect(run(command).output, "1\n" * text.count(b"<trace>") * copies, "the log")
        seconds = [min(measure().seconds for _ in range(2))
                   for measure in (partial(run, command), partial(run, ["gzip", "-t", log]))]
        rows.append([f"{len(text) * copies / 1e6:,.0f} MB", f"{text.count(b'<event>') * copies:,}",
                     f"{peak_megabytes(command):.0f} MB",
                     f"{seconds[0]:.1f} s, {seconds[0] / seconds[1]:.1f}× `gzip -t`"])
    return table(["XML", "events", "peak memory", "time"], rows)
