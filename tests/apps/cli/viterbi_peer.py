"""Compares `troupe parse --best 1` with NLTK's ViterbiParser, on sentences drawn from a PCFG."""

import json
import math
import random
import subprocess
import sys
from pathlib import Path

import nltk


def draw(grammar, symbol, chance, depth=0):
    if not isinstance(symbol, nltk.Nonterminal):
        return [symbol]
    if depth > 7 or not grammar.productions(symbol):
        return [None]
    rule = chance.choice(grammar.productions(symbol))
    return [word for part in rule.rhs() for word in draw(grammar, part, chance, depth + 1)]


path = sys.argv[1]
pcfg = nltk.PCFG.fromstring(Path(path).read_text("utf-8"))
drawn = (draw(pcfg, pcfg.start(), random.Random(seed)) for seed in range(400))
sentences = [words for words in drawn if len(words) <= 12 and None not in words][:60]
output = subprocess.run(["troupe", "parse", path, "--best", "1", "--format", "json"], text=True,
                        input="\n".join(map(" ".join, sentences)), capture_output=True).stdout
for words, line in zip(sentences, output.splitlines(), strict=True):
    expected = next(nltk.ViterbiParser(pcfg).parse(words)).prob()
    found = math.exp(json.loads(line)["log_weights"][0])
    if not math.isclose(found, expected, rel_tol=1e-10):
        sys.exit(f"{words}: {found} is not {expected}")
print(len(sentences))
