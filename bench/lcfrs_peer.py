"""A plain bottom-up chart for LCFRS, as a peer: lcfrs_peer.py GRAMMAR SENTENCES prints the counts.

It takes monotone grammars without empty arguments or cycles, such as those read off a treebank.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

Spans = tuple[tuple[int, int], ...]
Item = tuple[str, Spans]
Term = str | tuple[int, int]  # a word, or a child and its argument


@dataclass
class Rule:
    left: str
    arguments: list[list[Term]]
    children: list[str]

    @staticmethod
    def read(line: str) -> "Rule":
        (left, arguments), *right = re.findall(r"(\S+)\(([^)]*)\)", line)
        places = {name.strip(): (child, i) for child, (_, names) in enumerate(right)
                  for i, name in enumerate(names.split(","))}
        return Rule(left, [[places.get(term) or term[1:-1] for term in argument.split()]
                           for argument in arguments.split(",")], [name for name, _ in right])


Chart = dict[tuple[str, int], list[Spans]]  # by symbol and first word


def matches(rule: Rule, words: list[str], chart: Chart) -> Iterator[tuple[Spans, tuple[Item, ...]]]:
    """Every way to lay the rule over the words and the chart's items, from left to right."""
    def walk(done: Spans, start: int, at: int, term: int,
             bound: dict[int, Spans]) -> Iterator[tuple[Spans, tuple[Item, ...]]]:
        terms = rule.arguments[len(done)]
        if term < len(terms):
            wanted = terms[term]
            if isinstance(wanted, str):
                if words[at:at + 1] == [wanted]:
                    yield from walk(done, start, at + 1, term + 1, bound)
                return
            child, i = wanted
            for spans in [bound[child]] if i else chart.get((rule.children[child], at), []):
                if spans[i][0] == at:
                    yield from walk(done, start, spans[i][1], term + 1, {**bound, child: spans})
        elif len(done) + 1 == len(rule.arguments):
            yield (*done, (start, at)), tuple((rule.children[i], bound[i]) for i in sorted(bound))
        else:
            for later in range(at, len(words)):
                yield from walk((*done, (start, at)), later, later, 0, bound)

    for first in range(len(words)):
        yield from walk((), first, first, 0, {})


def count(rules: list[Rule], words: list[str]) -> int:
    chart: Chart = defaultdict(list)
    ways: dict[Item, set[tuple[int, tuple[Item, ...]]]] = defaultdict(set)
    due = [number for number, rule in enumerate(rules) if not rule.children]
    while due:
        grown = set()
        for number in due:
            left = rules[number].left
            for spans, children in list(matches(rules[number], words, chart)):
                if (left, spans) not in ways:
                    chart[left, spans[0][0]].append(spans)
                    grown.add(left)
                ways[left, spans].add((number, children))
        due = [number for number, rule in enumerate(rules) if grown.intersection(rule.children)]

    @cache
    def trees(item: Item) -> int:
        total = 0
        for _, children in ways[item]:
            product = 1
            for child in children:
                product *= trees(child)
            total += product
        return total

    return trees((rules[0].left, ((0, len(words)),)))


def main() -> None:
    grammar, sentences = (Path(path).read_text("utf-8").splitlines() for path in sys.argv[1:])
    rules = [Rule.read(line) for line in grammar if "->" in line]
    for sentence in sentences:
        print(count(rules, sentence.split()))


if __name__ == "__main__":
    main()
