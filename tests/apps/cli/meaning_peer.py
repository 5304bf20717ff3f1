"""Compares what a grammar means to `troupe` and to NLTK. Prints how many sentences agree."""

import json
import random
import subprocess
import sys

import nltk

path = sys.argv[1]
raw = open(path, "rb").read()
try:
    text = raw.decode("utf-8")
except UnicodeDecodeError:
    text = raw.decode("latin-1")
grammar = (nltk.PCFG if path.endswith(".pcfg") else nltk.CFG).fromstring(text)


def rules(of):
    return {(rule.lhs(), rule.rhs(), getattr(rule, "prob", int)()) for rule in of.productions()}


written = subprocess.run(["troupe", "convert", path], capture_output=True, text=True).stdout
again = type(grammar).fromstring(written)
assert rules(again) == rules(grammar) and again.start() == grammar.start()

chance = random.Random(1)
sentences = set()
for _ in range(300):
    words, todo = [], [grammar.start()]
    while todo and len(words) + len(todo) < 9:
        symbol = todo.pop()
        if isinstance(symbol, str):
            words.append(symbol)
        elif choices := grammar.productions(lhs=symbol):
            todo += reversed(chance.choice(choices).rhs())
    if words and not any(" " in word for word in words):
        sentences.add(" ".join(words))
sentences = sorted(sentences)[:40]
output = subprocess.run(["troupe", "parse", path, "--format", "json", "--max-trees", "0"],
                        input="\n".join(sentences), capture_output=True, text=True).stdout
parser = nltk.ChartParser(grammar)
for sentence, line in zip(sentences, output.splitlines(), strict=True):
    found = {str(nltk.Tree.fromstring(tree)) for tree in json.loads(line)["trees"]}
    assert found == {str(tree) for tree in parser.parse(sentence.split())}, sentence
print(len(sentences))
